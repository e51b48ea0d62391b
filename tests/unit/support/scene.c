/* The floating-point reference for AICFB scenes. */
#include "tests/unit/support/scene.h"

#include <math.h>
#include <string.h>

#define STAGE_TOLERANCE 2.0
#define TILE_BYTES 2048

/* Components from the high bit down. */
static const struct rgb_format {
	const char *order, *bits;
} rgb_formats[SCENE_RGB_FORMATS] = {
	{ "ARGB", "8888" }, { "ABGR", "8888" }, { "RGBA", "8888" }, { "BGRA", "8888" },
	{ "XRGB", "8888" }, { "XBGR", "8888" }, { "RGBX", "8888" }, { "BGRX", "8888" },
	{ "RGB", "888" },   { "BGR", "888" },	{ "ARGB", "1555" }, { "ABGR", "1555" },
	{ "RGBA", "5551" }, { "BGRA", "5551" }, { "RGB", "565" },   { "BGR", "565" },
	{ "ARGB", "4444" }, { "ABGR", "4444" }, { "RGBA", "4444" }, { "BGRA", "4444" },
};

static const struct yuv_format {
	uint32_t code;
	int planes, across, down; /* how many pixels share their chroma */
	const char *order;	  /* of the bytes in the plane that has more than one kind */
	int tile_width;
} yuv_formats[SCENE_FORMATS - SCENE_RGB_FORMATS] = {
	{ MPP_FMT_YUV420P, 3, 2, 2 },
	{ MPP_FMT_NV12, 2, 2, 2, "UV" },
	{ MPP_FMT_NV21, 2, 2, 2, "VU" },
	{ MPP_FMT_YUV422P, 3, 2, 1 },
	{ MPP_FMT_NV16, 2, 2, 1, "UV" },
	{ MPP_FMT_NV61, 2, 2, 1, "VU" },
	{ MPP_FMT_YUYV, 1, 2, 1, "YUYV" },
	{ MPP_FMT_YVYU, 1, 2, 1, "YVYU" },
	{ MPP_FMT_UYVY, 1, 2, 1, "UYVY" },
	{ MPP_FMT_VYUY, 1, 2, 1, "VYUY" },
	{ MPP_FMT_YUV400, 1, 1, 1 },
	{ MPP_FMT_YUV444P, 3, 1, 1 },
	{ MPP_FMT_YUV420_64x32_TILE, 2, 2, 2, "UV", 64 },
	{ MPP_FMT_YUV420_128x16_TILE, 2, 2, 2, "UV", 128 },
	{ MPP_FMT_YUV422_64x32_TILE, 2, 2, 1, "UV", 64 },
	{ MPP_FMT_YUV422_128x16_TILE, 2, 2, 1, "UV", 128 },
};

struct colour {
	double rgb[3], alpha;
};

/* NULL for an RGB format. */
static const struct yuv_format *yuv_format(uint32_t code)
{
	for (size_t i = 0; i < ARRAY_SIZE(yuv_formats); i++)
		if (yuv_formats[i].code == code)
			return &yuv_formats[i];
	return NULL;
}

static int rgb_bits(uint32_t format)
{
	int bits = 0;

	for (const char *digit = rgb_formats[format].bits; *digit; digit++)
		bits += *digit - '0';
	return bits;
}

uint32_t scene_format(unsigned nth)
{
	return nth < SCENE_RGB_FORMATS ? nth : yuv_formats[nth - SCENE_RGB_FORMATS].code;
}

unsigned scene_stride_step(uint32_t format)
{
	return yuv_format(format) ? MAX(yuv_format(format)->tile_width, 1) : 1;
}

struct mpp_size scene_plane_size(uint32_t format, unsigned plane, struct mpp_size size)
{
	const struct yuv_format *yuv = yuv_format(format);

	if ((int)plane >= (yuv ? yuv->planes : 1))
		return (struct mpp_size){ 0, 0 };
	if (!yuv)
		return (struct mpp_size){ size.width * rgb_bits(format) / 8, size.height };
	size = (struct mpp_size){ ROUND_DOWN(size.width, yuv->across),
				  ROUND_DOWN(size.height, yuv->down) };
	if (plane)
		size = (struct mpp_size){ size.width / yuv->across, size.height / yuv->down };
	if (yuv->order && (int)plane == yuv->planes - 1)
		size.width *= 2;
	if (yuv->tile_width)
		size = (struct mpp_size){ ROUND_UP(size.width, yuv->tile_width),
					  ROUND_UP(size.height, TILE_BYTES / yuv->tile_width) };
	return size;
}

