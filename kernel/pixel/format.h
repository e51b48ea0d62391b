/*
 * Pixel formats: how raw pixel values are laid out in memory, and which colour each value means.
 *
 * kernel/pixel allocates nothing, uses no floating point and does not depend on the kernel. It
 * trusts its arguments, so validate untrusted ones with pixel_format_valid() and pixel_plane_size()
 * first. Throughout it, a "colour" is a uint32_t 0xAARRGGBB, a "level" is one 8-bit channel of a
 * colour, and a "value" is a raw pixel in some format.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PIXEL_OPAQUE 0xff000000U /* also the colour black */
#define PIXEL_MAX_PLANES 8
#define PIXEL_PALETTE_SIZE 256
#define PIXEL_TILE_BYTES 2048

/* The colour model: what a pixel's value means. */
enum pixel_model {
	PIXEL_RGB,     /* bit fields, scaled to 8 bits by bit replication */
	PIXEL_DIRECT,  /* bit fields that each index their own channel of the palette */
	PIXEL_GREY,    /* 0 is black, all ones white */
	PIXEL_MONO10,  /* 0 is black, anything else white */
	PIXEL_MONO01,  /* 0 is white, anything else black */
	PIXEL_INDEXED, /* an index into the palette */
	PIXEL_HAM,     /* Amiga hold-and-modify, 6 or 8 bits; see ham.c */
	PIXEL_YUV,     /* 8-bit samples; chroma is repeated, not filtered */
};

/* The memory layout. In bit planes, the first pixel is the high bit of a byte. */
enum pixel_layout {
	PIXEL_PACKED,	      /* 1, 2, 4, 8, 16, 24, 32 or (grey) 64 bits; for YUV, luma alone */
	PIXEL_PLANES,	      /* plane i holds bit i */
	PIXEL_PLANES_BY_LINE, /* bit planes interleaved line by line in one plane */
	PIXEL_PLANES_BY_WORD, /* bit planes interleaved every 16 pixels in one plane */
	PIXEL_YUV_PACKED,     /* one plane, four bytes for two pixels */
	PIXEL_YUV_SEMIPLANAR, /* luma, then a plane of chroma pairs */
	PIXEL_YUV_PLANAR,     /* luma, then a plane for each chroma component */
};

/* YUV colour spaces, with limited range unless named FULL. The first four match AICFB's flags. */
enum pixel_space {
	PIXEL_BT601,
	PIXEL_BT709,
	PIXEL_BT601_FULL,
	PIXEL_BT709_FULL,
	PIXEL_BT2020,
	PIXEL_BT2020_FULL,
	PIXEL_SPACE_COUNT,
};

struct pixel_field {
	uint8_t offset, length; /* in bits; length 0 if the component is absent */
	bool msb_right;		/* the lowest bit is the most significant */
};

/* Fields that do not apply are zero. */
struct pixel_format {
	uint8_t model;	/* enum pixel_model */
	uint8_t layout; /* enum pixel_layout */
	uint8_t bits;	/* bits per pixel; for YUV, the average over all planes */
	struct pixel_field red, green, blue, alpha;
	bool big_endian;      /* for packed pixels of 16 bits or more */
	bool high_bits_first; /* packed below 8 bits: the first pixel is in a byte's high bits */

	uint8_t space;				/* enum pixel_space */
	uint8_t chroma_shift_x, chroma_shift_y; /* 1 where two pixels share a sample */
	bool v_first;				/* V comes before U, in bytes or in planes */
	bool chroma_first;			/* PIXEL_YUV_PACKED: UYVY and VYUY */
	uint8_t tile_width; /* semiplanar: 64 or 128 if the planes are made of tiles, else 0 */
};

/* Field lists for an initialiser of struct pixel_format. named.h has the common formats. */
#define PIXEL_RGB_FIELDS(depth, r, r_bits, g, g_bits, b, b_bits, a, a_bits) \
	.model = PIXEL_RGB, .bits = (depth), .red = { r, r_bits, false },   \
	.green = { g, g_bits, false }, .blue = { b, b_bits, false }, .alpha = { a, a_bits, false }
