/* With `fb_conformance` on the command line, checks every registered device and logs the results.
 */
#include "kernel/conformance/conformance.h"
#include "kernel/fb/fb.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"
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

	if (fb_borrow(fb)) {
		report(fb, "FAIL load: the first mode cannot be unloaded");
		return;
	}
	conformance_check(fb->dev, &options);
	if (fb_give_back(fb))
		report(fb, "FAIL cycles: the first mode cannot be set again");
}

static void check_devices(void)
{
	if (!cmdline_value("fb_conformance"))
		return;
	for (size_t number = 0; fb_get(number); number++)
		check_device(fb_get(number));
}
INITCALL(INIT_LATE, check_devices);
