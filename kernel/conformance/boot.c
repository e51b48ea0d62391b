/*
 * Runs the driver conformance checks in Gauley's kernel. At boot, it checks every registered device
 * before a display is attached to it, and logs the results. It then creates /dev/fb_invertN for
 * each device, which the host's half of the checks uses to change pixels.
 */
#include "kernel/conformance/conformance.h"
#include "kernel/fb/fb.h"
#include "kernel/fs/file.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/mm/user.h"

#define INVERT_MAJOR 240 /* Linux reserves this major number for local use */

static void invert_layer(uint8_t *memory, const struct fb_layer_info *layer, struct fb_rect area)
{
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	size_t pixel_bytes = fb_format_bits(layer->format) / 8;

	for (size_t y = area.y; y < area.y + area.height; y++) {
		for (size_t x = area.x; x < area.x + area.width; x++) {
			uint8_t *line = memory + layer->offset + (by_column ? x : y) * layer->pitch;
			size_t along = by_column ? y : x;

			if (!pixel_bytes)
				line[along / 8] ^= 0x80 >> along % 8;
			for (size_t i = 0; i < pixel_bytes; i++)
				line[along * layer->stride + i] ^= 0xff;
		}
	}
}

static int invert(struct fb *fb, struct fb_rect area)
{
	const struct fb_mode_info *mode = fb_current(fb);
	const struct fb_rect all = fb_rect_of(fb_mode_size(mode));
	const struct fb_dev_ops *ops = fb->dev->ops;
	bool whole = fb_rect_empty(area);

	if (!fb->memory)
		return -EIO;
	if (!range_fits(area.x, area.width, all.width) ||
	    !range_fits(area.y, area.height, all.height))
		return -EINVAL;
	for (uint32_t i = 0; i < mode->layer_count; i++)
		invert_layer(fb->memory, &mode->layer_infos[i], whole ? all : area);
	return whole || !ops->flush_rect ? ops->flush_buffer(fb->dev)
					 : ops->flush_rect(fb->dev, area);
}

/*
 * Handles a write to /dev/fb_invertN. The data is a struct fb_rect: those pixels of the driver's
 * buffer are inverted, and exactly that rectangle is flushed. An empty rectangle inverts the whole
 * buffer and calls flush_buffer. Ordinary files cannot test this, because the core widens a write
 * to whole rows and always prefers flush_rect.
 */
static ssize_t write_invert(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	struct fb *fb = file->context;
	struct fb_rect area;
	int error;

	if (bytes != sizeof(area))
		return -EINVAL;
	if (copy_from_user(&area, from, sizeof(area)))
		return -EFAULT;
	fb_lock(fb);
	error = invert(fb, area);
	fb_unlock(fb);
	return error < 0 ? error : (ssize_t)bytes;
}

static int register_invert(struct fb *fb)
{
	static const struct file_ops ops = { .write = write_invert };
	char name[sizeof("fb_invert00")];

	snprintf(name, sizeof(name), "fb_invert%u", fb->number);
	return dev_register(name, INVERT_MAJOR, fb->number, &ops, fb);
}

static void report(void *context, const char *line)
{
	const struct fb *fb = context;

	port_log("fb%u: conformance: %s", fb->number, line);
}

static size_t used_bytes(void)
{
	return memory_total_bytes() - memory_free_bytes() - heap_spare_bytes();
}

static void check_device(struct fb *fb)
{
	const struct conformance_options options = { report, fb, used_bytes };
	struct fb_mode mode = fb->mode;

	if (fb_unload(fb)) {
		report(fb, "FAIL load: the first mode cannot be unloaded");
		return;
	}
	conformance_check(fb->dev, &options);
	if (fb_enter(fb, &mode))
		report(fb, "FAIL cycles: the first mode cannot be set again");
	if (register_invert(fb))
		report(fb, "FAIL machine: no memory for /dev/fb_invertN");
}

void conformance_check_all(void)
{
	for (size_t number = 0; fb_get(number); number++) {
		fb_lock(fb_get(number));
		check_device(fb_get(number));
		fb_unlock(fb_get(number));
	}
}
