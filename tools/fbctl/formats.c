/* The table of fbctl's format names. Bit fields and V4L2 codes come from kernel/pixel. */
#include "tools/fbctl/formats.h"

#include <stdio.h>
#include <string.h>

#include "kernel/fbdev/format.h"
#include "kernel/lib/base.h"
#include "kernel/pixel/named.h"

struct format {
	char name[24];
	char description[56];
	struct pixel_format pixel; /* only its depth and its bit fields, if it has any */
	uint32_t grayscale, nonstd;
};

/* clang-format off */
#define RGB(name, fields) { name, "truecolor", { fields }, 0, 0 }
#define DIRECT(name, fields) { name, "directcolor", { fields }, 0, FB_NONSTD_DIRECTCOLOR }
#define PLAIN(name, what, depth, grey, nonstd) { name, what, { .bits = (depth) }, grey, nonstd }
#define BIT_PLANES(n) \
	PLAIN("planar" #n, "bit planes, one after another", n, 0, FB_NONSTD_PLANES), \
	PLAIN("ilbm" #n, "bit planes, interleaved by lines", n, 0, FB_NONSTD_INTERLEAVED_LINES), \
	PLAIN("iplan" #n, "bit planes, interleaved by words", n, 0, FB_NONSTD_INTERLEAVED_WORDS)
/* clang-format on */
#define REVERSED FB_NONSTD_REV_PIX_IN_B

static const struct format legacy_formats[] = {
	RGB("xrgb8888", PIXEL_XRGB8888),
	RGB("argb8888", PIXEL_ARGB8888),
	RGB("xbgr8888", PIXEL_XBGR8888),
	RGB("abgr8888", PIXEL_ABGR8888),
	RGB("rgbx8888", PIXEL_RGBX8888),
	RGB("rgba8888", PIXEL_RGBA8888),
	RGB("bgrx8888", PIXEL_BGRX8888),
	RGB("bgra8888", PIXEL_BGRA8888),
	RGB("xrgb2101010", PIXEL_XRGB2101010),
	RGB("rgb888", PIXEL_RGB888),
	RGB("bgr888", PIXEL_BGR888),
	RGB("rgb666", PIXEL_RGB666),
	RGB("rgb565", PIXEL_RGB565),
	RGB("bgr565", PIXEL_BGR565),
	RGB("xrgb1555", PIXEL_XRGB1555),
	RGB("argb1555", PIXEL_ARGB1555),
	RGB("xrgb4444", PIXEL_XRGB4444),
	RGB("argb4444", PIXEL_ARGB4444),
	RGB("rgb332", PIXEL_RGB332),
	DIRECT("direct8888", PIXEL_XRGB8888),
	DIRECT("direct565", PIXEL_RGB565),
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

/* RGB and grey codes get the prefix "v4l2-", because their plain names select bit-field formats. */
static struct format of_fourcc(const struct pixel_fourcc *fourcc)
{
	struct format format = { .pixel.bits = fourcc->format.bits, .grayscale = fourcc->code };
	uint32_t letters = fourcc->code & INT32_MAX;

	snprintf(format.name, sizeof(format.name), "%s%s",
		 fourcc->format.model == PIXEL_YUV ? "" : "v4l2-", fourcc->name);
	snprintf(format.description, sizeof(format.description), "FOURCC '%.4s'%s",
		 (const char *)&letters, letters == fourcc->code ? "" : " with bit 31 set");
	return format;
}

/* Returns false past the last format. */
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
		printf("%-20s%2u bpp  %s\n", format.name, format.pixel.bits, format.description);
}

static void describe(const struct format *format, struct fb_var_screeninfo *var)
{
	var->grayscale = format->grayscale;
	var->nonstd = format->nonstd;
	fbdev_describe_format(&format->pixel, var);
}

bool choose_format(const char *name, struct fb_var_screeninfo *var)
{
	struct format format;

	for (size_t i = 0; nth_format(i, &format); i++) {
		if (!strcasecmp(name, format.name)) {
			describe(&format, var);
			return true;
		}
	}
	return false;
}

struct pixel_format pixel_format_of(const struct fb_var_screeninfo *var)
{
	struct pixel_format format = { 0 };

	fbdev_format_of_var(var, NULL, &format);
	return format;
}

const char *nth_format_name(size_t index)
{
	static struct format format;

	return nth_format(index, &format) ? format.name : NULL;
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

static bool same_format(const struct fb_var_screeninfo *a, const struct fb_var_screeninfo *b)
{
	const struct fb_bitfield a_fields[] = { a->red, a->green, a->blue, a->transp };
	const struct fb_bitfield b_fields[] = { b->red, b->green, b->blue, b->transp };

	return a->bits_per_pixel == b->bits_per_pixel && a->grayscale == b->grayscale &&
	       a->nonstd == b->nonstd && !memcmp(a_fields, b_fields, sizeof(a_fields));
}

const char *format_name(const struct fb_var_screeninfo *var)
{
	static struct format format;
	struct fb_var_screeninfo current = *var, named;

	/* Indexed and grey formats report three equal bit fields, which the table does not have. */
	if (var->red.offset == var->green.offset)
		current.red = current.green = current.blue = current.transp =
			(struct fb_bitfield){ 0 };
	for (size_t i = 0; nth_format(i, &format); i++) {
		describe(&format, &named);
		if (same_format(&current, &named))
			return format.name;
	}
	return "custom";
}
