/*
 * Images in memory, and functions that read, write, convert and fill them. Every format is read
 * into, and written from, rows of 0xAARRGGBB colours. Rows and rectangles must lie inside their
 * images, and a source must not overlap its destination. Planes need no alignment. No function uses
 * more than 3 KiB of stack.
 */
#pragma once

#include "kernel/pixel/format.h"
#include "kernel/pixel/rect.h"

struct fb_mode_info;

#define pixel_rect fb_rect /* another name for it, which drivers may use */

/* The numbers are those of fb_var_screeninfo.rotate. */
enum pixel_rotation {
	PIXEL_UPRIGHT,
	PIXEL_CLOCKWISE,
	PIXEL_UPSIDE_DOWN,
	PIXEL_COUNTER_CLOCKWISE,
};

/* Picture adjustments for YUV. Each ranges from 0 to 100, and 50 changes nothing. */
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
	uint8_t *base;	    /* the start of the first row */
	size_t pitch_bytes; /* bytes from one row to the next */
};

/* An image. Use the functions below, or set the fields directly and leave the unused ones zero. */
struct pixel_image {
	struct pixel_format format;
	uint32_t width, height;
	struct pixel_plane planes[PIXEL_MAX_PLANES];
	/*
	 * Bytes from one pixel to the next, or 0 if adjacent. Only for non-YUV pixels of whole
	 * bytes.
	 */
	size_t step_bytes;
	/*
	 * If this is not 0, the high bytes of 16-bit pixels lie apart in planes[1], with this step.
	 * step_bytes is then not 0 either.
	 */
	size_t high_step_bytes;
	/* Bit i is set if bit plane i is column-major. Its pitch is then from column to column. */
	uint8_t column_planes;
	/* Writes use an ordered dither. Only for grey of up to 8 bits, and 1-bit PIXEL_MONO10. */
	bool dithered;
	/* PIXEL_PALETTE_SIZE colours, whose alpha is ignored. NULL means the initial palette. */
	const uint32_t *palette;
	/* The matrix for reading YUV. If it is NULL, format.space is used without adjustment. */
	const struct pixel_yuv_matrix *yuv_matrix;
};

/* Initialises an unpadded image that occupies pixel_buffer_size() bytes at `base`. */
void pixel_image_init(struct pixel_image *image, const struct pixel_format *format, uint32_t width,
		      uint32_t height, void *base);

/*
 * Pads the rows of an image from pixel_image_init(). The first plane gets `pitch_bytes`, which must
 * be at least its current pitch, and the other planes get a proportional pitch. Returns the new
 * size of all planes together.
 */
uint64_t pixel_image_pad(struct pixel_image *image, size_t pitch_bytes);

/*
 * Initialises an image for a driver's mode whose buffer is at `base`. Any layer order and stride
 * are allowed, but the layers must lie inside the buffer. The image is the first layer or, if that
 * is a bit plane, all the bit planes. Returns false for a text mode.
 */
bool pixel_image_of_mode(struct pixel_image *image, const struct fb_mode_info *mode, void *base);

/*
 * Finds the image rows, from *first to *end - 1, that a write of `size_bytes` at `start` changes in
 * `plane`. Returns false if there are none. The image must not be column-major.
 */
bool pixel_rows_touched(const struct pixel_image *image, unsigned int plane, const void *start,
			size_t size_bytes, uint32_t *first, uint32_t *end);

/* Returns a pointer to pixel (x, y) if rows are aligned ARGB8888 or XRGB8888 arrays, or NULL. */
uint32_t *pixel_colours_at(const struct pixel_image *image, uint32_t x, uint32_t y);

/* Reads `count` pixels from (x, y) rightwards. Alpha is 255 if the format has none. */
void pixel_read(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		uint32_t *colours);

/*
 * Like pixel_read(), but avoids the copy if it can. It returns a pointer into the image if that is
 * ARGB8888, and otherwise reads into `scratch` and returns that.
 */
const uint32_t *pixel_view(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
			   uint32_t *scratch);

/*
 * Writes `count` pixels from (x, y) rightwards, each as the format's nearest value unless the
 * image is dithered. Neighbouring pixels are unchanged except for shared chroma, which is taken
 * from the first of the rows that share it. A HAM row must be written from left to right.
 */
void pixel_write(const struct pixel_image *image, uint32_t x, uint32_t y, uint32_t count,
		 const uint32_t *colours);

/* Returns the colour that is read back after writing `colour`, for dithering. Not for HAM. */
uint32_t pixel_quantise(const struct pixel_image *image, uint32_t colour);

/*
 * Converts `area` of `from`, rotated by `rotation`, to the rectangle of `to` whose top left corner
 * is (x, y). It is faster than a call per row. No intermediate copy is made if `to` is XRGB8888 or
 * ARGB8888, or if both images have the same format of whole bytes.
 */
void pixel_convert(const struct pixel_image *to, uint32_t x, uint32_t y,
		   const struct pixel_image *from, struct fb_rect area,
		   enum pixel_rotation rotation);

/* Returns where `area` lies after its image, of size width x height, is rotated. */
struct fb_rect pixel_rotate_rect(struct fb_rect area, uint32_t width, uint32_t height,
				 enum pixel_rotation rotation);

void pixel_fill_rect(const struct pixel_image *image, struct fb_rect area, uint32_t colour);

/*
 * Variants of pixel_convert() and pixel_fill_rect() that use less stack, because the caller
 * provides the scratch memory.
 */
#define PIXEL_SPARE_PIXELS 384

void pixel_convert_using(uint32_t scratch[PIXEL_SPARE_PIXELS], const struct pixel_image *to,
			 uint32_t x, uint32_t y, const struct pixel_image *from,
			 struct fb_rect area, enum pixel_rotation rotation);
void pixel_fill_rect_using(uint32_t scratch[PIXEL_SPARE_PIXELS], const struct pixel_image *image,
			   struct fb_rect area, uint32_t colour);

/* Fill and copy with the selected tier's fast path. */
void pixel_fill(uint32_t *colours, uint32_t colour, size_t count);
void pixel_copy(void *to, const void *from, size_t size_bytes);
