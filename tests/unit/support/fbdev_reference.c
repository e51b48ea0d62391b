/*
 * Reads /dev/fb0 as a program would, by the screen information alone. FOURCC formats are read
 * with kernel/pixel, which has references of its own; all else shares no code with the kernel.
 */
#include "tests/unit/support/fbdev_reference.h"

#include <stdlib.h>

#include "kernel/pixel/image.h"
#include "tests/unit/support/rig.h"

#define WHITE 0xffffff

static struct fb_var_screeninfo var;
static struct fb_fix_screeninfo fix;
static uint8_t *contents;
static uint16_t palette[3][256];

static uint32_t bit_at(size_t offset, uint32_t x)
{
	return contents[offset + x / 8] >> (7 - x % 8) & 1;
}

static uint32_t value_at(uint32_t x, uint32_t y)
{
	size_t line = (size_t)y * fix.line_length;
	uint32_t bits = var.bits_per_pixel, value = 0;

	if (fix.type == FB_TYPE_PLANES) {
		for (size_t i = 0; i < bits; i++)
			value |= bit_at(i * fix.line_length * var.yres_virtual + line, x) << i;
	} else if (fix.type == FB_TYPE_INTERLEAVED_PLANES) {
		size_t block = x / 8 / fix.type_aux;

		for (size_t i = 0; i < bits; i++)
			value |= bit_at(line + (block * bits + i) * fix.type_aux,
					x % (8 * fix.type_aux))
				 << i;
	} else if (bits < 8) {
		uint32_t shift = x * bits % 8;

		if (var.nonstd & FB_NONSTD_REV_PIX_IN_B)
			shift = 8 - bits - shift;
		value = contents[line + x * bits / 8] >> shift & (BIT(bits) - 1);
	} else {
		memcpy(&value, contents + line + (size_t)x * (bits / 8), bits / 8);
	}
	return value;
}

static uint32_t field_of(uint32_t value, const struct fb_bitfield *field)
{
	uint32_t result = 0;

	for (uint32_t i = 0; i < field->length; i++)
		result |= (value >> (field->offset + i) & 1)
			  << (field->msb_right ? field->length - 1 - i : i);
	return result;
}

static uint32_t widen(uint32_t value, uint32_t bits)
{
	uint32_t level = 0;

	for (uint32_t i = 0; bits && i < 8; i++)
		level = level << 1 | (value >> (bits - 1 - i % bits) & 1);
	return level;
}

static uint32_t entry(uint32_t index)
{
	return palette[0][index] >> 8 << 16 | (palette[1][index] & 0xff00) | palette[2][index] >> 8;
}

static uint32_t ham_colour(uint32_t x, uint32_t y)
{
	static const unsigned shifts[] = { [1] = 0, [2] = 16, [3] = 8 };
	uint32_t bits = var.bits_per_pixel == 6 ? 4 : 6, colour = entry(0);

	for (uint32_t i = 0; i <= x; i++) {
		uint32_t action = value_at(i, y) >> bits, data = value_at(i, y) & (BIT(bits) - 1);

		colour = action ? (colour & ~(0xffU << shifts[action])) | widen(data, bits)
										  << shifts[action]
				: entry(data);
	}
	return colour;
}

static uint32_t colour_of_fields(uint32_t value)
{
	const struct fb_bitfield *fields[] = { &var.red, &var.green, &var.blue };
	uint32_t colour = 0;

	for (int c = 0; c < 3; c++) {
		uint32_t bits = fields[c]->length, field = field_of(value, fields[c]);

		colour <<= 8;
		if (fix.visual == FB_VISUAL_DIRECTCOLOR)
			colour |= palette[c][field >> (bits - MIN(bits, 8))] >> 8;
		else
			colour |= widen(field, bits);
	}
	return colour;
}

static uint32_t fourcc_colour(uint32_t x, uint32_t y)
{
	struct pixel_format format;
	struct pixel_image image;
	uint32_t colour;

	HOST_REQUIRE(pixel_format_of_fourcc(var.grayscale, var.colorspace, &format),
		     "an unknown FOURCC was granted");
	pixel_image_init(&image, &format, var.xres_virtual, var.yres_virtual, contents);
	HOST_REQUIRE(pixel_image_pad(&image, fix.line_length) <= fix.smem_len,
		     "a wrong line_length");
	pixel_read(&image, x, y, 1, &colour);
	return colour & WHITE;
}

static uint32_t colour_at(uint32_t x, uint32_t y)
{
	if (fix.visual == FB_VISUAL_FOURCC)
		return fourcc_colour(x, y);
	if (var.nonstd & FB_NONSTD_HAM)
		return ham_colour(x, y);
	switch (fix.visual) {
	case FB_VISUAL_MONO01:
		return value_at(x, y) ? 0 : WHITE;
	case FB_VISUAL_MONO10:
		return value_at(x, y) ? WHITE : 0;
	case FB_VISUAL_TRUECOLOR:
	case FB_VISUAL_DIRECTCOLOR:
		return colour_of_fields(value_at(x, y));
	default:
		return var.bits_per_pixel > 8 ? colour_of_fields(value_at(x, y))
					      : entry(value_at(x, y));
	}
}

static unsigned quarter_turns_clockwise(void)
{
	return var.rotate < 4 ? var.rotate : 4 - var.rotate / 90;
}

