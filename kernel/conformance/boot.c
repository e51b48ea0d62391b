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

/* Handles a write to /dev/fb_invertN. The data is a struct fb_rect for conformance_invert(). */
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
	error = conformance_invert(fb, area);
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
	return memory_total_bytes() - heap_available_bytes();
}

static void check_device(struct fb *fb)
{
	const struct conformance_options options = { .report = report,
						     .context = fb,
						     .used_bytes = used_bytes };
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
