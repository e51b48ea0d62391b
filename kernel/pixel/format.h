/*
 * Pixel formats: how values lie in memory, and what colour each value stands for.
 *
 * kernel/pixel is pure: it allocates nothing, uses no floating point and includes nothing of the
 * kernel. It trusts its arguments, so check outside ones with pixel_format_valid() and
 * pixel_plane_size() first. A colour is always a uint32_t, 0xAARRGGBB.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PIXEL_OPAQUE 0xff000000U /* also the colour black */
#define PIXEL_MAX_PLANES 8
#define PIXEL_PALETTE_SIZE 256
#define PIXEL_TILE_BYTES 2048

/* What a pixel's value means. */
enum pixel_model {
	PIXEL_RGB,     /* bit fields; narrow ones widen by repeating their bits */
	PIXEL_DIRECT,  /* bit fields that each index their own channel of the palette */
	PIXEL_GREY,    /* 0 is black, all ones white */
	PIXEL_MONO10,  /* 0 is black, anything else white */
	PIXEL_MONO01,  /* 0 is white, anything else black */
	PIXEL_INDEXED, /* an entry of the palette */
	PIXEL_HAM,     /* hold and modify, 6 or 8 bits; a row starts from palette entry 0 */
	PIXEL_YUV,     /* 8-bit samples; chroma is repeated, not filtered */
};

/* Where a pixel's bits are. In bit planes, the first pixel is the high bit of a byte. */
enum pixel_layout {
	PIXEL_PACKED,	      /* 1, 2, 4, 8, 16, 24, 32 or (grey) 64 bits; for YUV, luma alone */
	PIXEL_PLANES,	      /* plane i holds bit i */
	PIXEL_PLANES_BY_LINE, /* one plane, whose rows hold a line of each bit in turn */
	PIXEL_PLANES_BY_WORD, /* one plane, whose rows hold 16 pixels of each bit in turn */
	PIXEL_YUV_PACKED,     /* one plane, four bytes for two pixels */
	PIXEL_YUV_SEMIPLANAR, /* luma, then a plane of chroma pairs */
	PIXEL_YUV_PLANAR,     /* luma, then a plane for each chroma component */
};

/* Limited range unless named full. The first four are in the order of the AICFB flags. */
enum pixel_space {
	PIXEL_BT601,
	PIXEL_BT709,
	PIXEL_BT601_FULL,
	PIXEL_BT709_FULL,
	PIXEL_BT2020,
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
	uint8_t bits;	/* of a pixel; for YUV, the average over all planes */
	struct pixel_field red, green, blue, alpha;
	bool big_endian;      /* packed pixels of 16 bits or more */
	bool high_bits_first; /* packed below 8 bits: the first pixel is in a byte's high bits */

	uint8_t space;				/* enum pixel_space */
	uint8_t chroma_shift_x, chroma_shift_y; /* 1 where two pixels share a sample */
	bool v_first;				/* V comes before U, in bytes or in planes */
	bool chroma_first;			/* PIXEL_YUV_PACKED: UYVY and VYUY */
	uint8_t tile_width; /* semiplanar: 64 or 128 if the planes are made of tiles, else 0 */
};

/* The inside of an initialiser. named.h has the usual formats. */
#define PIXEL_RGB_FIELDS(depth, r, r_bits, g, g_bits, b, b_bits, a, a_bits) \
	.model = PIXEL_RGB, .bits = (depth), .red = { r, r_bits, false },   \
	.green = { g, g_bits, false }, .blue = { b, b_bits, false }, .alpha = { a, a_bits, false }
#define PIXEL_YUV_FIELDS(how, shift_x, shift_y)                                           \
	.model = PIXEL_YUV, .layout = (how), .bits = 8 + (16 >> ((shift_x) + (shift_y))), \
	.chroma_shift_x = (shift_x), .chroma_shift_y = (shift_y)

/* Whole initialisers, which may set more fields after these. */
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

/* Whether the format is one that this module can read and write; fields fit and do not overlap. */
bool pixel_format_valid(const struct pixel_format *format);
bool pixel_format_equal(const struct pixel_format *a, const struct pixel_format *b);

/* The format of a driver's layer (enum fb_layer_format), with one bit for a bit plane. */
bool pixel_format_of_layer(uint32_t layer_format, struct pixel_format *format);

#define PIXEL_FOURCC(a, b, c, d) \
	((uint32_t)(a) | (uint32_t)(b) << 8 | (uint32_t)(c) << 16 | (uint32_t)(d) << 24)

struct pixel_fourcc {
	uint32_t code;	  /* V4L2's */
	const char *name; /* in lower case */
	struct pixel_format format;
};

extern const struct pixel_fourcc pixel_fourccs[];
extern const size_t pixel_fourcc_count;

/*
 * The format of a V4L2 code in a V4L2 colour space, which only YUV codes look at. False if either
 * is unknown.
 */
bool pixel_format_of_fourcc(uint32_t code, uint32_t v4l2_colorspace, struct pixel_format *format);

/* How many separately addressed planes the format has: 1 for interleaved bit planes. */
unsigned int pixel_plane_count(const struct pixel_format *format);

/*
 * The pitch of a plane with no more padding than its format needs: whole bytes, words, chroma
 * pairs or tiles. A tiled plane's pitch is the bytes of one line across all its tiles.
 */
uint64_t pixel_min_pitch(const struct pixel_format *format, unsigned int plane, uint32_t width);

/*
 * The bytes from a plane's first to its last, the last row being unpadded. False if the image is
 * empty, the pitch too small (or, if tiled, not whole tiles) or the size overflows.
 */
bool pixel_plane_size(const struct pixel_format *format, unsigned int plane, uint32_t width,
		      uint32_t height, uint64_t pitch_bytes, uint64_t *size_bytes);

/* The bytes of all planes one after another at their least pitch. False as above. */
bool pixel_buffer_size(const struct pixel_format *format, uint32_t width, uint32_t height,
		       uint64_t *size_bytes);

/* The 16 console colours in VGA's order (1 is blue), then xterm's 6x6x6 cube and 24 greys. */
extern const uint32_t pixel_default_palette[PIXEL_PALETTE_SIZE];

/*
 * The palette that a format starts with: a linear ramp in each channel for PIXEL_DIRECT (a field
 * of more than 8 bits indexes with its top 8), the levels for grey and mono, else the default.
 */
void pixel_initial_palette(const struct pixel_format *format, uint32_t palette[PIXEL_PALETTE_SIZE]);