/* How many entries of the framebuffer's palette the device must show exactly; 0 if it need not. */
static uint32_t shared_entries(void)
{
	uint32_t format = fake->mode->layer_infos[0].format;
	uint32_t depth = format == FB_FORMAT_INDEX8 ? 8 : fake->mode->layer_count;
	bool indexed = (fix.visual == FB_VISUAL_PSEUDOCOLOR && !(var.nonstd & FB_NONSTD_HAM));

	if (format != FB_FORMAT_INDEX8 && format != FB_FORMAT_BIT_PLANE)
		return 0;
	return indexed && fake->ops.set_palette && depth >= var.bits_per_pixel ? 1U << depth : 0;
}

static int level(uint32_t colour, int component)
{
	return (int)(colour >> 8 * component & 0xff);
}

/* Black, unless the device shows a palette that has none. */
static uint32_t border_colour(void)
{
	uint32_t darkest = 0;
	int least = INT32_MAX;

	for (uint32_t i = 0; i < shared_entries(); i++) {
		int length = 0;

		for (int c = 0; c < 3; c++)
			length += level(entry(i), c) * level(entry(i), c);
		if (length < least)
			darkest = entry(i);
		least = MIN(least, length);
	}
	return darkest;
}

static uint32_t expected_pixel(uint32_t x, uint32_t y, bool rounded_up)
{
	unsigned turns = quarter_turns_clockwise();
	uint32_t width = turns % 2 ? var.yres : var.xres, height = turns % 2 ? var.xres : var.yres;

	x -= rounded_up ? 0 : (fake->width - width) / 2;
	y -= (fake->height - height) / 2;
	if (x >= width || y >= height)
		return border_colour();
	const uint32_t across[] = { x, y, width - 1 - x, height - 1 - y };

	return colour_at(var.xoffset + across[turns],
			 (var.yoffset + across[(turns + 1) % 4]) % var.yres_virtual);
}

static int distance(uint32_t a, uint32_t b)
{
	int most = 0;

	for (int c = 0; c < 3; c++)
		most = MAX(most, abs(level(a, c) - level(b, c)));
	return most;
}

static bool is_close(uint32_t shown, uint32_t wanted)
{
	uint32_t luma = (299 * level(wanted, 2) + 587 * level(wanted, 1) + 114 * level(wanted, 0));

	if (shared_entries())
		return shown == wanted;
	switch (fake->mode->layer_infos[0].format) {
	case FB_FORMAT_MONO8 ... FB_FORMAT_MONO64:
		return distance(shown, luma / 1000 * 0x010101) <= 2;
	case FB_FORMAT_RGB565:
	case FB_FORMAT_XRGB1555:
		return distance(shown, wanted) <= 7;
	case FB_FORMAT_INDEX8: /* half of the widest step in the colour cube, and a little */
		return distance(shown, wanted) <= 64;
	case FB_FORMAT_BIT_PLANE: /* all sets of colours have black */
		return wanted || !shown;
	case FB_FORMAT_ASCII:
	case FB_FORMAT_VGA_CHAR:
		return true;
	default:
		return shown == wanted;
	}
}

static void read_device(void)
{
	var = get_var();
	fix = get_fix();
	contents = realloc(contents, fix.smem_len);
	HOST_REQUIRE(program_pread(fb0, contents, fix.smem_len, 0) == fix.smem_len, "a short read");
	for (uint32_t i = 0; i < 256; i++)
		program_ioctl(
			fb0, FBIOGETCMAP,
			&(struct fb_cmap){ i, 1, palette[0] + i, palette[1] + i, palette[2] + i });
}

static const char *difference(bool rounded_up)
{
	static char text[256];

	for (uint32_t y = 0; fix.type != FB_TYPE_TEXT && y < fake->height; y++)
		for (uint32_t x = 0; x < fake->width; x++) {
			if (is_close(fake_pixel(fake, x, y), expected_pixel(x, y, rounded_up)))
				continue;
			snprintf(text, sizeof(text),
				 "(%u, %u) of %ux%u in format %u is %06x, not %06x: "
				 "%ux%u of %ux%u at (%u, %u), "
				 "%u bpp, grayscale %#x, nonstd %#x, rotate %u",
				 x, y, fake->width, fake->height, fake->mode->layer_infos[0].format,
				 fake_pixel(fake, x, y), expected_pixel(x, y, rounded_up), var.xres,
				 var.yres, var.xres_virtual, var.yres_virtual, var.xoffset,
				 var.yoffset, var.bits_per_pixel, var.grayscale, var.nonstd,
				 var.rotate);
			return text;
		}
	return NULL;
}

const char *fbdev_reference_difference(void)
{
	read_device();
	bool sideways = quarter_turns_clockwise() % 2;
	uint32_t width = sideways ? var.yres : var.xres, height = sideways ? var.xres : var.yres;
	bool could_be_custom = fake->ops.set_custom && fake->height == height &&
			       fake->width == ROUND_UP(width, fake->config.width_step);

	if (fake->index == (ssize_t)fake->mode_count)
		return difference(true);
	/* A pinned mode of just the custom one's size stands in for it. */
	return could_be_custom && !difference(true) ? NULL : difference(false);
}
