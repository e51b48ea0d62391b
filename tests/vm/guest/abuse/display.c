/*
 * The display ioctls that workers make. Each argument starts valid and is then corrupted a little.
 */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "tests/vm/guest/abuse/abuse.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

/* Small images keep the run fast. Corruption produces the large sizes. */
#define SIDE 64
#define BUFFER_BYTES (SIDE * SIDE * 4 * 2)
#define LIST_ENTRIES 3

struct layer_list {
	uint32_t count;
	struct aicfb_layer_data layers[LIST_ENTRIES];
};

static long some_dma_buf(void)
{
	return FD_BUFFER + below(BUFFERS);
}

static void fill_var(void *argument)
{
	struct fb_var_screeninfo *var = argument;

	var->xres = SIDE + below(2 * SIDE);
	var->yres = SIDE + below(2 * SIDE);
	var->xres_virtual = var->xres + ONE_OF(0, 0, 9);
	var->yres_virtual = var->yres * ONE_OF(1, 2);
	var->bits_per_pixel = ONE_OF(1, 2, 4, 6, 8, 15, 16, 24, 32, 32, 32);
	var->rotate = one_in(4) ? below(4) : 0;
	var->activate = one_in(4) ? FB_ACTIVATE_NOW : FB_ACTIVATE_TEST;
	if (one_in(4))
		var->nonstd = BIT(ONE_OF(0, 1, 8, 9, 10, 12, 13, 14, 15));
	else if (one_in(3))
		var->grayscale =
			ONE_OF(1, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_YUV420,
			       V4L2_PIX_FMT_NV24, V4L2_PIX_FMT_RGB565X, V4L2_PIX_FMT_Y16);
}

static void fill_pan(void *argument)
{
	struct fb_var_screeninfo *var = argument;

	var->xoffset = one_in(3) ? below(10) : 0;
	var->yoffset = one_in(2) ? below(2 * SIDE) : 0;
	var->vmode = one_in(3) ? FB_VMODE_YWRAP : 0;
}

static uint16_t *some_channel(void)
{
	return (uint16_t *)(one_in(20) ? edge_pointer() : (long)scratch + below(SCRATCH_BYTES / 2));
}

/* Corrupts only the numbers, because a corrupt pointer could point anywhere in the worker. */
static void fill_cmap(void *argument)
{
	struct fb_cmap *cmap = argument;

	cmap->start = ONE_OF(0, 0, 1, 255);
	cmap->len = ONE_OF(1, 2, 16, 256);
	corrupt(cmap, offsetof(struct fb_cmap, red));
	cmap->red = some_channel();
	cmap->green = some_channel();
	cmap->blue = some_channel();
	cmap->transp = one_in(2) ? some_channel() : NULL;
}

static void fill_layer(void *argument)
{
	struct aicfb_layer_data *layer = argument;
	struct mpp_buf *picture = &layer->buf;
	bool video = one_in(2);

	layer->enable = !one_in(4);
	layer->layer_id = video ? AICFB_LAYER_TYPE_VIDEO : AICFB_LAYER_TYPE_UI;
	layer->rect_id = video ? 0 : below(AICFB_WINDOW_NUM);
	layer->pos.x = below(SIDE);
	layer->pos.y = below(SIDE);
	if (video && one_in(2)) {
		layer->scale_size.width = 2 + below(2 * SIDE);
		layer->scale_size.height = 2 + below(2 * SIDE);
	}
	picture->size.width = 2 + below(SIDE - 1);
	picture->size.height = 2 + below(SIDE - 1);
	picture->crop_en = one_in(3);
	picture->crop = (struct mpp_rect){ 2, 2, SIDE / 2, SIDE / 2 };
	picture->format = ONE_OF(0, 0, video ? MPP_FMT_YUV420P : 0);
	picture->format += below(picture->format ? 12 : MPP_FMT_BGRA_4444 + 1);
	if (video && one_in(8))
		picture->format = MPP_FMT_YUV420_64x32_TILE + below(4);
	picture->flags = below(4);
	picture->flags |= ONE_OF(0, MPP_BUF_IS_PREMULTIPLY, MPP_BUF_PAN_DISPLAY_DMABUF);
	for (int plane = 0; plane < AICFB_PLANE_NUM; plane++) {
		picture->fd[plane] = some_dma_buf();
		picture->stride[plane] = SIDE * 4;
	}
}

