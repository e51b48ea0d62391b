/* Builds AICFB layers on the rig. */
#include "tests/unit/support/layers.h"

#include <fcntl.h>
#include <math.h>

struct scene scene;
struct picture base;

/* The test's copies, which stay until the next start. */
static uint8_t copies[16 * MIB];
static size_t copied_bytes;

static void add_plane(struct picture *picture, unsigned plane, int fd, size_t bytes)
{
	assert_true(range_fits(copied_bytes, bytes, sizeof(copies)));
	picture->layer.planes[plane] = copies + copied_bytes;
	copied_bytes += bytes;
	picture->bytes[plane] = bytes;
	picture->mappings[plane] = map_file(fd, bytes);
	picture_scribble(picture, plane, 0, bytes);
}

void layers_start(const struct fake_config *config)
{
	rig_start(config);
	copied_bytes = 0;
	scene = (struct scene){ .properties = { 50, 50, 50, 50 },
				.alpha = { UI, true, AICFB_PIXEL_ALPHA_MODE, 255 },
				.key = { UI } };
	base = (struct picture){ .layer.data.layer_id = UI };
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_CONFIG, &base.layer.data));
	add_plane(&base, 0, fb0, get_fix().smem_len);
	expect_picture(&base);
}

int allocate_dma_buf(size_t bytes)
{
	struct dma_heap_allocation_data request = { .len = bytes, .fd_flags = O_RDWR };
	int heap = program_open("/dev/dma_heap/reserved");

	assert_ok(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &request));
	program_close(heap);
	return (int)request.fd;
}

struct picture picture_create(uint32_t format, int width, int height, unsigned padding_bytes)
{
	struct picture picture = { .layer.data = { .enable = true, .layer_id = VIDEO } };
	struct mpp_buf *buf = &picture.layer.data.buf;

	*buf = (struct mpp_buf){ MPP_DMA_BUF_FD, .size = { width, height }, .format = format };
	for (unsigned plane = 0; plane < AICFB_PLANE_NUM; plane++) {
		struct mpp_size size = scene_plane_size(format, plane, buf->size);
		size_t stride = ROUND_UP(size.width + padding_bytes, scene_stride_step(format));

		if (!size.height)
			break;
		buf->stride[plane] = plane < 2 ? stride : 0;
		buf->fd[plane] = allocate_dma_buf(stride * size.height);
		add_plane(&picture, plane, buf->fd[plane], stride * size.height);
	}
	return picture;
}

struct picture window_create(uint32_t format, unsigned window, struct mpp_rect area)
{
	struct picture picture = picture_create(format, area.width, area.height, 0);

	picture.layer.data.layer_id = UI;
	picture.layer.data.rect_id = window;
	picture.layer.data.pos = (struct mpp_point){ area.x, area.y };
	picture.layer.data.buf.flags = MPP_BUF_PAN_DISPLAY_DMABUF;
	return picture;
}

void picture_scribble(const struct picture *picture, unsigned plane, size_t offset, size_t bytes)
{
	uint8_t *copy = (uint8_t *)picture->layer.planes[plane] + offset;

	random_fill(copy, bytes);
	assert_ok(copy_to_user(picture->mappings[plane] + offset, copy, bytes));
}

void picture_close(const struct picture *picture)
{
	for (unsigned plane = 0; plane < AICFB_PLANE_NUM && picture->bytes[plane]; plane++) {
		host_unmap(picture->mappings[plane]);
		assert_ok(program_close(picture->layer.data.buf.fd[plane]));
	}
}

void expect_picture(const struct picture *picture)
{
	const struct aicfb_layer_data *data = &picture->layer.data;

	*(data->layer_id == VIDEO ? &scene.video : &scene.windows[data->rect_id]) = picture->layer;
}

void show_picture(const struct picture *picture)
{
	struct aicfb_layer_data data = picture->layer.data;

	assert_ok(program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG, &data));
	expect_picture(picture);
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