static int byte_at(const struct scene_layer *layer, int plane, size_t column, size_t row)
{
	const struct yuv_format *yuv = yuv_format(layer->data.buf.format);
	size_t stride = layer->data.buf.stride[MIN(plane, 1)];

	if (!yuv || !yuv->tile_width)
		return layer->planes[plane][row * stride + column];
	size_t width = yuv->tile_width, height = TILE_BYTES / width;
	size_t tile = row / height * (stride / width) + column / width;

	return layer->planes[plane][tile * TILE_BYTES + row % height * width + column % width];
}

static struct colour rgb_sample(const struct scene_layer *layer, int x, int y)
{
	const struct rgb_format *format = &rgb_formats[layer->data.buf.format];
	int bytes = rgb_bits(layer->data.buf.format) / 8;
	struct colour colour = { .alpha = 255 };
	uint32_t word = 0;

	for (int i = 0; i < bytes; i++) /* the first component ends up at the top */
		word = word >> 8 | (uint32_t)byte_at(layer, 0, x * bytes + i, y) << 24;
	for (int i = 0; format->order[i]; i++) {
		unsigned bits = format->bits[i] - '0', level = 0;

		for (unsigned bit = 0; bit < 8; bit++) /* widened by repeating */
			level = level << 1 | word << bit % bits >> 31;
		word <<= bits;
		if (format->order[i] == 'A')
			colour.alpha = level;
		for (int c = 0; c < 3; c++)
			if (format->order[i] == "RGB"[c])
				colour.rgb[c] = level;
	}
	return colour;
}

static int component(const struct scene_layer *layer, char name, int x, int y)
{
	const struct yuv_format *yuv = yuv_format(layer->data.buf.format);
	const char *found = yuv->order ? strchr(yuv->order, name) : NULL;

	if (found)
		return byte_at(layer, yuv->planes - 1,
			       x / 2 * strlen(yuv->order) + (found - yuv->order) +
				       (name == 'Y' ? x % 2 * 2 : 0),
			       y / yuv->down);
	if (name == 'Y')
		return byte_at(layer, 0, x, y);
	if (yuv->planes == 1)
		return 128;
	return byte_at(layer, name == 'U' ? 1 : 2, x / yuv->across, y / yuv->down);
}

static double clamp_level(double level)
{
	return CLAMP(level, 0, 255);
}

static struct colour yuv_sample(const struct scene_layer *layer, const struct aicfb_disp_prop *set,
				int x, int y)
{
	double b = set->bright * 128 / 100.0 - 64, c = (set->contrast * 180 / 100.0 + 38) / 128;
	double s = (set->saturation * 128 / 100.0 + 64) / 128;
	double h = (set->hue * 58 / 100.0 - 29) * M_PI / 180;
	double u = component(layer, 'U', x, y) - 128, v = component(layer, 'V', x, y) - 128;
	double luma = c * (component(layer, 'Y', x, y) - 16) + 16 + 2 * b;
	double pb = c * s * (u * cos(h) + v * sin(h)), pr = c * s * (v * cos(h) - u * sin(h));
	bool bt709 = layer->data.buf.flags & 1, full_range = layer->data.buf.flags & 2;
	double kr = bt709 ? 0.2126 : 0.299, kb = bt709 ? 0.0722 : 0.114;

	if (!full_range) {
		luma = (luma - 16) * 255 / 219;
		pb *= 255.0 / 224;
		pr *= 255.0 / 224;
	}
	double red = luma + 2 * (1 - kr) * pr, blue = luma + 2 * (1 - kb) * pb;
	double green = (luma - kr * red - kb * blue) / (1 - kr - kb);

	return (struct colour){ { clamp_level(red), clamp_level(green), clamp_level(blue) }, 255 };
}

static struct mpp_rect crop_of(const struct mpp_buf *buf)
{
	const struct yuv_format *yuv = yuv_format(buf->format);
	int across = yuv ? yuv->across : 1, down = yuv ? yuv->down : 1;
	struct mpp_rect crop = { 0, 0, buf->size.width, buf->size.height };

	if (buf->crop_en)
		crop = buf->crop;
	crop.x = ROUND_DOWN(crop.x, across);
	crop.y = ROUND_DOWN(crop.y, down);
	crop.width = ROUND_DOWN(MIN(crop.width, buf->size.width - crop.x), across);
	crop.height = ROUND_DOWN(MIN(crop.height, buf->size.height - crop.y), down);
	return crop;
}

static void allow_for_a_stage(struct scene_range *range)
{
	for (int c = 0; c < 3; c++) {
		range->low[c] = clamp_level(range->low[c] - STAGE_TOLERANCE);
		range->high[c] = clamp_level(range->high[c] + STAGE_TOLERANCE);
	}
}

