/* Mode descriptions: the table of layer formats, validation, and helpers for listing modes. */
#include "kernel/fb/describe.h"

#include "kernel/pixel/format.h"

static const struct layer_format {
	const char *name;
	uint8_t bits;
	uint8_t depth; /* the BPP of WxH-BPP */
} layer_formats[] = {
	[FB_FORMAT_RGBA32] = { "RGBA32", 32, 32 },   [FB_FORMAT_BGRA32] = { "BGRA32", 32, 32 },
	[FB_FORMAT_GRBA32] = { "GRBA32", 32, 32 },   [FB_FORMAT_GBRA32] = { "GBRA32", 32, 32 },
	[FB_FORMAT_RBGA32] = { "RBGA32", 32, 32 },   [FB_FORMAT_BRGA32] = { "BRGA32", 32, 32 },
	[FB_FORMAT_MONO8] = { "MONO8", 8, 8 },	     [FB_FORMAT_MONO16] = { "MONO16", 16, 16 },
	[FB_FORMAT_MONO32] = { "MONO32", 32, 32 },   [FB_FORMAT_MONO64] = { "MONO64", 64, 64 },
	[FB_FORMAT_ASCII] = { "ASCII", 8, 8 },	     [FB_FORMAT_VGA_CHAR] = { "VGA_CHAR", 8, 8 },
	[FB_FORMAT_VGA_ATTR] = { "VGA_ATTR", 8, 8 }, [FB_FORMAT_BGR24] = { "BGR24", 24, 24 },
	[FB_FORMAT_RGB565] = { "RGB565", 16, 16 },   [FB_FORMAT_XRGB1555] = { "XRGB1555", 16, 15 },
	[FB_FORMAT_INDEX8] = { "INDEX8", 8, 8 },     [FB_FORMAT_BIT_PLANE] = { "BIT_PLANE", 1, 1 },
};

static const struct fb_size standard_sizes[FB_USUAL_SIZE_COUNT] = {
	{ 320, 200 },	{ 320, 240 },	{ 640, 400 },	{ 640, 480 },
	{ 800, 480 },	{ 800, 600 },	{ 1024, 600 },	{ 1024, 768 },
	{ 1280, 720 },	{ 1280, 800 },	{ 1280, 1024 }, { 1440, 900 },
	{ 1600, 1200 }, { 1920, 1080 }, { 1920, 1200 }, { 2560, 1440 },
};

unsigned int fb_format_bits(uint32_t format)
{
	return format < ARRAY_SIZE(layer_formats) ? layer_formats[format].bits : 0;
}

const char *fb_format_name(uint32_t format)
{
	return layer_formats[format].name;
}

unsigned int fb_format_depth(uint32_t format)
{
	return layer_formats[format].depth;
}

unsigned int fb_mode_depth(const struct fb_mode_info *mode)
{
	unsigned int depth = 0;

	for (uint32_t i = 0; i < mode->layer_count; i++)
		depth += fb_format_depth(mode->layer_infos[i].format);
	return depth;
}

unsigned int fb_mode_planes(const struct fb_mode_info *mode)
{
	unsigned int count = 0;

	for (uint32_t i = 0; fb_mode_format(mode) == FB_FORMAT_BIT_PLANE && i < mode->layer_count;
	     i++)
		count += mode->layer_infos[i].format == FB_FORMAT_BIT_PLANE;
	return count;
}

const uint32_t *fb_mode_palette(const struct fb_mode_info *mode)
{
	static const uint32_t greys[][FB_PALETTE_SIZE] = {
		{ 0xff000000, 0xffffffff },
		{ 0xff000000, 0xff555555, 0xffaaaaaa, 0xffffffff },
	};

	return fb_mode_has_grey_planes(mode) ? greys[fb_mode_planes(mode) - 1]
					     : pixel_default_palette;
}

void fb_layer_normalise(struct fb_layer_info *layer)
{
	uint64_t along = layer->order == FB_ORDER_COLUMN_MAJOR ? layer->height : layer->width;
	bool bit_plane = layer->format == FB_FORMAT_BIT_PLANE;

	if (!layer->stride)
		layer->stride = fb_format_bits(layer->format) / 8;
	if (!layer->pitch)
		layer->pitch = bit_plane ? DIV_ROUND_UP(along, 8) : along * layer->stride;
}

void fb_mode_copy(union fb_any_mode *copy, const struct fb_mode_info *mode)
{
	copy->info.buffer_size = mode->buffer_size;
	copy->info.layer_count = mode->layer_count;
	copy->info.reserved = 0;
	if (mode->layer_count > FB_LAYER_LIMIT)
		return;
	for (uint32_t i = 0; i < mode->layer_count; i++) {
		copy->info.layer_infos[i] = mode->layer_infos[i];
		fb_layer_normalise(&copy->info.layer_infos[i]);
	}
}

