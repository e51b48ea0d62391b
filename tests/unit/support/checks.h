/* Steps and assertions that the tests of /dev/fb0 share. They use the device of rig.h. */
#pragma once

#include "tests/unit/support/random.h"
#include "tests/unit/support/rig.h"
#include "tests/unit/support/test.h"

#define assert_ok(call) assert_int_equal(call, 0)
#define assert_errno(call, error) assert_int_equal(-(call), error)

/* Variable information with this size and depth, and all else zero. */
struct fb_var_screeninfo var_of(uint32_t width, uint32_t height, uint32_t bits_per_pixel);

/* These must succeed. */
struct fb_var_screeninfo put_var(struct fb_var_screeninfo var);
void pan_to(uint32_t x, uint32_t y, uint32_t vmode);
uint8_t *map_file(int fd, size_t bytes);
uint8_t *map_fb(void);
void write_mapped_noise(uint8_t *mapping, size_t bytes); /* with no system call */
void write_noise(void);					 /* over the whole of /dev/fb0 */
void put_random_palette(void);				 /* and waits for a refresh */

void assert_screen_is_black(void);

/* Compares the screen with what /dev/fb0 holds, as fbdev_reference.h reads it. */
void assert_screen_shows_fb(void);

/* Everything that a refused ioctl must leave unchanged. */
struct snapshot {
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	struct aicfb_layer_data layers[1 + AICFB_WINDOW_NUM];
	struct aicfb_alpha_config alpha;
	struct aicfb_ck_config key;
	struct aicfb_disp_prop properties;
	struct aicfb_ccm_config matrix;
	struct aicfb_gamma_config gamma;
	uint64_t contents_hash, screen_hash;
	ssize_t mode;
};

uint64_t screen_hash(void);
uint64_t update_count(void);

/* Fails if the screen has changed since the last call with `watch`, but `updates` has not. */
struct update_watch {
	uint64_t updates, screen_hash;
};
void assert_changes_are_counted(struct update_watch *watch);
void take_snapshot(struct snapshot *snapshot);

/* Also after a refresh has passed. */
void assert_unchanged(const struct snapshot *before);

/* The ioctl gives the error, and changes neither the device nor the `bytes` of its argument. */
void check_refused(uint32_t cmd, void *argument, size_t bytes, int error, const char *file,
		   int line);
#define assert_refused(cmd, argument, error) \
	check_refused(cmd, argument, sizeof(*(argument)), error, __FILE__, __LINE__)
