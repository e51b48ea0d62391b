/*
 * A strict fake display driver. It ends the test if the core breaks any promise of fb_dev.h, and
 * takes every liberty that is left to a driver: each load gives new memory, full of rubbish and of
 * the exact size, a mode's description is freed when it is put, and nothing shows until a flush.
 */
#pragma once

#include "kernel/fb/fb_dev.h"
#include "tests/unit/support/fake_edid.h"
#include "tests/unit/support/host.h"

#define FAKE_MODE_LIMIT 24
#define FAKE_RUBBISH 0xa5

enum fake_method {
	FAKE_GET_MODE_INFO,
	FAKE_PUT_MODE_INFO,
	FAKE_SET_MODE,
	FAKE_GET_MODE,
	FAKE_LOAD_BUFFER,
	FAKE_UNLOAD_BUFFER,
	FAKE_FLUSH_BUFFER,
	FAKE_FLUSH_RECT, /* the first optional one */
	FAKE_PAN,
	FAKE_SET_PALETTE,
	FAKE_BLANK,
	FAKE_WAIT_VSYNC,
	FAKE_DESCRIBE_CUSTOM,
	FAKE_SET_CUSTOM,
	FAKE_READ_EDID,
	FAKE_PREFERRED_SIZE,
	FAKE_SET_SCANOUT, /* `scans_out_ram` turns this one on */
	FAKE_METHOD_COUNT,
};

#define FAKE_CUSTOM (BIT(FAKE_DESCRIBE_CUSTOM) | BIT(FAKE_SET_CUSTOM))
#define FAKE_ALL_OPTIONAL (BIT(FAKE_METHOD_COUNT) - BIT(FAKE_FLUSH_RECT))
#define FAKE_REFRESH_NS (NS_PER_S / 50)

/* FB_FORMAT_VGA_CHAR makes a text mode of two layers. */
struct fake_mode {
	uint32_t format, width, height;
	uint32_t padding_bytes; /* after each line */
	uint32_t offset_bytes;	/* before the first pixel */
	uint32_t planes;	/* for FB_FORMAT_BIT_PLANE */
	bool column_major;
};

struct fake_config {
	struct fake_mode modes[FAKE_MODE_LIMIT]; /* up to the first that is all zero */
	unsigned long optional;			 /* BIT() of each optional method that it has */
	bool shows_stores, loads_zeroed;	 /* as in struct fb_dev */
	size_t room_bytes;			 /* likewise; also limits custom modes */
	bool in_ram;				 /* its buffer comes out of the port's memory */
	bool loads_room;			 /* has load_room, and so no room_bytes */
	bool scans_out_ram;			 /* has set_scanout */
	uint32_t width_step;			 /* of custom modes; 0 for any width */
	struct edid_info edid;			 /* what read_edid describes */
	/* If set, may spoil each description before the core sees it. */
	void (*spoil)(struct fb_mode_info *mode, size_t index);
};

struct fake {
	struct fb_dev dev;
	struct fake_config config;

	/* For tests to set. */
	unsigned fail_nth_call;	 /* of any method, counted down; 0 for none */
	bool stays_broken;	 /* after that call, every method fails */
	unsigned long declining; /* BIT() of pan, blank, set_scanout or (for room) load_buffer */
	unsigned long failing;	 /* BIT() of each method that fails every time */
	struct fb_size window;	 /* preferred_size's answer */

	/* For tests to read, and to reset. */
	unsigned calls[FAKE_METHOD_COUNT];
	enum fake_method last_failed;
	uint64_t flushed_pixels;

	/* For tests to read. */
	ssize_t index;		   /* of the mode; -ENODEV at first */
	struct fb_mode_info *mode; /* NULL at first */
	uint32_t width, height;
	uint8_t *buffer;	/* NULL while unloaded */
	const uint8_t *scanout; /* from set_scanout; NULL while it shows its buffer */
	struct fb_pan pan;
	bool blanked;
	unsigned modes_held;

	/* Private. */
	struct fb_dev_ops ops;
	size_t mode_count;
	struct fb_mode_info *held[FAKE_MODE_LIMIT];
	unsigned holds[FAKE_MODE_LIMIT];
	uint64_t *screen; /* the pixels' values when they were last flushed */
	uint32_t palette[FB_PALETTE_SIZE];
	size_t loaded_room_bytes;
	bool busy, fresh;
};

/* It does not register the device. */
struct fake *fake_create(const struct fake_config *config);

/* Fails unless the buffer is unloaded and every mode put. */
void fake_destroy(struct fake *fake);

/* What the display shows: 0xRRGGBB, or in a text mode the attribute << 8 | the character. */
uint32_t fake_pixel(const struct fake *fake, uint32_t x, uint32_t y);

const char *fake_method_name(enum fake_method method);

/* The description of a mode, which the caller frees with free(). */
struct fb_mode_info *fake_describe(const struct fake_mode *mode);

/* Between the driver's files: copies an area of the buffer to the screen. */
void fake_scan_out(struct fake *fake, struct fb_rect area);
