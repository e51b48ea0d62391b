/* Describing modes: the layer formats, and the helpers that drivers list their modes with. */
#include "kernel/fb/describe.h"

static const struct layer_format {
	const char *name;
	uint8_t bits;
	uint8_t depth; /* as people count it in WxH-BPP */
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

static const struct fb_size usual_sizes[FB_USUAL_SIZE_COUNT] = {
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

unsigned int fb_mode_depth(const struct fb_mode_info *mode)
{
	unsigned int depth = 0;

	for (uint32_t i = 0; i < mode->layer_count; i++)
		depth += layer_formats[mode->layer_infos[i].format].depth;
	return depth;
}

static bool layer_valid(const struct fb_layer_info *layer, uint64_t buffer_size)
{
	bool by_column = layer->order == FB_ORDER_COLUMN_MAJOR;
	uint64_t along = by_column ? layer->height : layer->width;
	uint64_t lines = by_column ? layer->width : layer->height;
	unsigned int bits = fb_format_bits(layer->format);
	uint64_t line_bytes;

	if (!bits || (!by_column && layer->order != FB_ORDER_ROW_MAJOR))
		return false;
	if (!along || !lines || along > FB_SIZE_LIMIT || lines > FB_SIZE_LIMIT)
		return false;
	if (layer->stride > buffer_size || layer->pitch > buffer_size || layer->stride < bits / 8)
		return false;
	line_bytes = bits == 1 ? DIV_ROUND_UP(along, 8) : (along - 1) * layer->stride + bits / 8;
	return layer->pitch >= line_bytes &&
	       range_fits(layer->offset, (lines - 1) * layer->pitch + line_bytes, buffer_size);
}

bool fb_mode_valid(const struct fb_mode_info *mode)
{
	if (!mode->layer_count || mode->layer_count > FB_LAYER_LIMIT ||
	    mode->buffer_size > PORT_REGION_MAX_BYTES)
		return false;
	for (uint32_t i = 0; i < mode->layer_count; i++) {
		const struct fb_layer_info *layer = &mode->layer_infos[i];

		if (!layer_valid(layer, mode->buffer_size) ||
		    layer->width != mode->layer_infos[0].width ||
		    layer->height != mode->layer_infos[0].height)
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
		for (size_t s = 0; s < ARRAY_SIZE(usual_sizes); s++) {
			struct fb_packed_mode mode =
				fb_packed_mode(range->formats[f], usual_sizes[s], 0);

			if (!fb_size_equal(usual_sizes[s], range->preferred) &&
			    in_range(range, &mode))
				modes[count++] = mode;
		}
	}
	return count;
}
