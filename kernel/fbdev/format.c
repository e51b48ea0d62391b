/* Reads and writes the format fields of struct fb_var_screeninfo. */
#include "kernel/fbdev/format.h"
#include "kernel/lib/base.h"
#include "kernel/pixel/named.h"

#define DEPTH_LIMIT 32
#define INDEX_BITS_LIMIT 8
#define GREY_BITS_LIMIT 16

/* A nonstd flag that selects a layout or a colour model. At most one of each kind may be set. */
struct choice {
	uint32_t flag;
	uint8_t value;
};

static const struct choice layouts[] = {
	{ FB_NONSTD_PLANES, PIXEL_PLANES },
	{ FB_NONSTD_INTERLEAVED_LINES, PIXEL_PLANES_BY_LINE },
	{ FB_NONSTD_INTERLEAVED_WORDS, PIXEL_PLANES_BY_WORD },
	{ 0 },
};

static const struct choice models[] = {
	{ FB_NONSTD_HAM, PIXEL_HAM },
	{ FB_NONSTD_DIRECTCOLOR, PIXEL_DIRECT },
	{ FB_NONSTD_STATIC_PSEUDOCOLOR, PIXEL_INDEXED },
	{ FB_NONSTD_MONO01, PIXEL_MONO01 },
	{ FB_NONSTD_MONO10, PIXEL_MONO10 },
	{ 0 },
};

/* A depth's default is the first of these that is at least as deep. */
static const struct {
	uint32_t depth;
	struct pixel_format format;
} defaults[] = {
	{ 15, { PIXEL_XRGB1555 } },
	{ 16, { PIXEL_RGB565 } },
	{ 24, { PIXEL_RGB888 } },
	{ DEPTH_LIMIT, { PIXEL_XRGB8888 } },
};

/* Finds the first choice whose flag is set, and clears that flag. Returns false if none is set. */
static bool take_choice(const struct choice *choices, uint32_t *flags, uint8_t *value)
{
	for (; choices->flag; choices++) {
		if (*flags & choices->flag) {
			*flags &= ~choices->flag;
			*value = choices->value;
			return true;
		}
	}
	return false;
}

static uint8_t stored_bits(uint32_t depth)
{
	return (uint8_t)(depth > INDEX_BITS_LIMIT ? ROUND_UP(depth, 8) : depth);
}

static bool take_field(struct fb_bitfield from, uint32_t depth, struct pixel_field *to)
{
	if (from.length)
		*to = (struct pixel_field){ (uint8_t)from.offset, (uint8_t)from.length,
					    from.msb_right != 0 };
	return !from.length || range_fits(from.offset, from.length, depth);
}

/* Returns false unless the bit fields of `var` describe a valid format. */
static bool take_fields(const struct fb_var_screeninfo *var, struct pixel_format *format)
{
	uint32_t depth = var->bits_per_pixel;

	*format = (struct pixel_format){ .model = PIXEL_RGB, .bits = stored_bits(depth) };
	if (!take_field(var->red, depth, &format->red) ||
	    !take_field(var->green, depth, &format->green) ||
	    !take_field(var->blue, depth, &format->blue) ||
	    !take_field(var->transp, depth, &format->alpha))
		return false;
	/* Programs that want a palette often give its width as one field's length. */
	if (depth <= INDEX_BITS_LIMIT &&
	    (!var->red.length || !var->green.length || !var->blue.length))
		return false;
	return (var->red.length || var->green.length || var->blue.length) &&
	       pixel_format_valid(format);
}

static bool is_left_over(const struct pixel_format *format, const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous)
{
	struct pixel_format old, asked = *format;

	if (!previous || previous->bits_per_pixel == var->bits_per_pixel ||
	    !take_fields(previous, &old))
		return false;
	asked.bits = old.bits;
	for (size_t i = 0; i < ARRAY_SIZE(defaults); i++)
		if (pixel_format_equal(&old, &defaults[i].format))
			return pixel_format_equal(&asked, &old);
	return false;
}

/* Returns false if no bit fields were given and the depth has no RGB default. */
static bool rgb_format(const struct fb_var_screeninfo *var,
		       const struct fb_var_screeninfo *previous, struct pixel_format *format)
{
	size_t i = 0;

	if (take_fields(var, format) && !is_left_over(format, var, previous))
		return true;
	while (defaults[i].depth < var->bits_per_pixel)
		i++;
	*format = defaults[i].format;
	return var->bits_per_pixel > INDEX_BITS_LIMIT;
}

