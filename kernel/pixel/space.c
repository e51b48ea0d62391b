/* YUV colour spaces: the YUV-to-RGB matrix with picture adjustments, and RGB-to-YUV conversion. */
#include "kernel/pixel/internal.h"

#define FRACTION_BITS 16
#define ONE (1LL << FRACTION_BITS)
#define PI 205887LL

/* The standards give the weights of red and blue in luma to four decimal places. */
#define WEIGHT_SCALE 10000LL

struct space {
	int32_t red_weight, blue_weight;
	int32_t black, luma_range, chroma_range; /* in levels */
	int32_t luma_gain, u_gain[3], v_gain[3]; /* to RGB, as multiples of 1 / ONE */
};

#define CHROMA_GAIN(weight, range) \
	(ONE * 255 * 2 * (WEIGHT_SCALE - (weight)) / (WEIGHT_SCALE * (range)))
#define GREEN_GAIN(weight, other, range) \
	(-CHROMA_GAIN(weight, range) * (weight) / (WEIGHT_SCALE - (weight) - (other)))
#define SPACE(red, blue, black, luma, chroma)                                            \
	{                                                                                \
		red, blue, black, luma, chroma, ONE * 255 / (luma),                      \
			{ 0, GREEN_GAIN(blue, red, chroma), CHROMA_GAIN(blue, chroma) }, \
			{ CHROMA_GAIN(red, chroma), GREEN_GAIN(red, blue, chroma), 0 },  \
	}

static const struct space spaces[PIXEL_SPACE_COUNT] = {
	[PIXEL_BT601] = SPACE(2990, 1140, 16, 219, 224),
	[PIXEL_BT709] = SPACE(2126, 722, 16, 219, 224),
	[PIXEL_BT601_FULL] = SPACE(2990, 1140, 0, 255, 255),
	[PIXEL_BT709_FULL] = SPACE(2126, 722, 0, 255, 255),
	[PIXEL_BT2020] = SPACE(2627, 593, 16, 219, 224),
	[PIXEL_BT2020_FULL] = SPACE(2627, 593, 0, 255, 255),
};

/* The picture adjustments in fixed point, where ONE is 1.0. */
struct controls {
	int64_t contrast;
	int64_t luma_offset;		/* in levels, added to luma after the contrast */
	int64_t chroma_cos, chroma_sin; /* the rotation and scaling of (U, V) */
};

static int64_t fixed_mul(int64_t a, int64_t b)
{
	return (a * b + ONE / 2) >> FRACTION_BITS;
}

/* Maps a setting of 0 to 100 linearly onto the range from `low` to `low` + `span`. */
static int64_t map_percent(uint32_t percent, int64_t low, int64_t span)
{
	return ONE * span * percent / 100 + ONE * low;
}

static struct controls controls_of(const struct pixel_adjustment *adjustment)
{
	int64_t contrast = map_percent(adjustment->contrast, 38, 180) / 128;
	int64_t chroma = fixed_mul(contrast, map_percent(adjustment->saturation, 64, 128) / 128);
	int64_t angle = fixed_mul(map_percent(adjustment->hue, -29, 58), PI) / 180;
	int64_t square = fixed_mul(angle, angle);
	/* Up to 29 degrees, three terms of each Taylor series are accurate to 1 part in 40000. */
	int64_t cosine = ONE - fixed_mul(square, ONE / 2 - square / 24);
	int64_t sine = fixed_mul(angle, ONE - fixed_mul(square, ONE / 6 - square / 120));

	return (struct controls){ contrast, 2 * map_percent(adjustment->brightness, -64, 128),
				  fixed_mul(chroma, cosine), fixed_mul(chroma, sine) };
}

static int16_t with_fraction(int64_t value, unsigned int bits)
{
	return (int16_t)fixed_mul(value, 1 << bits);
}

void pixel_yuv_matrix_init(struct pixel_yuv_matrix *matrix, enum pixel_space space,
			   const struct pixel_adjustment *adjustment)
{
	const struct space *base = &spaces[space];
	struct controls controls = { .contrast = ONE, .chroma_cos = ONE };
	int64_t bias = -ONE * base->black;

	if (adjustment) {
		controls = controls_of(adjustment);
		/* Contrast pivots around level 16, in both limited and full range. */
		bias = (bias + 16 * ONE + controls.luma_offset) * ONE / controls.contrast -
		       16 * ONE;
	}
	matrix->bias = with_fraction(bias, YUV_BIAS_BITS);
	matrix->luma_gain =
		with_fraction(fixed_mul(base->luma_gain, controls.contrast), YUV_GAIN_BITS);
	for (unsigned int channel = 0; channel < 3; channel++) {
		int64_t u = base->u_gain[channel], v = base->v_gain[channel];

		matrix->u_gain[channel] = with_fraction(fixed_mul(u, controls.chroma_cos) -
								fixed_mul(v, controls.chroma_sin),
							YUV_GAIN_BITS);
		matrix->v_gain[channel] = with_fraction(fixed_mul(v, controls.chroma_cos) +
								fixed_mul(u, controls.chroma_sin),
							YUV_GAIN_BITS);
	}
}

/* Rounds base + part / whole to the nearest level. That sum is never below -0.5. */
static uint8_t level_of(int64_t base, int64_t part, int64_t whole)
{
	return (uint8_t)clamp_level((int)((base * whole + part + whole / 2) / whole));
}

struct pixel_yuv pixel_to_yuv(enum pixel_space space, uint32_t colour)
{
	const struct space *to = &spaces[space];
	int64_t red = channel_of(colour, 0), green = channel_of(colour, 1);
	int64_t blue = channel_of(colour, 2);
	int64_t luma = WEIGHT_SCALE * green + to->red_weight * (red - green) +
		       to->blue_weight * (blue - green);

	return (struct pixel_yuv){
		level_of(to->black, luma * to->luma_range, 255 * WEIGHT_SCALE),
		level_of(128, (WEIGHT_SCALE * blue - luma) * to->chroma_range,
			 (WEIGHT_SCALE - to->blue_weight) * 2 * 255),
		level_of(128, (WEIGHT_SCALE * red - luma) * to->chroma_range,
			 (WEIGHT_SCALE - to->red_weight) * 2 * 255),
	};
}
