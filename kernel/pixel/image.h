/*
 * Images in memory, and moving pixels between them. Every format is read into, and written from,
 * rows of 0xAARRGGBB colours. Rows and rectangles must lie inside their images, and a source must
 * not overlap its destination. Planes need no alignment. No call uses more than 3 KiB of stack.
 */
#pragma once

#include "kernel/pixel/format.h"
#include "kernel/pixel/rect.h"

struct fb_mode_info;

#define pixel_rect fb_rect /* a name that drivers may use */

/* The numbers are those of fb_var_screeninfo.rotate. */
enum pixel_rotation {
	PIXEL_UPRIGHT,
	PIXEL_CLOCKWISE,
	PIXEL_UPSIDE_DOWN,
	PIXEL_COUNTER_CLOCKWISE,
};

/* Display properties, each from 0 to 100. 50 changes nothing. */
struct pixel_adjustment {
	uint32_t brightness, contrast, saturation, hue;
};

/* YUV to RGB in fixed point. Private: fill it with pixel_yuv_matrix_init(). */
struct pixel_yuv_matrix {
	int16_t luma_gain, bias;
	int16_t u_gain[3], v_gain[3];
};

/* `adjustment` may be NULL. */
void pixel_yuv_matrix_init(struct pixel_yuv_matrix *matrix, enum pixel_space space,
			   const struct pixel_adjustment *adjustment);

struct pixel_plane {
	uint8_t *base;	    /* of the first row */
	size_t pitch_bytes; /* from a row to the next */
};

/* Fill one in by hand, the rest zero, or with the functions below. */
struct pixel_image {
	struct pixel_format format;
	uint32_t width, height;
	struct pixel_plane planes[PIXEL_MAX_PLANES];
	/* Packed whole bytes, not YUV: from a pixel to the next, or 0 if they are adjacent. */
	size_t step_bytes;
	/* PIXEL_PALETTE_SIZE colours, whose alpha is ignored. NULL means the initial palette. */
	const uint32_t *palette;
	/* NULL means format.space, unadjusted. Only reading looks at it. */
	const struct pixel_yuv_matrix *yuv_matrix;
};

/* An image that fills pixel_buffer_size() bytes at `base`. */
void pixel_image_init(struct pixel_image *image, const struct pixel_format *format, uint32_t width,
		      uint32_t height, void *base);

/*
 * Gives such an image's first plane this pitch, which is at least the one that it has, and the
 * other planes theirs in proportion. Returns the bytes that all of them now fill.
 */
uint64_t pixel_image_pad(struct pixel_image *image, size_t pitch_bytes);

/*
 * The image of a driver's mode whose buffer is at `base`, in any order and at any stride. False
 * for a text mode, or layers that make no image. The layers must lie inside the buffer.
 */
bool pixel_image_of_mode(struct pixel_image *image, const struct fb_mode_info *mode, void *base);

/*
 * The rows from *first up to but not including *end that depend on the `size_bytes` at `start` by
 * way of `plane`. False if there are none. Not for column-major images.
 */
bool pixel_rows_touched(const struct pixel_image *image, unsigned int plane, const void *start,
			size_t size_bytes, uint32_t *first, uint32_t *end);

/* The pixel at (x, y) if rows are aligned arrays of ARGB8888 or XRGB8888, and otherwise NULL. */
uint32_t *pixel_colours_at(const struct pixel_image *image, uint32_t x, uint32_t y);

/* Reads `count` pixels from (x, y) rightwards. Alpha is 255 if the format has none. */
void pixel_read(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		uint32_t *colours);

/* The same colours, but left where they are if the image is ARGB8888 and else put in `spare`. */
const uint32_t *pixel_view(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
			   uint32_t *spare);

/*
 * Writes `count` pixels from (x, y) rightwards, each as the nearest that the format has, without
 * dithering. Neighbours keep their bits, but for the chroma that they share: that comes from the
 * first row that has it. Write a HAM row from left to right.
 */
void pixel_write(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		 const uint32_t *colours);

/* The colour that would be read back after writing `colour`: what dithering needs. Not for HAM. */
uint32_t pixel_quantise(const struct pixel_image *image, uint32_t colour);

/*
 * Converts `area` of `from`, turned by `rotation`, to the rectangle of `to` whose top left corner
 * is (x, y). Into XRGB8888 or ARGB8888, and between equal formats of whole bytes, nothing is copied
 * twice. Faster than a call for each row.
 */
void pixel_convert(const struct pixel_image *to, uint32_t x, uint32_t y,
		   const struct pixel_image *from, struct fb_rect area,
		   enum pixel_rotation rotation);

/* Where `area` of an image of width x height lies once the image is turned. */
struct fb_rect pixel_rotate_rect(struct fb_rect area, uint32_t width, uint32_t height,
				 enum pixel_rotation rotation);

void pixel_fill_rect(const struct pixel_image *image, struct fb_rect area, uint32_t colour);

/* The same two for a caller that is deep in its stack: they work in memory that it lends. */
#define PIXEL_SPARE_PIXELS 384

void pixel_convert_using(uint32_t spare[PIXEL_SPARE_PIXELS], const struct pixel_image *to,
			 uint32_t x, uint32_t y, const struct pixel_image *from,
			 struct fb_rect area, enum pixel_rotation rotation);
void pixel_fill_rect_using(uint32_t spare[PIXEL_SPARE_PIXELS], const struct pixel_image *image,
			   struct fb_rect area, uint32_t colour);

/* The tier's fastest fill and copy. */
void pixel_fill(uint32_t *colours, uint32_t colour, size_t count);
void pixel_copy(void *to, const void *from, size_t size_bytes);
