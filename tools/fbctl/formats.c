/* The table of format names. The V4L2 codes and their names come from kernel/pixel. */
#include "tools/fbctl/formats.h"

#include <stdio.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "kernel/pixel/format.h"

struct format {
	char name[24];
	char description[56];
	uint32_t bits, grayscale, nonstd;
	struct fb_bitfield fields[4]; /* red, green, blue, alpha; all zero where there are none */
};

/* clang-format off */
#define FIELDS(r, r_bits, g, g_bits, b, b_bits, a, a_bits) \
	{ { r, r_bits, 0 }, { g, g_bits, 0 }, { b, b_bits, 0 }, { a, a_bits, 0 } }
#define RGB(name, bits, ...) { name, "truecolor", bits, 0, 0, FIELDS(__VA_ARGS__) }
#define DIRECT(name, bits, ...) \
	{ name, "directcolor", bits, 0, FB_NONSTD_DIRECTCOLOR, FIELDS(__VA_ARGS__) }
#define PLAIN(name, what, bits, grey, nonstd) { name, what, bits, grey, nonstd, { { 0 } } }
#define BIT_PLANES(n) \
	PLAIN("planar" #n, "bit planes, one after another", n, 0, FB_NONSTD_PLANES), \
	PLAIN("ilbm" #n, "bit planes, interleaved by lines", n, 0, FB_NONSTD_INTERLEAVED_LINES), \
	PLAIN("iplan" #n, "bit planes, interleaved by words", n, 0, FB_NONSTD_INTERLEAVED_WORDS)
/* clang-format on */
#define REVERSED FB_NONSTD_REV_PIX_IN_B

static const struct format legacy_formats[] = {
	RGB("xrgb8888", 32, 16, 8, 8, 8, 0, 8, 0, 0),
	RGB("argb8888", 32, 16, 8, 8, 8, 0, 8, 24, 8),
	RGB("xbgr8888", 32, 0, 8, 8, 8, 16, 8, 0, 0),
	RGB("abgr8888", 32, 0, 8, 8, 8, 16, 8, 24, 8),
	RGB("rgbx8888", 32, 24, 8, 16, 8, 8, 8, 0, 0),
	RGB("rgba8888", 32, 24, 8, 16, 8, 8, 8, 0, 8),
	RGB("bgrx8888", 32, 8, 8, 16, 8, 24, 8, 0, 0),
	RGB("bgra8888", 32, 8, 8, 16, 8, 24, 8, 0, 8),
	RGB("xrgb2101010", 32, 20, 10, 10, 10, 0, 10, 0, 0),
	RGB("rgb888", 24, 16, 8, 8, 8, 0, 8, 0, 0),
	RGB("bgr888", 24, 0, 8, 8, 8, 16, 8, 0, 0),
	RGB("rgb666", 24, 12, 6, 6, 6, 0, 6, 0, 0),
	RGB("rgb565", 16, 11, 5, 5, 6, 0, 5, 0, 0),
	RGB("bgr565", 16, 0, 5, 5, 6, 11, 5, 0, 0),
	RGB("xrgb1555", 16, 10, 5, 5, 5, 0, 5, 0, 0),
	RGB("argb1555", 16, 10, 5, 5, 5, 0, 5, 15, 1),
	RGB("xrgb4444", 16, 8, 4, 4, 4, 0, 4, 0, 0),
	RGB("argb4444", 16, 8, 4, 4, 4, 0, 4, 12, 4),
	RGB("rgb332", 8, 5, 3, 2, 3, 0, 2, 0, 0),
	DIRECT("direct8888", 32, 16, 8, 8, 8, 0, 8, 0, 0),
	DIRECT("direct565", 16, 11, 5, 5, 6, 0, 5, 0, 0),
	PLAIN("pal8", "palette", 8, 0, 0),
	PLAIN("pal4", "palette", 4, 0, 0),
	PLAIN("pal2", "palette", 2, 0, 0),
	PLAIN("pal4-rev", "palette, first pixel in the high bits", 4, 0, REVERSED),
	PLAIN("pal2-rev", "palette, first pixel in the high bits", 2, 0, REVERSED),
	PLAIN("static8", "fixed palette", 8, 0, FB_NONSTD_STATIC_PSEUDOCOLOR),
	PLAIN("static4", "fixed palette", 4, 0, FB_NONSTD_STATIC_PSEUDOCOLOR),
	PLAIN("static2", "fixed palette", 2, 0, FB_NONSTD_STATIC_PSEUDOCOLOR),
	PLAIN("grey16", "grey", 16, 1, 0),
	PLAIN("grey8", "grey", 8, 1, 0),
	PLAIN("grey4", "grey", 4, 1, 0),
	PLAIN("grey2", "grey", 2, 1, 0),
	PLAIN("grey4-rev", "grey, first pixel in the high bits", 4, 1, REVERSED),
	PLAIN("grey2-rev", "grey, first pixel in the high bits", 2, 1, REVERSED),
	PLAIN("mono10", "1 is white", 1, 0, 0),
	PLAIN("mono01", "1 is black", 1, 0, FB_NONSTD_MONO01),
	PLAIN("mono10-rev", "1 is white, first pixel in the high bit", 1, 0, REVERSED),
	PLAIN("mono01-rev", "1 is black, first pixel in the high bit", 1, 0,
	      FB_NONSTD_MONO01 | REVERSED),
	PLAIN("mono10-2", "all ones are white", 2, 0, FB_NONSTD_MONO10),
	PLAIN("mono10-4", "all ones are white", 4, 0, FB_NONSTD_MONO10),
	PLAIN("mono10-8", "all ones are white", 8, 0, FB_NONSTD_MONO10),
	PLAIN("mono01-2", "all ones are black", 2, 0, FB_NONSTD_MONO01),
	PLAIN("mono01-4", "all ones are black", 4, 0, FB_NONSTD_MONO01),
	PLAIN("mono01-8", "all ones are black", 8, 0, FB_NONSTD_MONO01),
	PLAIN("planar1", "one bit plane, 1 is white", 1, 0, FB_NONSTD_PLANES),
	BIT_PLANES(2),
	BIT_PLANES(3),
	BIT_PLANES(4),
	BIT_PLANES(5),
	BIT_PLANES(6),
	BIT_PLANES(7),
	BIT_PLANES(8),
	PLAIN("ham6", "hold and modify, in bit planes", 6, 0, FB_NONSTD_HAM | FB_NONSTD_PLANES),
	PLAIN("ham8", "hold and modify, in bit planes", 8, 0, FB_NONSTD_HAM | FB_NONSTD_PLANES),
	PLAIN("ham8-packed", "hold and modify", 8, 0, FB_NONSTD_HAM),
};

static const struct {
	const char *name;
	uint32_t value;
} colorspaces[] = {
	{ "bt601", V4L2_COLORSPACE_SMPTE170M },
	{ "bt709", V4L2_COLORSPACE_REC709 },
	{ "bt2020", V4L2_COLORSPACE_BT2020 },
	{ "jpeg", V4L2_COLORSPACE_JPEG },
};

/* RGB and grey get a prefix, since their plain names mean the bit fields that programs expect. */
static struct format of_fourcc(const struct pixel_fourcc *fourcc)
{
	struct format format = { .bits = fourcc->format.bits, .grayscale = fourcc->code };
	uint32_t letters = fourcc->code & INT32_MAX;

	snprintf(format.name, sizeof(format.name), "%s%s",
		 fourcc->format.model == PIXEL_YUV ? "" : "v4l2-", fourcc->name);
	snprintf(format.description, sizeof(format.description), "FOURCC '%.4s'%s",
		 (const char *)&letters, letters == fourcc->code ? "" : " with bit 31 set");
	return format;
}

/* False after the last. */
static bool nth_format(size_t index, struct format *format)
{
	if (index >= ARRAY_SIZE(legacy_formats) + pixel_fourcc_count)
		return false;
	*format = index < ARRAY_SIZE(legacy_formats)
			  ? legacy_formats[index]
			  : of_fourcc(&pixel_fourccs[index - ARRAY_SIZE(legacy_formats)]);
	return true;
}

void list_formats(void)
{
	struct format format;

	for (size_t i = 0; nth_format(i, &format); i++)
		printf("%-20s%2u bpp  %s\n", format.name, format.bits, format.description);
}

bool choose_format(const char *name, struct fb_var_screeninfo *var)
{
	struct format format;

	for (size_t i = 0; nth_format(i, &format); i++) {
		if (strcasecmp(name, format.name) != 0)
			continue;
		var->bits_per_pixel = format.bits;
		var->grayscale = format.grayscale;
		var->nonstd = format.nonstd;
		var->red = format.fields[0];
		var->green = format.fields[1];
		var->blue = format.fields[2];
		var->transp = format.fields[3];
		return true;
	}
	return false;
}

bool choose_colorspace(const char *name, struct fb_var_screeninfo *var)
{
	for (size_t i = 0; i < ARRAY_SIZE(colorspaces); i++) {
		if (!strcasecmp(name, colorspaces[i].name)) {
			var->colorspace = colorspaces[i].value;
			return true;
		}
	}
	return false;
}

const char *format_name(const struct fb_var_screeninfo *var)
{
	static struct format format;
	struct fb_bitfield fields[] = { var->red, var->green, var->blue, var->transp };

	/* An index or a grey level is reported as three equal fields. */
	if (var->red.offset == var->green.offset)
		memset(fields, 0, sizeof(fields));
	for (size_t i = 0; nth_format(i, &format); i++) {
		if (format.bits == var->bits_per_pixel && format.grayscale == var->grayscale &&
		    format.nonstd == var->nonstd && !memcmp(format.fields, fields, sizeof(fields)))
			return format.name;
	}
	return "custom";
}
