/* Bad AICFB and dma-heap ioctls: each gets its errno and changes nothing. */
#include "tests/unit/support/layers.h"

static struct layer_image video, window;

/* A busy scene, with 64x64 NV12 whose luma plane fills its buffer exactly. */
static void start(void)
{
	layers_start(&rich_driver);
	video = layer_create(MPP_FMT_NV12, 64, 64, 0);
	window = window_create(MPP_FMT_ARGB_8888, 1, (struct mpp_rect){ 10, 20, 32, 32 });
	base.layer.data.buf.crop_en = true;
	base.layer.data.buf.crop = (struct mpp_rect){ 0, 0, RIG_WIDTH, 20 };
	show_layer(&base);
	show_layer(&video);
	show_layer(&window);
	assert_screen_shows_scene();
}

/* The layer with one change is refused, alone and at the end of a list. */
#define assert_layer_refused(image, change, error)                      \
	do {                                                            \
		struct aicfb_layer_data bad = (image).layer.data;       \
                                                                        \
		bad.change;                                             \
		assert_refused(AICFB_UPDATE_LAYER_CONFIG, &bad, error); \
		assert_list_refused(&bad, error);                       \
	} while (0)

static void assert_list_refused(const struct aicfb_layer_data *bad, int error)
{
	struct {
		uint32_t count;
		struct aicfb_layer_data layers[2];
	} list = { 2, { video.layer.data, *bad } };

	list.layers[0].pos.x = 5;
	assert_refused(AICFB_UPDATE_LAYER_CONFIG_LISTS, &list, error);
}

static void a_plane_must_fit_its_buffer(void **state)
{
	start();
	assert_layer_refused(video, buf.size.height = 66, EINVAL);
	assert_layer_refused(video, buf.stride[0] = 65, EINVAL);
	assert_layer_refused(video, buf.stride[0] = 63, EINVAL);
	assert_layer_refused(video, buf.stride[1] = 131, EINVAL);
	assert_layer_refused(video, buf.stride[1] = 0, EINVAL);
	assert_layer_refused(video, buf.format = MPP_FMT_YUV420_128x16_TILE, EINVAL);
	assert_layer_refused(window, buf.size.height = 33, EINVAL);
}

static void sizes_must_be_sane_and_not_overflow(void **state)
{
	start();
	assert_layer_refused(video, buf.stride[0] = UINT32_MAX, EINVAL);
	assert_layer_refused(video, buf.stride[0] = UINT32_MAX / 63 + 1, EINVAL);
	assert_layer_refused(video, buf.size.width = 0, EINVAL);
	assert_layer_refused(video, buf.size.width = 1, EINVAL);
	assert_layer_refused(video, buf.size.width = -64, EINVAL);
	assert_layer_refused(video, buf.size.height = INT32_MAX, EINVAL);
	assert_layer_refused(window, buf.size.width = (1 << 30) + 8, EINVAL);
	assert_layer_refused(video, scale_size = ((struct mpp_size){ -8, 8 }), EINVAL);
	assert_layer_refused(video, scale_size = ((struct mpp_size){ 8, INT32_MAX }), EINVAL);
	struct layer_image wide = layer_create(MPP_FMT_YUV400, 8193, 1, 0);

	assert_layer_refused(wide, enable = true, EINVAL);
}

static void positions_and_crops_must_start_inside(void **state)
{
	start();
	assert_layer_refused(video, pos.x = -1, EINVAL);
	assert_layer_refused(video, pos.y = INT32_MIN, EINVAL);
	assert_layer_refused(video, pos.x = RIG_WIDTH, EINVAL);
	assert_layer_refused(window, pos.y = RIG_HEIGHT, EINVAL);
	video.layer.data.buf.crop_en = true;
	video.layer.data.buf.crop = (struct mpp_rect){ 2, 2, INT32_MAX, INT32_MAX };
	show_layer(&video);
	assert_screen_shows_scene();
	assert_layer_refused(video, buf.crop.x = 64, EINVAL);
	assert_layer_refused(video, buf.crop.y = -2, EINVAL);
	assert_layer_refused(video, buf.crop.width = 0, EINVAL);
	assert_layer_refused(video, buf.crop.height = -2, EINVAL);
}

static void an_address_must_be_the_devices(void **state)
{
	start();
	uint32_t own = get_fix().smem_start, rows = 4 * RIG_WIDTH;

	assert_layer_refused(base, buf.phy_addr[0] = 0, EINVAL);
	assert_layer_refused(base, buf.phy_addr[0] = 0x100000, EINVAL);
	assert_layer_refused(base, buf.phy_addr[0] = UINT32_MAX, EINVAL);
	assert_layer_refused(base, buf.phy_addr[0] = own - 1, EINVAL);
	assert_layer_refused(base, buf.phy_addr[0] = own + rows * (RIG_HEIGHT - 19), EINVAL);
	assert_layer_refused(base, buf.phy_addr[0] = own + rows * RIG_HEIGHT, EINVAL);
}