static bool legacy_format(const struct fb_var_screeninfo *var,
			  const struct fb_var_screeninfo *previous, struct pixel_format *format)
{
	uint32_t depth = var->bits_per_pixel, flags = var->nonstd & ~FB_NONSTD_REV_PIX_IN_B;
	uint8_t layout = PIXEL_PACKED, model = PIXEL_RGB;

	take_choice(layouts, &flags, &layout);
	take_choice(models, &flags, &model);
	if (flags || !depth || depth > (var->grayscale ? GREY_BITS_LIMIT : DEPTH_LIMIT))
		return false;
	if (var->grayscale && (model == PIXEL_HAM || model == PIXEL_DIRECT))
		return false;

	if (!var->grayscale && layout == PIXEL_PACKED &&
	    (model == PIXEL_RGB || model == PIXEL_DIRECT) && rgb_format(var, previous, format)) {
		format->model = model;
		return true;
	}
	if (model == PIXEL_RGB && depth == 1)
		model = PIXEL_MONO10;
	else if (model == PIXEL_RGB || model == PIXEL_INDEXED)
		model = var->grayscale ? PIXEL_GREY : PIXEL_INDEXED;
	*format = (struct pixel_format){ .model = model,
					 .layout = layout,
					 .bits = stored_bits(depth) };
	if (depth > INDEX_BITS_LIMIT)
		return model == PIXEL_GREY && !(var->nonstd & ~FB_NONSTD_REV_PIX_IN_B);
	if (layout == PIXEL_PACKED)
		return model == PIXEL_HAM || 8 % depth == 0;
	return depth == 1 || (model != PIXEL_MONO01 && model != PIXEL_MONO10);
}

bool fbdev_format_of_var(const struct fb_var_screeninfo *var,
			 const struct fb_var_screeninfo *previous, struct pixel_format *format)
{
	if (var->grayscale > 1)
		return pixel_format_of_fourcc(var->grayscale, var->colorspace, format);
	if (!legacy_format(var, previous, format))
		return false;
	format->high_bits_first = (var->nonstd & FB_NONSTD_REV_PIX_IN_B) &&
				  format->layout == PIXEL_PACKED && 4 % format->bits == 0;
	return pixel_format_valid(format);
}

static struct fb_bitfield bitfield_of(struct pixel_field field)
{
	return (struct fb_bitfield){ field.offset, field.length, field.msb_right };
}

void fbdev_describe_format(const struct pixel_format *format, struct fb_var_screeninfo *var)
{
	var->bits_per_pixel = format->bits;
	var->red = var->green = var->blue = var->transp = (struct fb_bitfield){ 0 };
	if (var->grayscale > 1)
		return;
	var->grayscale |= format->model == PIXEL_GREY;
	var->nonstd |= format->layout == PIXEL_PLANES ? FB_NONSTD_PLANES : 0;
	if (format->model != PIXEL_RGB && format->model != PIXEL_DIRECT) {
		var->red.length = var->green.length = var->blue.length = format->bits;
		return;
	}
	var->red = bitfield_of(format->red);
	var->green = bitfield_of(format->green);
	var->blue = bitfield_of(format->blue);
	var->transp = bitfield_of(format->alpha);
}

static uint32_t visual_of(const struct pixel_format *format, const struct fb_var_screeninfo *var)
{
	static const uint8_t visuals[] = {
		[PIXEL_RGB] = FB_VISUAL_TRUECOLOR,
		[PIXEL_DIRECT] = FB_VISUAL_DIRECTCOLOR,
		[PIXEL_GREY] = FB_VISUAL_STATIC_PSEUDOCOLOR,
		[PIXEL_MONO10] = FB_VISUAL_MONO10,
		[PIXEL_MONO01] = FB_VISUAL_MONO01,
		[PIXEL_INDEXED] = FB_VISUAL_PSEUDOCOLOR,
		[PIXEL_HAM] = FB_VISUAL_PSEUDOCOLOR,
	};

	if (var->grayscale > 1)
		return FB_VISUAL_FOURCC;
	if (format->bits > INDEX_BITS_LIMIT && format->model == PIXEL_GREY)
		return FB_VISUAL_TRUECOLOR; /* no colour map is that long */
	if (var->nonstd & FB_NONSTD_STATIC_PSEUDOCOLOR)
		return FB_VISUAL_STATIC_PSEUDOCOLOR;
	return visuals[format->model];
}

void fbdev_describe_layout(const struct pixel_format *format, const struct fb_var_screeninfo *var,
			   struct fb_fix_screeninfo *fix)
{
	fix->visual = visual_of(format, var);
	fix->type = var->grayscale > 1 ? FB_TYPE_FOURCC : FB_TYPE_PACKED_PIXELS;
	fix->type_aux = 0;
	if (format->layout == PIXEL_PLANES)
		fix->type = FB_TYPE_PLANES;
	if (format->layout == PIXEL_PLANES_BY_LINE || format->layout == PIXEL_PLANES_BY_WORD) {
		fix->type = FB_TYPE_INTERLEAVED_PLANES;
		fix->type_aux = format->layout == PIXEL_PLANES_BY_WORD
					? sizeof(uint16_t)
					: fix->line_length / format->bits;
	}
}

bool fbdev_image_of_var(struct pixel_image *image, const struct fb_var_screeninfo *var,
			uint32_t line_length, void *base)
{
	struct pixel_format format;

	if (!fbdev_format_of_var(var, NULL, &format))
		return false;
	pixel_image_init(image, &format, var->xres_virtual, var->yres_virtual, base);
	pixel_image_pad(image, line_length);
	return true;
}
