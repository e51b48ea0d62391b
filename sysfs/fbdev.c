/* /sys/fbdev/fbN: the default client's scanout buffer, and the files below it for modes. */
#include "kernel/fs/kernfs.h"
#include "kernel/pixel/tier.h"
#include "sysfs/fb_file.h"
#include "sysfs/sysfs.h"

static const char *const names[] = {
	[FB_FILE_ROOT] = "", [FB_FILE_MODE] = "/mode", [FB_FILE_INFO] = "/info"
};

/* The contexts of those files. A descriptor that writes `info` gets its own copy in `private`. */
static struct fb_file files[FB_DEV_LIMIT][ARRAY_SIZE(names)];

static struct fb_file *fb_file_of(const struct file *file)
{
	return file->private ? file->private : file->context;
}

static ssize_t read_file(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	return fb_file_read(fb_file_of(file), to, bytes, offset);
}

static ssize_t write_file(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	if (fb_file_of(file)->kind == FB_FILE_INFO && !file->private) {
		file->private = port_alloc(sizeof(struct fb_file));
		if (!file->private)
			return -ENOMEM;
		memcpy(file->private, file->context, sizeof(struct fb_file));
	}
	return fb_file_write(fb_file_of(file), from, bytes, offset);
}

static uint64_t file_size(struct file *file)
{
	return fb_file_size(fb_file_of(file));
}

static void release_file(struct file *file)
{
	port_free(file->private);
}

static int sync_root(struct file *file)
{
	return display_buffer_sync(fb_file_buffer(fb_file_of(file)));
}

static int map_root(struct file *file, uint64_t offset, uint64_t bytes, struct vm_object **object)
{
	const struct fb_file *root = fb_file_of(file);

	return fbdev_mmap(root->display, fb_file_buffer(root), offset, bytes, object);
}

static const struct file_ops root_ops = {
	.read = read_file,
	.write = write_file,
	.size = file_size,
	.fsync = sync_root,
	.mmap = map_root,
};

static const struct file_ops child_ops = {
	.release = release_file,
	.read = read_file,
	.write = write_file,
	.size = file_size,
	.rewinds = true,
};

/* The context of each attribute is the display. */

static int show_modes(void *context, struct text *text)
{
	const struct display *display = context;
	const struct fb *fb = display_device(display);
	size_t current = display_client_mode(display_default_client(display))->index;
	const struct fb_mode_info *mode;

	for (size_t i = 0; (mode = fb_mode_info(fb, i)); i++) {
		char name[SYSFS_PATH_BYTES];

		snprintf(name, sizeof(name), "%ux%u-%u", fb_mode_size(mode).width,
			 fb_mode_size(mode).height, fb_mode_depth(mode));
		text_printf(text, "%-3zu %-13s %s%s%s%s\n", i, name,
			    fb_format_name(fb_mode_format(mode)),
			    fb_mode_is_text(mode) ? " text" : "",
			    i == fb->mode_count ? " custom" : "", i == current ? " (current)" : "");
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

static int show_updates(void *context, struct text *text)
{
	text_printf(text, "%llu\n", (unsigned long long)display_count_updates(context));
	return 0;
}

static const struct attribute attributes[] = {
	{ "modes", show_modes, NULL },	   { "name", show_name, NULL },
	{ "edid", show_edid, NULL },	   { "stats", show_stats, NULL },
	{ "updates", show_updates, NULL },
};

static void make_path(char *path, const struct fb *fb, const char *child)
{
	snprintf(path, SYSFS_PATH_BYTES, "/sys/fbdev/fb%u%s", fb->number, child);
}

static int add_file(struct display *display, enum fb_file_kind kind)
{
	const struct fb *fb = display_device(display);
	struct fb_file *file = &files[fb->number][kind];
	char path[SYSFS_PATH_BYTES];

	*file = (struct fb_file){ .display = display, .kind = kind };
	make_path(path, fb, names[kind]);
	return kernfs_add_file(path, kind == FB_FILE_ROOT ? &root_ops : &child_ops, file);
}

int sysfs_add_fb(struct display *display)
{
	char root[SYSFS_PATH_BYTES];
	int error = add_file(display, FB_FILE_ROOT);

	if (error)
		return error;
	make_path(root, display_device(display), "");
	error = add_file(display, FB_FILE_INFO);
	if (!error)
		error = add_file(display, FB_FILE_MODE);
	if (!error)
		error = kernfs_add_attributes(root, attributes, ARRAY_SIZE(attributes), display);
	if (error)
		kernfs_remove(root);
	return error;
}