static void a_descriptor_must_be_a_dma_buf(void **state)
{
	start();
	assert_layer_refused(video, buf.fd[1] = 99, EBADF);
	assert_layer_refused(video, buf.fd[0] = -1, EBADF);
	assert_layer_refused(video, buf.fd[1] = fb0, EINVAL);
	assert_refused(AICFB_ADD_DMABUF, &(struct dma_buf_info){ 99 }, EBADF);
	assert_refused(AICFB_ADD_DMABUF, &(struct dma_buf_info){ fb0 }, EINVAL);
	assert_refused(AICFB_RM_DMABUF, &(struct dma_buf_info){ 99 }, EBADF);
}

static void formats_layers_and_windows_must_be_known(void **state)
{
	struct aicfb_layer_data unknown = { .layer_id = UI, .rect_id = 4 };

	start();
	assert_layer_refused(video, buf.format = 0x14, EINVAL);
	assert_layer_refused(video, buf.format = 0x2c, EINVAL);
	assert_layer_refused(video, buf.format = MPP_FMT_MAX, EINVAL);
	assert_layer_refused(video, buf.format = UINT32_MAX, EINVAL);
	assert_layer_refused(video, buf.buf_type = 2, EINVAL);
	assert_layer_refused(window, buf.format = MPP_FMT_YUYV, EINVAL);
	assert_layer_refused(video, layer_id = 2, EINVAL);
	assert_layer_refused(window, rect_id = 4, EINVAL);
	assert_refused(AICFB_GET_LAYER_CONFIG, &unknown, EINVAL);
	assert_refused(AICFB_GET_LAYER_CAPABILITY, &(struct aicfb_layer_capability){ 2 }, EINVAL);
	assert_refused(AICFB_GET_ALPHA_CONFIG, &(struct aicfb_alpha_config){ 2 }, EINVAL);
	assert_refused(AICFB_GET_CK_CONFIG, &(struct aicfb_ck_config){ 2 }, EINVAL);
	assert_refused(AICFB_GET_LAYER_NUM ^ 1U << 30, &unknown, ENOTTY);
	assert_refused(AICFB_GET_LAYER_CONFIG + (4 << 16), &unknown, ENOTTY);
}

static void windows_must_not_overlap(void **state)
{
	start();
	assert_layer_refused(window, pos.y = 19, EINVAL);
	assert_layer_refused(window, rect_id = 2, EINVAL);
	assert_layer_refused(base, buf.crop_en = false, EINVAL);
}

static void values_must_be_in_range(void **state)
{
	static struct aicfb_alpha_config alphas[] = {
		{ VIDEO, 1, 1, 9 }, { 2, 1, 1, 9 }, { UI, 1, 3, 9 }, { UI, 1, 1, 256 }
	};
	struct aicfb_ck_config key = { VIDEO, 1, 0 };
	struct aicfb_ccm_config matrix = { 1, { [5] = INT32_MIN } };

	start();
	for (size_t i = 0; i < 4; i++) {
		uint32_t properties[4] = { 10, 10, 10, 10 };

		properties[i] = 101;
		assert_refused(AICFB_SET_DISP_PROP, &properties, EINVAL);
		assert_refused(AICFB_UPDATE_ALPHA_CONFIG, &alphas[i], EINVAL);
	}
	assert_refused(AICFB_UPDATE_CK_CONFIG, &key, EINVAL);
	assert_refused(AICFB_UPDATE_CCM_CONFIG, &matrix, EINVAL);
}

static void a_list_has_at_most_16_entries(void **state)
{
	struct aicfb_layer_data layers[AICFB_LIST_MAX + 1];
	struct snapshot before;

	start();
	video.layer.data.pos.x = 30;
	for (size_t i = 0; i < ARRAY_SIZE(layers); i++)
		layers[i] = video.layer.data;
	take_snapshot(&before);
	assert_errno(send_list(layers, AICFB_LIST_MAX + 1), EINVAL);
	assert_refused(AICFB_UPDATE_LAYER_CONFIG_LISTS, &(uint32_t){ UINT32_MAX }, EINVAL);
	assert_unchanged(&before);
	assert_ok(send_list(layers, AICFB_LIST_MAX));
	expect_layer(&video);
	assert_screen_shows_scene();
}

