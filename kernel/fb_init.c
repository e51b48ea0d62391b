/* Brings the framebuffer subsystem up at boot, and gives each device its files. */
#include "kernel/conformance/conformance.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/init.h"
#include "sysfs/sysfs.h"

static void start_subsystem(void)
{
	for (const char *video = cmdline_next("video", NULL); video;
	     video = cmdline_next("video", video))
		fb_prefer_mode(video);
	if (sysfs_add_lists() || sysfs_add_backlight_settings() || dma_heap_register())
		port_log("fb: no memory for /proc/fb and /dev/dma_heap");
}
INITCALL(INIT_SUBSYSTEM, start_subsystem);

/* The launcher turns DRM off for the options that describe /dev/fbN alone. */
static bool publish_card(struct display *display)
{
	struct drm_card *card;

	if (cmdline_has("drm", "off"))
		return sysfs_add_no_drm() != -ENOMEM;
	card = drm_card_create(display);
	return card && !drm_register(card) && !sysfs_add_drm(card);
}

static bool publish(struct fb *fb)
{
	struct display *display = display_of(fb);
	struct fbdev *fbdev = display ? fbdev_create(display) : NULL;

	return fbdev && !sysfs_add_fb(display) && !sysfs_add_graphics(fbdev) &&
	       publish_card(display);
}

static void start_displays(void)
{
	fb_log_unused_preferences();
	if (cmdline_value("fb_conformance"))
		conformance_check_all();
	for (unsigned int number = 0; number < FB_DEV_LIMIT; number++)
		if (fb_get(number) && !publish(fb_get(number)))
			port_log("fb%u: could not make all its files", number);
}
INITCALL(INIT_DISPLAYS, start_displays);
