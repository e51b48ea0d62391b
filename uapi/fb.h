/*
 * Display modes and their layers, as /sys/fbdev/fbN/info gives them and as drivers describe them.
 * All fields are little-endian.
 */
#ifndef GAULEY_UAPI_FB_H
#define GAULEY_UAPI_FB_H

#include <stdint.h>

enum fb_layer_order {
	FB_ORDER_ROW_MAJOR = 1,
	FB_ORDER_COLUMN_MAJOR = 2,
};

enum fb_layer_format {
	/* The name gives the order of the bytes in memory. Displays ignore A. */
	FB_FORMAT_RGBA32 = 1,
	FB_FORMAT_BGRA32 = 2, /* the usual XRGB8888 */
	FB_FORMAT_GRBA32 = 3,
	FB_FORMAT_GBRA32 = 4,
	FB_FORMAT_RBGA32 = 5,
	FB_FORMAT_BRGA32 = 6,

	/* Grey levels, 0 being black. */
	FB_FORMAT_MONO8 = 7,
	FB_FORMAT_MONO16 = 8,
	FB_FORMAT_MONO32 = 9,
	FB_FORMAT_MONO64 = 10,

	/* Text: a "pixel" is a character cell. */
	FB_FORMAT_ASCII = 11,
	FB_FORMAT_VGA_CHAR = 12, /* code page 437 */
	FB_FORMAT_VGA_ATTR = 13, /* background in the high four bits, foreground in the low */

	FB_FORMAT_BGR24 = 32,	 /* the bytes B, G, R */
	FB_FORMAT_RGB565 = 33,	 /* a 16-bit word, red in the high bits */
	FB_FORMAT_XRGB1555 = 34, /* a 16-bit word, with the top bit unused */
	FB_FORMAT_INDEX8 = 35,	 /* an index into the palette */

	/*
	 * Each such layer is the next bit of an index, with the first pixel in a byte's high bit.
	 * On a device without a palette, one or two planes are grey levels, 0 being black.
	 */
	FB_FORMAT_BIT_PLANE = 36,
};

struct fb_layer_info {
	uint32_t format; /* enum fb_layer_format */
	uint32_t order;	 /* enum fb_layer_order */
	uint64_t width, height;
	uint64_t offset; /* where the first pixel is in the buffer */
	uint64_t stride; /* bytes from a pixel to the next; 0 in a bit plane */
	uint64_t pitch;	 /* bytes from a row to the next (a column, if column-major) */
};

struct fb_mode_info {
	uint64_t buffer_size; /* exact, not rounded to pages */
	uint32_t layer_count, reserved;
	struct fb_layer_info layer_infos[];
};

#endif
