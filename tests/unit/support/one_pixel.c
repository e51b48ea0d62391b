/* The one-pixel reference for kernel/pixel. */
#include "tests/unit/support/one_pixel.h"

#include <math.h>

uint32_t colour_of_levels(const double levels[4])
{
	static const int shifts[] = { 16, 8, 0, 24 };
	uint32_t colour = 0;

	for (int i = 0; i < 4; i++)
		colour |= (uint32_t)lround(fmin(fmax(levels[i], 0), 255)) << shifts[i];
	return colour;
}

static const uint8_t *row_of(const struct pixel_image *image, unsigned int plane, uint32_t y)
{
	return image->planes[plane].base + y * image->planes[plane].pitch_bytes;
}

static bool packed_bit(const struct pixel_image *image, uint32_t x, uint32_t y, unsigned int bit)
{
	const struct pixel_format *format = &image->format;
	const uint8_t *row = row_of(image, 0, y);
	unsigned int per_byte = 8 / format->bits, bytes = (format->bits + 7) / 8;

	if (format->bits == 1 || format->bits == 2 || format->bits == 4) {
		unsigned int place =
			format->high_bits_first ? per_byte - 1 - x % per_byte : x % per_byte;

		return row[x / per_byte] >> (place * format->bits + bit) & 1;
	}
	row += x * (image->step_bytes ? image->step_bytes : bytes);
	return row[format->big_endian ? bytes - 1 - bit / 8 : bit / 8] >> bit % 8 & 1;
}

static bool bit_of(const struct pixel_image *image, uint32_t x, uint32_t y, unsigned int bit)
{
	size_t bits = image->format.bits;
	uint8_t byte;

	switch (image->format.layout) {
	case PIXEL_PLANES:
		byte = row_of(image, bit, y)[x / 8];
		break;
	case PIXEL_PLANES_BY_LINE:
		byte = row_of(image, 0, y)[image->planes[0].pitch_bytes / bits * bit + x / 8];
		break;
	case PIXEL_PLANES_BY_WORD:
		byte = row_of(image, 0, y)[(x / 16 * bits + bit) * 2 + x % 16 / 8];
		break;
	default:
		return packed_bit(image, x, y, bit);
	}
	return byte >> (7 - x % 8) & 1;
}

static uint64_t field_of(const struct pixel_image *image, uint32_t x, uint32_t y,
			 struct pixel_field field)
{
	uint64_t value = 0;

	for (unsigned int i = 0; i < field.length; i++)
		value = value << 1 |
			bit_of(image, x, y,
			       field.offset + (field.msb_right ? i : field.length - 1 - i));
	return value;
}

static double level_of(uint64_t value, int bits)
{
	return bits ? 255 * (double)value / (ldexp(1, bits) - 1) : 0;
}

static uint32_t fields_colour(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	const struct pixel_format *format = &image->format;
	const struct pixel_field fields[] = { format->red, format->green, format->blue,
					      format->alpha };
	double levels[4];

	for (int i = 0; i < 4; i++) {
		uint64_t value = field_of(image, x, y, fields[i]);
		int excess_bits = fields[i].length > 8 ? fields[i].length - 8 : 0;

		if (format->model == PIXEL_DIRECT && image->palette && i < 3)
			levels[i] = image->palette[value >> excess_bits] >> (16 - 8 * i) & 0xff;
		else
			levels[i] = i == 3 && !fields[i].length ? 255
								: level_of(value, fields[i].length);
	}
	return colour_of_levels(levels);
}

static uint32_t entry(const struct pixel_image *image, uint64_t index)
{
	return PIXEL_OPAQUE | (image->palette ? image->palette : pixel_default_palette)[index];
}

static uint32_t ham_colour(const struct pixel_image *image, uint32_t x, uint32_t y)
{
	static const int shifts[] = { [1] = 0, [2] = 16, [3] = 8 };
	uint8_t bits = image->format.bits - 2;
	uint32_t colour = entry(image, 0);

	for (uint32_t at = 0; at <= x; at++) {
		uint64_t command = field_of(image, at, y, (struct pixel_field){ bits, 2, false });
		uint64_t data = field_of(image, at, y, (struct pixel_field){ 0, bits, false });

		if (command)
			colour = (colour & ~(0xffU << shifts[command])) |
				 lround(level_of(data, bits)) << shifts[command];
		else
			colour = entry(image, data);
	}
	return colour;
}

