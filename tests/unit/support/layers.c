/* Builds AICFB layers on the rig. */
#include "tests/unit/support/layers.h"

#include <fcntl.h>
#include <math.h>

struct scene scene;
struct layer_image base;

/* The test's copies, which stay until the next start. */
static uint8_t copies[16 * MIB];
static size_t copied_bytes;

static void add_plane(struct layer_image *image, unsigned plane, int fd, size_t bytes)
{
	assert_true(range_fits(copied_bytes, bytes, sizeof(copies)));
	image->layer.planes[plane] = copies + copied_bytes;
	copied_bytes += bytes;
	image->bytes[plane] = bytes;
	image->mappings[plane] = map_file(fd, bytes);
	layer_scribble(image, plane, 0, bytes);
}

void layers_start(const struct fake_config *config)
{
	rig_start(config);
	copied_bytes = 0;
	scene = (struct scene){ .properties = { 50, 50, 50, 50 },
				.alpha = { UI, true, AICFB_PIXEL_ALPHA_MODE, 255 },
				.key = { UI } };
	base = (struct layer_image){ .layer.data.layer_id = UI };
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_CONFIG, &base.layer.data));
	add_plane(&base, 0, fb0, get_fix().smem_len);
	expect_layer(&base);
}

int allocate_dma_buf(size_t bytes)
{
	struct dma_heap_allocation_data allocation = { .len = bytes, .fd_flags = O_RDWR };
	int heap = program_open("/dev/dma_heap/reserved");

	assert_ok(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &allocation));
	program_close(heap);
	return (int)allocation.fd;
}

struct layer_image layer_create(uint32_t format, int width, int height, unsigned padding_bytes)
{
	struct layer_image image = { .layer.data = { .enable = true, .layer_id = VIDEO } };
	struct mpp_buf *buf = &image.layer.data.buf;

	*buf = (struct mpp_buf){ MPP_DMA_BUF_FD, .size = { width, height }, .format = format };
	for (unsigned plane = 0; plane < AICFB_PLANE_NUM; plane++) {
		struct mpp_size size = scene_plane_size(format, plane, buf->size);
		size_t stride = ROUND_UP(size.width + padding_bytes, scene_stride_step(format));

		if (!size.height)
			break;
		buf->stride[plane] = plane < 2 ? stride : 0;
		buf->fd[plane] = allocate_dma_buf(stride * size.height);
		add_plane(&image, plane, buf->fd[plane], stride * size.height);
	}
	return image;
}

struct layer_image window_create(uint32_t format, unsigned window, struct mpp_rect area)
{
	struct layer_image image = layer_create(format, area.width, area.height, 0);

	image.layer.data.layer_id = UI;
	image.layer.data.rect_id = window;
	image.layer.data.pos = (struct mpp_point){ area.x, area.y };
	image.layer.data.buf.flags = MPP_BUF_PAN_DISPLAY_DMABUF;
	return image;
}

void layer_scribble(const struct layer_image *image, unsigned plane, size_t offset, size_t bytes)
{
	uint8_t *copy = (uint8_t *)image->layer.planes[plane] + offset;

	random_fill(copy, bytes);
	assert_ok(copy_to_user(image->mappings[plane] + offset, copy, bytes));
}

void layer_close(const struct layer_image *image)
{
	for (unsigned plane = 0; plane < AICFB_PLANE_NUM && image->bytes[plane]; plane++) {
		host_unmap(image->mappings[plane]);
		assert_ok(program_close(image->layer.data.buf.fd[plane]));
	}
}

void expect_layer(const struct layer_image *image)
{
	const struct aicfb_layer_data *data = &image->layer.data;

	*(data->layer_id == VIDEO ? &scene.video : &scene.windows[data->rect_id]) = image->layer;
}

void show_layer(const struct layer_image *image)
{
	struct aicfb_layer_data data = image->layer.data;

	assert_ok(program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG, &data));
	expect_layer(image);
}

long send_list(const struct aicfb_layer_data *layers, uint32_t count)
{
	struct {
		uint32_t count;
		struct aicfb_layer_data layers[AICFB_LIST_MAX + 1];
	} list = { count };

	memcpy(list.layers, layers, count * sizeof(*layers));
	return program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG_LISTS, &list);
}

void assert_screen_shows_scene(void)
{
	host_advance(RIG_REFRESH_NS);
	for (uint32_t at = 0; at < fake->width * fake->height; at++) {
		uint32_t x = at % fake->width, y = at / fake->width, shown = fake_pixel(fake, x, y);
		struct scene_range range = scene_pixel(&scene, (int)x, (int)y);

		for (int c = 0; c < 3; c++) {
			int level = (int)(shown >> (16 - 8 * c) & 0xff);

			if (level < round(range.low[c]) || level > round(range.high[c]))
				fail_msg("%c of (%u, %u) is %d, not from %.1f to %.1f", "RGB"[c], x,
					 y, level, range.low[c], range.high[c]);
		}
	}
}