static void fill_layer_by_address(void *argument)
{
	struct aicfb_layer_data *layer = argument;
	struct dma_buf_info added = { .fd = some_dma_buf() };
	struct fb_fix_screeninfo fix = { 0 };
	bool in_fbdev = one_in(2);

	fill_layer(layer);
	ioctl(FD_FBDEV, FBIOGET_FSCREENINFO, &fix);
	ioctl(FD_FBDEV, AICFB_ADD_DMABUF, &added);
	layer->buf.buf_type = MPP_PHY_ADDR;
	for (int plane = 0; plane < AICFB_PLANE_NUM; plane++)
		layer->buf.phy_addr[plane] = (in_fbdev ? fix.smem_start : added.phy_addr) +
					     ONE_OF(0, 0, 1, PAGE_BYTES, BUFFER_BYTES - 1);
}

/* The two layouts differ only before `stride`. */
static void fill_documented_layer(void *argument)
{
	struct aicfb_layer_data_doc *documented = argument;
	struct aicfb_layer_data layer = { 0 };

	fill_layer(&layer);
	memcpy(documented, &layer, offsetof(struct aicfb_layer_data, buf));
	memcpy(documented->buf.dmabuf_fd, layer.buf.fd,
	       sizeof(layer.buf) - offsetof(struct mpp_buf, fd));
}

static void fill_list(void *argument)
{
	struct layer_list *list = argument;

	list->count = 1 + below(LIST_ENTRIES);
	for (size_t i = 0; i < LIST_ENTRIES; i++)
		fill_layer(&list->layers[i]);
}

/* Also fills the argument of the colour key ioctls, and of those that only name a layer. */
static void fill_alpha(void *argument)
{
	struct aicfb_alpha_config *alpha = argument;

	alpha->layer_id = AICFB_LAYER_TYPE_UI;
	alpha->enable = one_in(2);
	alpha->mode = below(3);
	alpha->value = below(256);
}

static void fill_ui_layer_id(void *argument)
{
	((struct aicfb_layer_data *)argument)->layer_id = AICFB_LAYER_TYPE_UI;
}

static void fill_properties(void *argument)
{
	for (size_t i = 0; i < sizeof(struct aicfb_disp_prop) / sizeof(uint32_t); i++)
		((uint32_t *)argument)[i] = below(101);
}

/* Also fills the argument of the gamma ioctl. */
static void fill_matrix(void *argument)
{
	struct aicfb_ccm_config *matrix = argument;

	matrix->enable = one_in(4);
	for (size_t i = 0; i < ARRAY_SIZE(matrix->ccm_table); i++)
		matrix->ccm_table[i] = below(1024) - 512;
}

static void fill_buffer_info(void *argument)
{
	((struct dma_buf_info *)argument)->fd = some_dma_buf();
}

static long request(long fd, long number, void *argument, size_t bytes)
{
	long pointer = place(argument, bytes);

	return call(SYS_ioctl, one_in(30) ? some_fd() : fd, number, pointer, 0, 0, 0);
}

static long run_ioctl(const struct action *action)
{
	uint64_t argument[sizeof(struct layer_list) / sizeof(uint64_t) + 1] = { 0 };

	if ((uint32_t)action->number == AICFB_GET_SCREENINFO && !may_pin_mode)
		return -1;
	if (action->fill)
		action->fill(argument);
	if (action->fill != fill_cmap)
		corrupt(argument, action->bytes);
	return request(FD_FBDEV, action->number, argument, action->bytes);
}

static long run_blank(const struct action *action)
{
	return call(SYS_ioctl, FD_FBDEV, FBIOBLANK, one_in(4) ? below(7) - 1 : 0, 0, 0, 0);
}