static uint8_t plane_byte(const struct pixel_image *image, unsigned int plane, size_t across,
			  uint32_t y)
{
	size_t width = image->format.tile_width;

	if (!width)
		return row_of(image, plane, y)[across];

	size_t height = 2048 / width, tiles_across = image->planes[plane].pitch_bytes / width;
	size_t tile = y / height * tiles_across + across / width;

	return image->planes[plane].base[tile * 2048 + y % height * width + across % width];
}

/* Component 0 is Y, 1 is U and 2 is V. */
static double sample_of(const struct pixel_image *image, uint32_t x, uint32_t y, int component)
{
	const struct pixel_format *format = &image->format;
	unsigned int place = (component == 2) != format->v_first;

	if (format->layout == PIXEL_YUV_PACKED)
		return plane_byte(image, 0,
				  component ? x / 2 * 4 + 2 * place + !format->chroma_first
					    : 2 * x + format->chroma_first,
				  y);
	if (!component)
		return plane_byte(image, 0, x, y);
	x >>= format->chroma_shift_x;
	y >>= format->chroma_shift_y;
	if (format->layout == PIXEL_YUV_PLANAR)
		return plane_byte(image, 1 + place, x, y);
	return format->layout == PIXEL_YUV_SEMIPLANAR ? plane_byte(image, 1, 2 * x + place, y)
						      : 128;
}

static void adjust(double *luma, double *u, double *v, const struct pixel_adjustment *by)
{
	double b = by->brightness * 1.28 - 64, c = (by->contrast * 1.8 + 38) / 128;
	double s = (by->saturation * 1.28 + 64) / 128, h = (by->hue * 0.58 - 29) * M_PI / 180;
	double old_u = *u, old_v = *v;

	*luma = c * (*luma - 16) + 16 + 2 * b;
	*u = c * s * (old_u * cos(h) + old_v * sin(h));
	*v = c * s * (old_v * cos(h) - old_u * sin(h));
}

static uint32_t yuv_colour(const struct pixel_image *image, uint32_t x, uint32_t y,
			   const struct pixel_adjustment *adjustment)
{
	static const struct {
		double kr, kb;
		bool full;
	} spaces[] = {
		[PIXEL_BT601] = { 0.299, 0.114, false },
		[PIXEL_BT709] = { 0.2126, 0.0722, false },
		[PIXEL_BT601_FULL] = { 0.299, 0.114, true },
		[PIXEL_BT709_FULL] = { 0.2126, 0.0722, true },
		[PIXEL_BT2020] = { 0.2627, 0.0593, false },
		[PIXEL_BT2020_FULL] = { 0.2627, 0.0593, true },
	};
	double kr = spaces[image->format.space].kr, kb = spaces[image->format.space].kb;
	double luma = sample_of(image, x, y, 0);
	double u = sample_of(image, x, y, 1) - 128, v = sample_of(image, x, y, 2) - 128;

	if (adjustment)
		adjust(&luma, &u, &v, adjustment);
	if (!spaces[image->format.space].full) {
		luma = (luma - 16) * 255 / 219;
		u *= 255.0 / 224;
		v *= 255.0 / 224;
	}

	double red = luma + 2 * (1 - kr) * v, blue = luma + 2 * (1 - kb) * u;

	return colour_of_levels(
		(double[]){ red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue, 255 });
}

uint32_t one_pixel(const struct pixel_image *image, uint32_t x, uint32_t y,
		   const struct pixel_adjustment *adjustment)
{
	struct pixel_field whole = { 0, image->format.bits, false };

	switch (image->format.model) {
	case PIXEL_GREY:
		return PIXEL_OPAQUE |
		       0x010101 * lround(level_of(field_of(image, x, y, whole), whole.length));
	case PIXEL_MONO10:
		return field_of(image, x, y, whole) ? 0xffffffff : 0xff000000;
	case PIXEL_MONO01:
		return field_of(image, x, y, whole) ? 0xff000000 : 0xffffffff;
	case PIXEL_INDEXED:
		return entry(image, field_of(image, x, y, whole));
	case PIXEL_HAM:
		return ham_colour(image, x, y);
	case PIXEL_YUV:
		return yuv_colour(image, x, y, adjustment);
	default:
		return fields_colour(image, x, y);
	}
}