static void bad_pointers_give_efault(void **state)
{
	static const uint32_t ioctls[] = {
		AICFB_GET_LAYER_NUM,
		AICFB_GET_LAYER_CAPABILITY,
		AICFB_GET_LAYER_CONFIG,
		AICFB_UPDATE_LAYER_CONFIG,
		AICFB_GET_LAYER_CONFIG_DOC,
		AICFB_UPDATE_LAYER_CONFIG_DOC,
		AICFB_UPDATE_LAYER_CONFIG_LISTS,
		AICFB_GET_ALPHA_CONFIG,
		AICFB_UPDATE_ALPHA_CONFIG,
		AICFB_GET_CK_CONFIG,
		AICFB_UPDATE_CK_CONFIG,
		AICFB_GET_SCREEN_SIZE,
		AICFB_GET_FB_LAYER_CONFIG,
		AICFB_PAN_DISPLAY,
		AICFB_ADD_DMABUF,
		AICFB_RM_DMABUF,
		AICFB_TO_DMABUF_FD,
		AICFB_SET_DISP_PROP,
		AICFB_GET_DISP_PROP,
		AICFB_GET_SCREENINFO,
		AICFB_UPDATE_CCM_CONFIG,
		AICFB_GET_CCM_CONFIG,
		AICFB_UPDATE_GAMMA_CONFIG,
		AICFB_GET_GAMMA_CONFIG,
	};
	struct snapshot before;

	start();
	take_snapshot(&before);
	size_t allocations = host_live_allocations();

	for (size_t i = 0; i < ARRAY_SIZE(ioctls); i++)
		assert_errno(program_ioctl(fb0, ioctls[i], HOST_BAD_POINTER), EFAULT);
	assert_unchanged(&before);
	assert_int_equal(host_live_allocations(), allocations);
}

static void a_list_that_runs_off_its_memory_gives_efault(void **state)
{
	static struct {
		uint32_t count;
		struct aicfb_layer_data layers[2];
	} list = { 2 };

	start();
	host_protect(&list.layers[1].buf.flags, 4, HOST_NO_ACCESS);
	assert_refused(AICFB_UPDATE_LAYER_CONFIG_LISTS, &list, EFAULT);
}

static void a_refused_answer_leaves_no_buffer_or_mapping(void **state)
{
	static struct dma_heap_allocation_data allocation = { PAGE_BYTES, .fd_flags = 2 };
	struct aicfb_screeninfo screen;

	rig_start(&rich_driver);
	int heap = program_open("/dev/dma_heap/mpp");
	struct dma_buf_info info = { allocate_dma_buf(1) };
	size_t allocations = host_live_allocations();

	host_protect(&allocation, sizeof(allocation), HOST_READ_ONLY);
	assert_errno(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &allocation), EFAULT);
	host_protect(&screen, sizeof(screen), HOST_READ_ONLY);
	assert_errno(program_ioctl(fb0, AICFB_GET_SCREENINFO, &screen), EFAULT);
	host_protect(&info, sizeof(info), HOST_READ_ONLY);
	assert_errno(program_ioctl(fb0, AICFB_TO_DMABUF_FD, &info), EFAULT);
	assert_errno(program_ioctl(fb0, AICFB_ADD_DMABUF, &info), EFAULT);
	assert_int_equal(host_live_allocations(), allocations);
	assert_ok(program_echo(SYSFS "/mode", "1"));
}

static void the_heap_checks_its_arguments(void **state)
{
	static struct dma_heap_allocation_data bad[] = {
		{ 0, .fd_flags = 2 },	       { 1, .fd = 1 },
		{ 1, .fd_flags = 0x40 },       { 1, .heap_flags = 1 },
		{ UINT64_MAX, .fd_flags = 2 },
	};
	static uint64_t bad_syncs[] = { 0, DMA_BUF_SYNC_END, 8 | DMA_BUF_SYNC_RW };

	rig_start(&plain_driver);
	int heap = program_open("/dev/dma_heap/system"), buffer = allocate_dma_buf(1);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_errno(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &bad[i]), EINVAL);
	for (size_t i = 0; i < ARRAY_SIZE(bad_syncs); i++)
		assert_errno(program_ioctl(buffer, DMA_BUF_IOCTL_SYNC, &bad_syncs[i]), EINVAL);
	assert_errno(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, NULL), EFAULT);
	assert_errno(program_ioctl(buffer, DMA_BUF_IOCTL_SYNC, NULL), EFAULT);
	assert_errno(program_ioctl(heap, DMA_BUF_IOCTL_SYNC, bad), ENOTTY);
	assert_errno(program_ioctl(buffer, DMA_HEAP_IOCTL_ALLOC, bad), ENOTTY);
	host_memory_limit_bytes = host_live_bytes() + MIB;
	bad[0].len = 2 * MIB;
	assert_errno(program_ioctl(heap, DMA_HEAP_IOCTL_ALLOC, bad), ENOMEM);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_plane_must_fit_its_buffer),
		RIG_TEST(sizes_must_be_sane_and_not_overflow),
		RIG_TEST(positions_and_crops_must_start_inside),
		RIG_TEST(an_address_must_be_the_devices),
		RIG_TEST(a_descriptor_must_be_a_dma_buf),
		RIG_TEST(formats_layers_and_windows_must_be_known),
		RIG_TEST(windows_must_not_overlap),
		RIG_TEST(values_must_be_in_range),
		RIG_TEST(a_list_has_at_most_16_entries),
		RIG_TEST(bad_pointers_give_efault),
		RIG_TEST(a_list_that_runs_off_its_memory_gives_efault),
		RIG_TEST(a_refused_answer_leaves_no_buffer_or_mapping),
		RIG_TEST(the_heap_checks_its_arguments),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
