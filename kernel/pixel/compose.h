/*
 * The stages of composition: scaling, blending, the colour matrix and gamma. Each works on one row
 * of 0xAARRGGBB colours.
 */
#pragma once

#include "kernel/pixel/image.h"

/*
 * Bilinear scaling of all four channels. Pixel centres are aligned, and samples outside the crop
 * repeat its edge. Sizes range from 1 to PIXEL_MAX_SCALED, in any ratio.
 */
#define PIXEL_MAX_SCALED (1U << 20)

struct pixel_scaling {
	struct fb_rect crop;	 /* the source rectangle */
	uint32_t width, height;	 /* the size that the crop is scaled to */
	uint32_t first_x, count; /* the scaled columns to produce; count is at least 1 */
};

/* The state of a scaler. Its fields are private. */
struct pixel_scaler {
	const struct pixel_image *image;
	struct pixel_scaling scaling;
	uint32_t source_x, source_count; /* the source columns that are needed */
	uint32_t *source;		 /* a buffer for those columns of one row */
	const uint32_t *in_place;	 /* or where they start in the image, if it is ARGB8888 */
	uint32_t *columns;		 /* the left source pixel of each output column */
	uint32_t *weights;		 /* the weights of its left and right source pixels */
	uint32_t windowed;		 /* see WINDOW_PIXELS */
	uint32_t *rows[2]; /* a cache of horizontally scaled rows, one even and one odd */
	uint32_t row_numbers[2];
};

/* Returns the scratch memory needed for a crop up to `crop_width` wide and `count` columns. */
size_t pixel_scaler_bytes(uint32_t crop_width, uint32_t count);

/*
 * The scaler keeps using `image` and `scratch`, which must be aligned to 4 bytes. It caches source
 * rows, so initialise it again whenever the image changes.
 */
void pixel_scaler_init(struct pixel_scaler *scaler, const struct pixel_image *image,
		       const struct pixel_scaling *scaling, void *scratch);

/* Produces scaled row `y`. Rows may be requested in any order, but top to bottom is fastest. */
void pixel_scale_row(struct pixel_scaler *scaler, uint32_t y, uint32_t *colours);

/*
 * How to blend. A pixel's opacity is `alpha`, multiplied by the pixel's own alpha if `pixel_alpha`
 * is set. As {pixel_alpha, alpha}, AICFB's mode 0 is {true, 255}, mode 1 is {false, value}, mode 2
 * is {true, value}, and no blending is {false, 255}.
 */
struct pixel_blend {
	bool pixel_alpha;
	uint8_t alpha;
	bool premultiplied; /* the colours are already multiplied by their own alpha */
	bool keyed;	    /* colour keying: pixels with the RGB value of `key` are transparent */
	uint32_t key;
};

/* Blends `above` over `below`, and writes the result to `below` with an alpha of 255. */
void pixel_blend(uint32_t *below, const uint32_t *above, size_t count,
		 const struct pixel_blend *blend);

/*
 * A colour matrix, with one row for each of the red, green and blue outputs. A row holds the gains
 * for the red, green and blue inputs (256 is 1.0), and then an offset in 8-bit levels.
 */
struct pixel_matrix {
	int16_t rows[3][4];
};

/* Returns false, leaving *matrix unchanged, if an entry's magnitude exceeds PIXEL_MATRIX_LIMIT. */
#define PIXEL_MATRIX_LIMIT 16383
bool pixel_matrix_init(struct pixel_matrix *matrix, const int32_t entries[12]);

/* `to` may be `from`. The result is clamped, and its alpha is 255. */
void pixel_apply_matrix(uint32_t *to, const uint32_t *from, size_t count,
			const struct pixel_matrix *matrix);

#define PIXEL_GAMMA_POINTS 64
#define PIXEL_GAMMA_LEVELS 256

/* A gamma lookup table. Its fields are private, and it takes less than 4 KiB. */
struct pixel_gamma {
	uint32_t levels[3][256]; /* already shifted, so a colour is the OR of three entries */
	/* For AVX2: each entry XORed with the entry 16 before it, within each half of the table. */
	uint8_t changes[3][256];
};

/*
 * `points` has PIXEL_GAMMA_POINTS bytes for red, then for green, then for blue. Point i is the
 * output for the input 255 * i / 63, and the curve is interpolated linearly between points.
 */
void pixel_gamma_init(struct pixel_gamma *gamma, const uint8_t *points);

/* The same in two steps. `levels` has the output for each input: 256 for each channel in turn. */
void pixel_gamma_interpolate(uint8_t *levels, const uint8_t *points);
void pixel_gamma_init_levels(struct pixel_gamma *gamma, const uint8_t *levels);

/* `to` may be `from`. The result's alpha is 255. */
void pixel_apply_gamma(uint32_t *to, const uint32_t *from, size_t count,
		       const struct pixel_gamma *gamma);
