/* /sys/fbdev/fbN: the default client's scanout buffer, and the files below it for modes. */
#include "kernel/fb/parse.h"
#include "kernel/fs/kernfs.h"
#include "kernel/mm/user.h"
#include "kernel/pixel/tier.h"
#include "sysfs/sysfs.h"

#define NO_INDEX UINT64_MAX

/* The context of every file here is the display. */

static const struct fb_mode *current_mode(const struct display *display)
{
	return display_client_mode(display_default_client(display));
}

static ssize_t read_root(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct display *display = file->context;

	return fbdev_read(display, display_default_scanout(display), to, bytes, offset);
}

static ssize_t write_root(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	struct display *display = file->context;

	return fbdev_write(display, display_default_scanout(display), from, bytes, offset);
}

static uint64_t root_size(struct file *file)
{
	return fb_info_of(display_device(file->context), current_mode(file->context))->buffer_size;
}

static int sync_root(struct file *file)
{
	return display_buffer_sync(display_default_scanout(file->context));
}

static int map_root(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	struct display *display = file->context;

	return fbdev_mmap(display, display_default_scanout(display), offset, bytes, object);
}

static const struct file_ops root_ops = {
	.read = read_root,
	.write = write_root,
	.size = root_size,
	.fsync = sync_root,
	.mmap = map_root,
};

/* The index last written to each `info`. A descriptor that wrote one keeps its own in `private`. */
static uint64_t last_chosen[FB_DEV_LIMIT];

static const struct fb_mode_info *chosen_mode(const struct file *file)
{
	const struct fb *fb = display_device(file->context);
	const uint64_t *own = file->private;

	return fb_mode_info(fb, own ? *own : last_chosen[fb->number]);
}

static uint64_t info_size(struct file *file)
{
	const struct fb_mode_info *mode = chosen_mode(file);

	return mode ? fb_mode_info_bytes(mode) : 0;
}

static ssize_t read_info(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	/* Take a snapshot, because the custom mode may change while copy_to_user() sleeps. */
	uint8_t copy[sizeof(struct fb_mode_info) + FB_LAYER_LIMIT * sizeof(struct fb_layer_info)];
	uint64_t size = info_size(file);

	if (offset >= size)
		return 0;
	memcpy(copy, chosen_mode(file), size);
	bytes = MIN(bytes, size - offset);
	return copy_to_user(to, copy + offset, bytes) ? -EFAULT : (ssize_t)bytes;
}

static ssize_t write_info(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	const struct fb *fb = display_device(file->context);
	char text[ATTRIBUTE_WRITE_BYTES];
	uint64_t index = NO_INDEX;
	int error = -EINVAL;

	if (!bytes)
		return 0;
	if (bytes <= sizeof(text)) {
		if (copy_from_user(text, from, bytes))
			return -EFAULT;
		error = parse_u64(text, bytes, &index);
	}
	if (!file->private)
		file->private = port_alloc(sizeof(index));
	if (!file->private)
		return -ENOMEM;
	*(uint64_t *)file->private = last_chosen[fb->number] = index;
	return error ? error : (ssize_t)bytes;
}

static void release_info(struct file *file)
{
	port_free(file->private);
}

static const struct file_ops info_ops = {
	.release = release_info,
	.read = read_info,
	.write = write_info,
	.size = info_size,
};

static int show_mode(void *context, struct text *text)
{
	const struct display *display = context;

	text_printf(text, "%zu\n", current_mode(display)->index);
	return display_client_is_lost(display_default_client(display)) ? -EIO : 0;
}

static int store_mode(void *context, const char *text, size_t bytes)
{
	struct fb_mode_request request;
	int error = fb_parse_mode(text, bytes, &request);

	return error ? error : display_set_mode(context, &request);
}

static int show_modes(void *context, struct text *text)
{
	const struct display *display = context;
	const struct fb *fb = display_device(display);
	const struct fb_mode_info *mode;

	for (size_t i = 0; (mode = fb_mode_info(fb, i)); i++) {
		char name[SYSFS_PATH_BYTES];

		snprintf(name, sizeof(name), "%ux%u-%u", fb_mode_size(mode).width,
			 fb_mode_size(mode).height, fb_mode_depth(mode));
		text_printf(text, "%-3zu %-13s %s%s%s%s\n", i, name,
			    fb_format_name(fb_mode_format(mode)),
			    fb_mode_is_text(mode) ? " text" : "",
			    i == fb->mode_count ? " custom" : "",
			    i == current_mode(display)->index ? " (current)" : "");
	}
	return 0;
}

static int show_name(void *context, struct text *text)
{
	text_printf(text, "%s\n", display_device(context)->dev->name);
	return 0;
}

static int show_edid(void *context, struct text *text)
{
	struct fb *fb = display_device(context);

	fb_lock(fb);
	text_append(text, fb->edid, fb->edid_bytes);
	fb_unlock(fb);
	return 0;
}

/* It takes no lock, so that it still answers if the device hangs. */
static int show_stats(void *context, struct text *text)
{
	struct display *display = context;
	const struct fb *fb = display_device(display);
	const struct display_stats stats = display_stats(display);
	struct fb_size mode_size;
	struct fb_rect screen = display_screen_area(display, &mode_size);
	const struct {
		const char *name;
		uint64_t value;
	} lines[] = {
		{ "flushes", fb->stats.flushes },
		{ "flushed_bytes", fb->stats.flushed_bytes },
		{ "flush_errors", fb->stats.flush_errors },
		{ "mode_changes", fb->stats.mode_changes },
		{ "direct", stats.direct },
		{ "converted_pixels", stats.converted_pixels },
		{ "format_changes", display_default_format_changes(display) },
		{ "drawn", stats.drawn },
		{ "panel", display_default_state(display)->geometry.fixed },
		{ "screen_x", screen.x },
		{ "screen_y", screen.y },
		{ "screen_width", screen.width },
		{ "screen_height", screen.height },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		text_printf(text, "%s %llu\n", lines[i].name, (unsigned long long)lines[i].value);
	text_printf(text, "pixel_tier %s\n", pixel_tier_name(pixel_current_tier()));
	return 0;
}

static const struct attribute attributes[] = {
	{ "mode", show_mode, store_mode }, { "modes", show_modes, NULL },
	{ "name", show_name, NULL },	   { "edid", show_edid, NULL },
	{ "stats", show_stats, NULL },
};

static void make_path(char *path, const struct fb *fb, const char *child)
{
	snprintf(path, SYSFS_PATH_BYTES, "/sys/fbdev/fb%u%s", fb->number, child);
}

int sysfs_add_fb(struct display *display)
{
	const struct fb *fb = display_device(display);
	char root[SYSFS_PATH_BYTES], info[SYSFS_PATH_BYTES];
	int error;

	make_path(root, fb, "");
	make_path(info, fb, "/info");
	error = kernfs_add_file(root, &root_ops, display);
	if (error)
		return error;
	last_chosen[fb->number] = 0;
	error = kernfs_add_file(info, &info_ops, display);
	if (!error)
		error = kernfs_add_attributes(root, attributes, ARRAY_SIZE(attributes), display);
	if (error)
		kernfs_remove(root);
	return error;
}