static void draw_video(const struct scene *scene, int x, int y, struct scene_range *range)
{
	const struct scene_layer *video = &scene->video;
	bool yuv = yuv_format(video->data.buf.format), scaled = video->data.scale_size.width;
	struct mpp_rect crop = crop_of(&video->data.buf);
	int width = scaled ? video->data.scale_size.width : crop.width;
	int height = scaled ? video->data.scale_size.height : crop.height;

	x -= video->data.pos.x;
	y -= video->data.pos.y;
	if (x < 0 || y < 0 || x >= width || y >= height)
		return;
	double from_x = CLAMP((x + 0.5) * crop.width / width - 0.5, 0, crop.width - 1);
	double from_y = CLAMP((y + 0.5) * crop.height / height - 0.5, 0, crop.height - 1);

	for (int row = (int)from_y; row <= ceil(from_y); row++)
		for (int column = (int)from_x; column <= ceil(from_x); column++) {
			double share = (1 - fabs(from_x - column)) * (1 - fabs(from_y - row));
			struct colour colour =
				yuv ? yuv_sample(video, &scene->properties, crop.x + column,
						 crop.y + row)
				    : rgb_sample(video, crop.x + column, crop.y + row);

			for (int c = 0; c < 3; c++)
				range->high[c] = range->low[c] += share * colour.rgb[c];
		}
	for (int stages = yuv + scaled; stages; stages--)
		allow_for_a_stage(range);
}

static void draw_window(const struct scene *scene, int index, int x, int y,
			struct scene_range *range)
{
	const struct scene_layer *window = &scene->windows[index];
	struct mpp_rect crop = crop_of(&window->data.buf);

	x -= window->data.pos.x;
	y -= window->data.pos.y;
	if (x < 0 || y < 0 || x >= crop.width || y >= crop.height)
		return;
	struct colour ui = rgb_sample(window, crop.x + x, crop.y + y);
	uint32_t rgb = (uint32_t)(ui.rgb[0] * 65536 + ui.rgb[1] * 256 + ui.rgb[2]);

	if (scene->key.enable && rgb == (scene->key.value & 0xffffff))
		return;
	const struct aicfb_alpha_config *alpha = &scene->alpha;
	bool counts = index || scene->video.data.enable || scene->alpha_requested;
	bool by_pixel = alpha->enable && alpha->mode != AICFB_GLOBAL_ALPHA_MODE && counts;
	bool by_value = alpha->enable && alpha->mode != AICFB_PIXEL_ALPHA_MODE;
	double global = by_value ? alpha->value / 255.0 : 1;
	double opacity = global * (by_pixel ? ui.alpha / 255 : 1);
	double gain = window->data.buf.flags & MPP_BUF_IS_PREMULTIPLY ? global : opacity;

	for (int c = 0; c < 3; c++) {
		range->low[c] = clamp_level(ui.rgb[c] * gain + range->low[c] * (1 - opacity));
		range->high[c] = clamp_level(ui.rgb[c] * gain + range->high[c] * (1 - opacity));
	}
	if (opacity < 1)
		allow_for_a_stage(range);
}

static void apply_matrix(const int32_t *row, struct scene_range *range)
{
	struct scene_range in = *range;

	for (int c = 0; c < 3; c++, row += 4) {
		double low = row[3], high = row[3];

		for (int from = 0; from < 3; from++) {
			low += fmin(row[from] * in.low[from], row[from] * in.high[from]) / 256;
			high += fmax(row[from] * in.low[from], row[from] * in.high[from]) / 256;
		}
		range->low[c] = clamp_level(low);
		range->high[c] = clamp_level(high);
	}
	allow_for_a_stage(range);
}

static double gamma_of(const uint32_t words[16], double level)
{
	int i = MIN((int)(level * 63 / 255), 62);
	double left = words[i / 4] >> i % 4 * 8 & 0xff;
	double right = words[(i + 1) / 4] >> (i + 1) % 4 * 8 & 0xff;

	return left + (right - left) * (level * 63 / 255 - i);
}

static void apply_gamma(const struct aicfb_gamma_config *gamma, struct scene_range *range)
{
	for (int c = 0; c < 3; c++) {
		int first = (int)range->low[c], last = (int)ceil(range->high[c]);

		range->low[c] = 255;
		range->high[c] = 0;
		for (int level = first; level <= last; level++) {
			range->low[c] = fmin(range->low[c], gamma_of(gamma->gamma_lut[c], level));
			range->high[c] = fmax(range->high[c], gamma_of(gamma->gamma_lut[c], level));
		}
	}
	allow_for_a_stage(range);
}

struct scene_range scene_pixel(const struct scene *scene, int x, int y)
{
	struct scene_range range = { 0 };

	if (scene->video.data.enable)
		draw_video(scene, x, y, &range);
	for (int i = 0; i < AICFB_WINDOW_NUM; i++)
		if (scene->windows[i].data.enable)
			draw_window(scene, i, x, y, &range);
	if (scene->matrix.enable)
		apply_matrix(scene->matrix.ccm_table, &range);
	if (scene->gamma.enable)
		apply_gamma(&scene->gamma, &range);
	return range;
}
