/* YUV colour spaces: the matrix to RGB with the display properties folded in, and the way back. */
#include "kernel/pixel/internal.h"

#define FRACTION_BITS 16
#define ONE (1LL << FRACTION_BITS)
#define PI 205887LL

/* The standards give the weights of red and blue in luma to four decimal places. */
#define WHOLE 10000LL

struct space {
	int32_t red_weight, blue_weight;
	int32_t black, luma_range, chroma_range; /* in levels */
	int32_t luma_gain, u_gain[3], v_gain[3]; /* to RGB, as multiples of 1 / ONE */
};

#define CHROMA_GAIN(weight, range) (ONE * 255 * 2 * (WHOLE - (weight)) / (WHOLE * (range)))
#define GREEN_GAIN(weight, other, range) \
	(-CHROMA_GAIN(weight, range) * (weight) / (WHOLE - (weight) - (other)))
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
};

/* What the display properties do, as multiples of 1 / ONE. */
struct controls {
	int64_t contrast;
	int64_t lift;	      /* in levels, added to luma after the contrast */
	int64_t keep, across; /* the share of U in the new U, and of V in it */
};

static int64_t times(int64_t a, int64_t b)
{
	return (a * b + ONE / 2) >> FRACTION_BITS;
}

/* A property of 0 to 100 on a scale that starts at `low` and rises by `span`. */
static int64_t on_scale(uint32_t percent, int64_t low, int64_t span)
{
	return ONE * span * percent / 100 + ONE * low;
}

static struct controls controls_of(const struct pixel_adjustment *adjustment)
{
	int64_t contrast = on_scale(adjustment->contrast, 38, 180) / 128;
	int64_t chroma = times(contrast, on_scale(adjustment->saturation, 64, 128) / 128);
	int64_t angle = times(on_scale(adjustment->hue, -29, 58), PI) / 180;
	int64_t square = times(angle, angle);
	/* Within 29 degrees, three terms of each series are right to one part in 40000. */
	int64_t cosine = ONE - times(square, ONE / 2 - square / 24);
	int64_t sine = times(angle, ONE - times(square, ONE / 6 - square / 120));

	return (struct controls){ contrast, 2 * on_scale(adjustment->brightness, -64, 128),
				  times(chroma, cosine), times(chroma, sine) };
}

static int16_t with_fraction(int64_t value, unsigned int bits)
{
	return (int16_t)times(value, 1 << bits);
}

void pixel_yuv_matrix_init(struct pixel_yuv_matrix *matrix, enum pixel_space space,
			   const struct pixel_adjustment *adjustment)
{
	const struct space *base = &spaces[space];
	struct controls controls = { .contrast = ONE, .keep = ONE };
	int64_t bias = -ONE * base->black;

	if (adjustment) {
		controls = controls_of(adjustment);
		/* Contrast turns about level 16 in either range. */
		bias = (bias + 16 * ONE + controls.lift) * ONE / controls.contrast - 16 * ONE;
	}
	matrix->bias = with_fraction(bias, YUV_BIAS_BITS);
	matrix->luma_gain = with_fraction(times(base->luma_gain, controls.contrast), YUV_GAIN_BITS);
	for (unsigned int channel = 0; channel < 3; channel++) {
		int64_t u = base->u_gain[channel], v = base->v_gain[channel];

		matrix->u_gain[channel] = with_fraction(
			times(u, controls.keep) - times(v, controls.across), YUV_GAIN_BITS);
		matrix->v_gain[channel] = with_fraction(
			times(v, controls.keep) + times(u, controls.across), YUV_GAIN_BITS);
	}
}

/* The level nearest to `base` + part / whole, which is not below -0.5. */
static uint8_t level_of(int64_t base, int64_t part, int64_t whole)
{
	return (uint8_t)clamp_level((int)((base * whole + part + whole / 2) / whole));
}

struct pixel_yuv pixel_to_yuv(enum pixel_space space, uint32_t colour)
{
	const struct space *to = &spaces[space];
	int64_t red = channel_of(colour, 0), green = channel_of(colour, 1);
	int64_t blue = channel_of(colour, 2);
	int64_t luma =
		WHOLE * green + to->red_weight * (red - green) + to->blue_weight * (blue - green);

	return (struct pixel_yuv){
		level_of(to->black, luma * to->luma_range, 255 * WHOLE),
		level_of(128, (WHOLE * blue - luma) * to->chroma_range,
			 (WHOLE - to->blue_weight) * 2 * 255),
		level_of(128, (WHOLE * red - luma) * to->chroma_range,
			 (WHOLE - to->red_weight) * 2 * 255),
	};
}