#define PIXEL_YUV_FIELDS(how, shift_x, shift_y)                                           \
	.model = PIXEL_YUV, .layout = (how), .bits = 8 + (16 >> ((shift_x) + (shift_y))), \
	.chroma_shift_x = (shift_x), .chroma_shift_y = (shift_y)

/* Complete initialisers. Any further arguments set more fields. */
#define PIXEL_FORMAT_RGB(depth, r, r_bits, g, g_bits, b, b_bits, a, a_bits, ...)                 \
	{                                                                                        \
		PIXEL_RGB_FIELDS(depth, r, r_bits, g, g_bits, b, b_bits, a, a_bits), __VA_ARGS__ \
	}
#define PIXEL_FORMAT_YUV(how, shift_x, shift_y, ...)                 \
	{                                                            \
		PIXEL_YUV_FIELDS(how, shift_x, shift_y), __VA_ARGS__ \
	}
#define PIXEL_FORMAT_YUV400                                           \
	{                                                             \
		.model = PIXEL_YUV, .layout = PIXEL_PACKED, .bits = 8 \
	}

extern const struct pixel_format pixel_argb8888, pixel_xrgb8888;

/* Returns true if this module can read and write the format. Fields must fit and not overlap. */
bool pixel_format_valid(const struct pixel_format *format);
bool pixel_format_equal(const struct pixel_format *a, const struct pixel_format *b);

/* Converts an enum fb_layer_format. A bit plane gets one bit. Returns false for text or unknown. */
bool pixel_format_of_layer(uint32_t layer_format, struct pixel_format *format);

#define PIXEL_FOURCC(a, b, c, d) \
	((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)

struct pixel_fourcc {
	uint32_t code;	  /* the V4L2 code */
	const char *name; /* in lower case */
	struct pixel_format format;
};

extern const struct pixel_fourcc pixel_fourccs[];
extern const size_t pixel_fourcc_count;

/*
 * Converts a V4L2 format code and colour space. The colour space matters only for YUV. Returns
 * false if either is unknown.
 */
bool pixel_format_of_fourcc(uint32_t code, uint32_t v4l2_colorspace, struct pixel_format *format);

/* Returns the number of separately addressed planes. Interleaved bit planes count as one. */
unsigned int pixel_plane_count(const struct pixel_format *format);

/*
 * Returns the smallest pitch of a plane: its width rounded up to whole bytes, words, chroma pairs
 * or tiles, as the format requires. For a tiled plane, it is one line across all its tiles.
 */
uint64_t pixel_min_pitch(const struct pixel_format *format, unsigned int plane, uint32_t width);

/*
 * Computes the size of a plane, without padding after its last row. Returns false if the image is
 * empty, the pitch is too small or (if tiled) not whole tiles, or the size overflows.
 */
bool pixel_plane_size(const struct pixel_format *format, unsigned int plane, uint32_t width,
		      uint32_t height, uint64_t pitch_bytes, uint64_t *size_bytes);

/* Computes the size of all planes at their minimum pitch. It fails as pixel_plane_size() does. */
bool pixel_buffer_size(const struct pixel_format *format, uint32_t width, uint32_t height,
		       uint64_t *size_bytes);

/* The 16 console colours in VGA's order (1 is blue), then xterm's 6x6x6 cube and 24 greys. */
extern const uint32_t pixel_default_palette[PIXEL_PALETTE_SIZE];

/*
 * Fills in a format's initial palette. PIXEL_DIRECT gets a linear ramp in each channel (a field of
 * more than 8 bits is indexed by its top 8), grey and mono formats get their grey levels, and all
 * others get pixel_default_palette.
 */
void pixel_initial_palette(const struct pixel_format *format, uint32_t palette[PIXEL_PALETTE_SIZE]);