static long allocate_buffer(long wanted_fd, bool corrupted)
{
	struct dma_heap_allocation_data data = { .len = BUFFER_BYTES, .fd_flags = O_RDWR };

	if (corrupted)
		corrupt(&data, sizeof(data));

	long result = call(SYS_ioctl, FD_HEAP, DMA_HEAP_IOCTL_ALLOC, (long)&data, 0, 0, 0);

	return result ? result : keep_as(data.fd, wanted_fd);
}

static long run_allocate(const struct action *action)
{
	return allocate_buffer(some_dma_buf(), true);
}

static long run_buffer_sync(const struct action *action)
{
	struct dma_buf_sync sync = { below(9) };

	return request(some_dma_buf(), DMA_BUF_IOCTL_SYNC, &sync, sizeof(sync));
}

static long run_sysfs_write(const struct action *action)
{
	static const char *const forms[] = { "%ld", "%ld\n", "%ldx%ld", "%ldx%ld-16", "%ld,%ld" };
	long first = one_in(10) ? edge_number() : below(ONE_OF(2, 4, 40, 200));
	long second = below(200);
	char text[64];
	int bytes = snprintf(text, sizeof(text), PICK(forms), first, second);
	int fd = open(action->name, O_WRONLY);
	long result = call(SYS_write, fd, place(text, bytes), bytes, 0, 0, 0);

	close(fd);
	return result;
}

static long run_board_setting(const struct action *action)
{
	static const char *const settings[][2] = {
		{ "/sys/kernel/backlight", "0 40 0" },
		{ "/sys/kernel/backlight", "0 200 1" },
		{ "/sys/kernel/backlight", "0 0 0" },
		{ "/sys/kernel/input/encoder", "on" },
		{ "/sys/kernel/input/encoder", "off" },
		{ "/sys/kernel/input/script", "cw\nbutton 1\nhold 1\nbutton 0\nccw" },
	};
	const char *const *setting = PICK(settings);
	int fd = open(setting[0], O_WRONLY), bytes = (int)strlen(setting[1]);
	long result = call(SYS_write, fd, place(setting[1], bytes), bytes, 0, 0, 0);

	close(fd);
	return result;
}

static long run_reopen(const struct action *action)
{
	keep_as(open("/dev/dma_heap/system", O_RDWR), FD_HEAP);
	return keep_as(open("/dev/fb0", O_RDWR), FD_FBDEV);
}

/* clang-format off */
#define IOCTL(request, how_often, type, filler) \
	{ .name = #request, .weight = (how_often), .run = run_ioctl, .number = (request), \
	  .fill = (filler), .bytes = sizeof(type) }
#define SYSFS(path, how_often) OWN(path, how_often, run_sysfs_write)

