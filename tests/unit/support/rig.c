/* Brings the subsystem up on a fake driver as kernel/fb_init.c does at boot, and down again. */
#include "tests/unit/support/rig.h"

#include "kernel/display/display.h"
#include "sysfs/sysfs.h"

#define FIRST_MODE                                      \
	{                                               \
		FB_FORMAT_BGRA32, RIG_WIDTH, RIG_HEIGHT \
	}

const struct fake_config plain_driver = { .modes = { FIRST_MODE } };

const struct fake_config rich_driver = {
	.modes = {
		[RICH_BGRA32] = FIRST_MODE,
		[RICH_SMALL] = { FB_FORMAT_BGRA32, 40, 30 },
		[RICH_RGB565] = { FB_FORMAT_RGB565, RIG_WIDTH, RIG_HEIGHT },
		[RICH_INDEX8] = { FB_FORMAT_INDEX8, RIG_WIDTH, RIG_HEIGHT },
		[RICH_ODD] = { FB_FORMAT_BGR24, 37, 41 },
		[RICH_PLANES] = { FB_FORMAT_BIT_PLANE, 64, 48, .planes = 4 },
		[RICH_TEXT] = { FB_FORMAT_VGA_CHAR, 80, 25 },
		[RICH_MONO8] = { FB_FORMAT_MONO8, RIG_WIDTH, RIG_HEIGHT },
	},
	.optional = FAKE_ALL_OPTIONAL,
	.room_bytes = 64 * KIB,
	.width_step = 8,
	.edid = { { RIG_WIDTH, 4, 8, 12 }, { RIG_HEIGHT, 1, 2, 3 }, 500, 300, 200 },
};

struct fake_config ram_driver(void)
{
	struct fake_config config = rich_driver;

	config.in_ram = config.loads_room = config.scans_out_ram = true;
	config.room_bytes = 0;
	return config;
}

struct fake *fake;
int fb0;

static bool booted;
static struct display *display;
static struct fbdev *fbdev;

void rig_boot(const struct fake_config *config)
{
	fake = fake_create(config);
	program_boot();
	booted = true;
	HOST_REQUIRE(!sysfs_add_lists() && !dma_heap_register(), "cannot start the subsystem");
}

bool rig_attach(void)
{
	if (fb_dev_register(&fake->dev))
		return false;
	display = display_of(fake->dev.core);
	fbdev = display ? fbdev_create(display) : NULL;
	if (!fbdev || sysfs_add_fb(display) || sysfs_add_graphics(fbdev))
		return false;
	fb0 = program_open("/dev/fb0");
	return fb0 >= 0;
}

void rig_start(const struct fake_config *config)
{
	rig_boot(config);
	HOST_REQUIRE(rig_attach(), "cannot attach the device: %s", host_last_log());
}

static void stop_failing(void)
{
	host_memory_limit_bytes = HOST_MEMORY_BYTES;
	host_meanwhile = NULL;
	host_killed = false;
	display_listen(NULL);
	host_fail_allocation(0);
	host_protect(NULL, 0, HOST_NO_ACCESS);
	fake->failing = fake->fail_nth_call = 0;
}

int rig_stop(void **unused)
{
	if (!booted)
		return 0;
	booted = false;
	stop_failing();
	program_exit();
	if (fbdev)
		fbdev_destroy(fbdev);
	if (display)
		display_destroy(display);
	fbdev = NULL;
	display = NULL;
	if (fake->dev.core)
		HOST_REQUIRE(!fb_dev_unregister(&fake->dev), "cannot unregister the device");
	fake_destroy(fake);
	program_shut_down();
	HOST_REQUIRE(!host_live_allocations(), "%zu allocations of %zu bytes leaked",
		     host_live_allocations(), host_live_bytes());
	return 0;
}

struct fb_var_screeninfo get_var(void)
{
	struct fb_var_screeninfo var;

	HOST_REQUIRE(!program_ioctl(fb0, FBIOGET_VSCREENINFO, &var), "FBIOGET_VSCREENINFO failed");
	return var;
}

struct fb_fix_screeninfo get_fix(void)
{
	struct fb_fix_screeninfo fix;

	HOST_REQUIRE(!program_ioctl(fb0, FBIOGET_FSCREENINFO, &fix), "FBIOGET_FSCREENINFO failed");
	return fix;
}
