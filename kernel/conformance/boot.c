/* Checks the registered devices at boot, before they have displays, and logs the results. */
#include "kernel/conformance/conformance.h"
#include "kernel/fb/fb.h"
#include "kernel/mm/page.h"

static void report(void *context, const char *line)
{
	const struct fb *fb = context;

	port_log("fb%u: conformance: %s", fb->number, line);
}

static size_t used_bytes(void)
{
	return memory_total_bytes() - memory_free_bytes();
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
}

void conformance_check_all(void)
{
	for (size_t number = 0; fb_get(number); number++) {
		fb_lock(fb_get(number));
		check_device(fb_get(number));
		fb_unlock(fb_get(number));
	}
}