const struct action display_actions[] = {
	IOCTL(FBIOGET_VSCREENINFO, 20, struct fb_var_screeninfo, NULL),
	IOCTL(FBIOPUT_VSCREENINFO, 40, struct fb_var_screeninfo, fill_var),
	IOCTL(FBIOGET_FSCREENINFO, 20, struct fb_fix_screeninfo, NULL),
	IOCTL(FBIOGETCMAP, 20, struct fb_cmap, fill_cmap),
	IOCTL(FBIOPUTCMAP, 15, struct fb_cmap, fill_cmap),
	IOCTL(FBIOPAN_DISPLAY, 25, struct fb_var_screeninfo, fill_pan),
	IOCTL(FBIO_WAITFORVSYNC, 2, uint32_t, NULL),
	IOCTL(AICFB_GET_LAYER_NUM, 5, struct aicfb_layer_num, NULL),
	IOCTL(AICFB_GET_LAYER_CAPABILITY, 10, struct aicfb_layer_capability, NULL),
	IOCTL(AICFB_GET_LAYER_CONFIG, 20, struct aicfb_layer_data, fill_ui_layer_id),
	IOCTL(AICFB_UPDATE_LAYER_CONFIG, 60, struct aicfb_layer_data, fill_layer),
	IOCTL(AICFB_UPDATE_LAYER_CONFIG, 20, struct aicfb_layer_data, fill_layer_by_address),
	IOCTL(AICFB_GET_LAYER_CONFIG_DOC, 5, struct aicfb_layer_data_doc, NULL),
	IOCTL(AICFB_UPDATE_LAYER_CONFIG_DOC, 15, struct aicfb_layer_data_doc, fill_documented_layer),
	IOCTL(AICFB_UPDATE_LAYER_CONFIG_LISTS, 30, struct layer_list, fill_list),
	IOCTL(AICFB_GET_ALPHA_CONFIG, 10, struct aicfb_alpha_config, fill_alpha),
	IOCTL(AICFB_UPDATE_ALPHA_CONFIG, 10, struct aicfb_alpha_config, fill_alpha),
	IOCTL(AICFB_GET_CK_CONFIG, 5, struct aicfb_ck_config, fill_alpha),
	IOCTL(AICFB_UPDATE_CK_CONFIG, 5, struct aicfb_ck_config, fill_alpha),
	IOCTL(AICFB_GET_CK_CONFIG_LINUX, 5, struct aicfb_ck_config, fill_alpha),
	IOCTL(AICFB_UPDATE_CK_CONFIG_LINUX, 5, struct aicfb_ck_config, fill_alpha),
	IOCTL(AICFB_GET_SCREEN_SIZE, 5, struct mpp_size, NULL),
	IOCTL(AICFB_GET_FB_LAYER_CONFIG, 10, struct aicfb_layer_data, NULL),
	IOCTL(AICFB_PAN_DISPLAY, 10, uint32_t, NULL),
	IOCTL(AICFB_ADD_DMABUF, 15, struct dma_buf_info, fill_buffer_info),
	IOCTL(AICFB_RM_DMABUF, 15, struct dma_buf_info, fill_buffer_info),
	IOCTL(AICFB_TO_DMABUF_FD, 3, struct dma_buf_info, NULL),
	IOCTL(AICFB_SET_DISP_PROP, 10, struct aicfb_disp_prop, fill_properties),
	IOCTL(AICFB_GET_DISP_PROP, 5, struct aicfb_disp_prop, NULL),
	IOCTL(AICFB_GET_SCREENINFO, 1, struct aicfb_screeninfo, NULL),
	IOCTL(AICFB_POWERON, 5, uint32_t, NULL),
	IOCTL(AICFB_POWEROFF, 1, uint32_t, NULL),
	IOCTL(AICFB_UPDATE_CCM_CONFIG, 8, struct aicfb_ccm_config, fill_matrix),
	IOCTL(AICFB_GET_CCM_CONFIG, 5, struct aicfb_ccm_config, NULL),
	IOCTL(AICFB_UPDATE_GAMMA_CONFIG, 8, struct aicfb_gamma_config, fill_matrix),
	IOCTL(AICFB_GET_GAMMA_CONFIG, 5, struct aicfb_gamma_config, NULL),
	OWN("FBIOBLANK", 5, run_blank),
	OWN("DMA_HEAP_IOCTL_ALLOC", 15, run_allocate),
	OWN("DMA_BUF_IOCTL_SYNC", 10, run_buffer_sync),
	OWN("reopen", 10, run_reopen),
	SYSFS("/sys/fbdev/fb0/mode", 3),
	SYSFS("/sys/fbdev/fb0/info", 10),
	SYSFS("/sys/class/graphics/fb0/bits_per_pixel", 1),
	SYSFS("/sys/class/graphics/fb0/virtual_size", 1),
	SYSFS("/sys/class/graphics/fb0/pan", 3),
	SYSFS("/sys/class/graphics/fb0/rotate", 1),
	SYSFS("/sys/class/graphics/fb0/blank", 1),
	SYSFS("/sys/class/backlight/backlight/brightness", 3),
	SYSFS("/sys/class/backlight/backlight/bl_power", 3),
	OWN("backlight_and_encoder", 4, run_board_setting),
	{ NULL },
};
/* clang-format on */

void open_display(void)
{
	run_reopen(NULL);
	for (int i = 0; i < BUFFERS; i++)
		allocate_buffer(FD_BUFFER + i, false);
}
