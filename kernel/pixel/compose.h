/*
 * The stages of composition, each over a row of 0xAARRGGBB colours: scale, blend, colour matrix and
 * gamma.
 */
#pragma once

#include "kernel/pixel/image.h"

/*
 * Bilinear scaling of all four channels, with pixel centres aligned and the crop's edges repeated.
 * Sizes are from 1 to PIXEL_MAX_SCALED, in any ratio.
 */
#define PIXEL_MAX_SCALED (1U << 20)

struct pixel_scaling {
	struct fb_rect crop;	 /* of the source */
	uint32_t width, height;	 /* that the crop is scaled to */
	uint32_t first_x, count; /* the columns wanted of each scaled row; at least one */
};

/* Private. */
struct pixel_scaler {
	const struct pixel_image *image;
	struct pixel_scaling scaling;
	uint32_t source_x, source_count; /* the source columns that the wanted ones need */
	uint32_t *source;		 /* a row of those */
	const uint32_t *in_place; /* or the first of them in the image, if it holds colours */
	uint32_t *columns;	  /* for each wanted column, the left one of its two sources */
	uint32_t *weights;	  /* and their shares */
	uint32_t windowed;	  /* see WINDOW_PIXELS */
	uint32_t *rows[2];	  /* source rows scaled across: an even and an odd one */
	uint32_t row_numbers[2];
};

/* The scratch memory that is enough for any crop up to that wide and up to `count` columns. */
size_t pixel_scaler_bytes(uint32_t crop_width, uint32_t count);

/*
 * `scratch` is aligned to 4 bytes; it and `image` stay in use. A scaler remembers source rows, so
 * start it again for each frame.
 */
void pixel_scaler_init(struct pixel_scaler *scaler, const struct pixel_image *image,
		       const struct pixel_scaling *scaling, void *scratch);

/* The wanted columns of scaled row `y`. Rows may come in any order; downwards is fastest. */
void pixel_scale_row(struct pixel_scaler *scaler, uint32_t y, uint32_t *colours);

/*
 * A pixel's opacity is `alpha`, times its own if `pixel_alpha`. So AICFB's mode 0 is {true, 255},
 * mode 1 {false, value}, mode 2 {true, value}, and no blending {false, 255}.
 */
struct pixel_blend {
	bool pixel_alpha;
	uint8_t alpha;
	bool premultiplied; /* the colours are already multiplied by their own alpha */
	bool keyed;	    /* pixels whose red, green and blue equal the key's are transparent */
	uint32_t key;
};

/* Puts `above` over `below`, in place. The result's alpha is 255. */
void pixel_blend(uint32_t *below, const uint32_t *above, size_t count,
		 const struct pixel_blend *blend);

/*
 * Rows for red, green and blue. The columns are the gains of red, green and blue, 256 being 1.0,
 * and an offset in levels.
 */
struct pixel_matrix {
	int16_t rows[3][4];
};

/* False, with *matrix unchanged, if an entry is beyond PIXEL_MATRIX_LIMIT either way. */
#define PIXEL_MATRIX_LIMIT 16383
bool pixel_matrix_init(struct pixel_matrix *matrix, const int32_t entries[12]);

/* `to` may be `from`. The result is clamped, and its alpha is 255. */
void pixel_apply_matrix(uint32_t *to, const uint32_t *from, size_t count,
			const struct pixel_matrix *matrix);

#define PIXEL_GAMMA_POINTS 64

/* Private; under 4 KiB. */
struct pixel_gamma {
	uint32_t levels[3][256]; /* each in its channel, so that a colour is three of them ORed */
	/* For AVX2: each level XOR the one 16 before it in the same half of the table. */
	uint8_t changes[3][256];
};

/*
 * `points` has PIXEL_GAMMA_POINTS bytes for each of red, green and blue in turn. Point i is the
 * output for the input 255 * i / 63, and the curve is straight between points.
 */
void pixel_gamma_init(struct pixel_gamma *gamma, const uint8_t *points);

/* `to` may be `from`. The result's alpha is 255. */
void pixel_apply_gamma(uint32_t *to, const uint32_t *from, size_t count,
		       const struct pixel_gamma *gamma);
