/* The whole subsystem on one fake driver, and a program that has /dev/fb0 open. */
#pragma once

#include "tests/unit/support/fake_driver.h"
#include "tests/unit/support/program.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

#define SYSFS "/sys/fbdev/fb0"
#define GRAPHICS "/sys/class/graphics/fb0"

#define RIG_WIDTH 96
#define RIG_HEIGHT 64
#define RIG_REFRESH_NS (NS_PER_S / 60 + 1)

extern struct fake *fake;
extern int fb0;

/* Seven methods and one BGRA32 mode of RIG_WIDTH x RIG_HEIGHT. */
extern const struct fake_config plain_driver;

/* Every method, a pan area, and these modes. The first is plain_driver's. */
extern const struct fake_config rich_driver;

/* rich_driver as a device like virtio-gpu, which scans out any RAM. */
struct fake_config ram_driver(void);

enum rich_mode {
	RICH_BGRA32,
	RICH_SMALL, /* 40x30, BGRA32 */
	RICH_RGB565,
	RICH_INDEX8,
	RICH_ODD, /* 37x41, BGR24: a page and a part */
	RICH_PLANES,
	RICH_TEXT,
	RICH_MONO8,
	RICH_CUSTOM,
};

void rig_start(const struct fake_config *config);

/* The same in two steps: all but the device, and then the device, which may fail. */
void rig_boot(const struct fake_config *config);
bool rig_attach(void);

/*
 * Ends the program, takes everything down, and fails if anything is left. Fits cmocka's teardown.
 */
int rig_stop(void **unused);

#define RIG_TEST(test) cmocka_unit_test_teardown(test, rig_stop)

/* Ioctls that must succeed. */
struct fb_var_screeninfo get_var(void);
struct fb_fix_screeninfo get_fix(void);