static bool within(struct fb_mode_fault *fault, const char *field, uint64_t value, uint64_t min,
		   uint64_t max)
{
	fault->field = field;
	fault->value = value;
	fault->rule = value < min ? "at least" : "at most";
	fault->bound = value < min ? min : max;
	return value >= min && value <= max;
}

/* Each field is checked against the ones already validated, so no arithmetic here can overflow. */
static bool layer_valid(const struct fb_mode_info *mode, const struct fb_layer_info *layer,
			struct fb_mode_fault *fault)
{
	const struct fb_layer_info *first = mode->layer_infos;
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	uint64_t along = by_column ? layer->height : layer->width;
	uint64_t lines = by_column ? layer->width : layer->height;
	uint64_t bytes = mode->buffer_size, line_bytes;
	unsigned int bits = fb_format_bits(layer->format);

	if (!bits) {
		within(fault, "format", layer->format, FB_FORMAT_BGRA32, FB_FORMAT_BGRA32);
		fault->rule = "an FB_FORMAT_, such as";
		return false;
	}
	if (!within(fault, "order", layer->order, FB_ORDER_ROW_MAJOR, FB_ORDER_COLUMN_MAJOR) ||
	    !within(fault, "width", layer->width, MAX(first->width, 1),
		    MIN(first->width, FB_SIZE_LIMIT)) ||
	    !within(fault, "height", layer->height, MAX(first->height, 1),
		    MIN(first->height, FB_SIZE_LIMIT)) ||
	    !within(fault, "stride", layer->stride, bits / 8, bytes))
		return false;
	line_bytes = bits == 1 ? DIV_ROUND_UP(along, 8) : (along - 1) * layer->stride + bits / 8;
	return within(fault, "pitch", layer->pitch, line_bytes, UINT64_MAX) &&
	       within(fault, "buffer_size", bytes, lines * line_bytes, UINT64_MAX) &&
	       within(fault, "pitch", layer->pitch, line_bytes,
		      lines > 1 ? (size_t)(bytes - line_bytes) / (size_t)(lines - 1) : bytes) &&
	       within(fault, "offset", layer->offset, 0,
		      bytes - line_bytes - (lines - 1) * layer->pitch);
}

bool fb_mode_check(const struct fb_mode_info *mode, struct fb_mode_fault *fault)
{
	static const char places[FB_LAYER_LIMIT][sizeof("layer 0: ")] = {
		"layer 0: ", "layer 1: ", "layer 2: ", "layer 3: ",
		"layer 4: ", "layer 5: ", "layer 6: ", "layer 7: ",
	};

	fault->place = "";
	if (!within(fault, "layer_count", mode->layer_count, 1, FB_LAYER_LIMIT) ||
	    !within(fault, "buffer_size", mode->buffer_size, 1, PORT_REGION_MAX_BYTES))
		return false;
	for (uint32_t i = 0; i < mode->layer_count; i++) {
		fault->place = places[i];
		if (!layer_valid(mode, &mode->layer_infos[i], fault))
			return false;
	}
	return true;
}

struct fb_packed_mode fb_packed_mode(uint32_t format, struct fb_size size, size_t pitch_bytes)
{
	size_t pixel_bytes = fb_format_bits(format) / 8;

	if (!pitch_bytes)
		pitch_bytes = size.width * pixel_bytes;
	return (struct fb_packed_mode){
		.buffer_size = pitch_bytes * size.height,
		.layer_count = 1,
		.layer = { .format = format,
			   .order = FB_ORDER_ROW_MAJOR,
			   .width = size.width,
			   .height = size.height,
			   .stride = pixel_bytes,
			   .pitch = pitch_bytes },
	};
}

static bool in_range(const struct fb_mode_range *range, const struct fb_packed_mode *mode)
{
	const struct fb_layer_info *layer = &mode->layer;

	return layer->width >= range->least.width && layer->height >= range->least.height &&
	       layer->width <= range->most.width && layer->height <= range->most.height &&
	       (!range->width_step || layer->width % range->width_step == 0) &&
	       (!range->buffer_limit_bytes || mode->buffer_size <= range->buffer_limit_bytes);
}

size_t fb_list_modes(const struct fb_mode_range *range, struct fb_packed_mode *modes)
{
	size_t count = 0;

	for (size_t f = 0; f < range->format_count; f++) {
		modes[count++] = fb_packed_mode(range->formats[f], range->preferred, 0);
		for (size_t s = 0; s < ARRAY_SIZE(standard_sizes); s++) {
			struct fb_packed_mode mode =
				fb_packed_mode(range->formats[f], standard_sizes[s], 0);

			if (!fb_size_equal(standard_sizes[s], range->preferred) &&
			    in_range(range, &mode))
				modes[count++] = mode;
		}
	}
	return count;
}
