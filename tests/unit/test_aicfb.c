/* AICFB's ioctls one by one, and the lifetime of its buffers. */
#include "tests/unit/support/layers.h"

static void reports_its_layers(void **state)
{
	struct aicfb_layer_capability video = { VIDEO }, ui = { UI };
	struct aicfb_layer_num count;
	struct mpp_size size;

	rig_start(&plain_driver);
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_NUM, &count));
	assert_true(count.vi_num == 1 && count.ui_num == 1);
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_CAPABILITY, &video));
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_CAPABILITY, &ui));
	assert_memory_equal(&video, ((uint32_t[]){ 0, 0, 8192, 8192, 1 }), sizeof(video));
	assert_memory_equal(&ui, ((uint32_t[]){ 1, 1, 8192, 8192, 2 | 4 | 8 }), sizeof(ui));
	assert_ok(program_ioctl(fb0, AICFB_GET_SCREEN_SIZE, &size));
	assert_true(size.width == RIG_WIDTH && size.height == RIG_HEIGHT);
}

static void starts_with_only_the_framebuffer_showing(void **state)
{
	struct aicfb_layer_data own;
	struct snapshot now;

	layers_start(&plain_driver);
	take_snapshot(&now);
	for (size_t i = 0; i < ARRAY_SIZE(now.layers); i++)
		assert_int_equal(now.layers[i].enable, i == 1);
	assert_ok(program_ioctl(fb0, AICFB_GET_FB_LAYER_CONFIG, &own));
	assert_memory_equal(&own, &now.layers[1], sizeof(own));
	assert_int_equal(own.buf.phy_addr[0], now.fix.smem_start);
	assert_int_equal(own.buf.stride[0], now.fix.line_length);
	assert_memory_equal(&now.alpha, &scene.alpha, sizeof(now.alpha));
	assert_memory_equal(&now.properties, &scene.properties, sizeof(now.properties));
	assert_false(now.key.enable || now.matrix.enable || now.gamma.enable);
	assert_screen_shows_scene();
}

static void settings_read_back_as_they_were_set(void **state)
{
	struct snapshot set = { .alpha = { UI, 1, 2, 77 },
				.key = { UI, 1, 0x123456 },
				.properties = { 0, 100, 33, 51 },
				.matrix = { 1, { 1, -2, 3, -4, 5, 6, 7, 8, 9, 10, 11, 12 } },
				.gamma = { 1 } };
	struct aicfb_ck_config key = { UI };
	struct snapshot got;

	layers_start(&plain_driver);
	struct layer_image video = layer_create(MPP_FMT_NV12, 20, 10, 4);

	random_fill(set.gamma.gamma_lut, sizeof(set.gamma.gamma_lut));
	video.layer.data.pos = (struct mpp_point){ 3, 4 };
	video.layer.data.scale_size = (struct mpp_size){ 33, 44 };
	show_layer(&video);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_ALPHA_CONFIG, &set.alpha));
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_CK_CONFIG, &set.key));
	assert_ok(program_ioctl(fb0, AICFB_SET_DISP_PROP, &set.properties));
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_CCM_CONFIG, &set.matrix));
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &set.gamma));
	take_snapshot(&got);
	assert_memory_equal(&got.alpha, &set.alpha, (char *)(&set.gamma + 1) - (char *)&set.alpha);
	assert_memory_equal(&got.layers[0], &video.layer.data, sizeof(got.layers[0]));
	assert_ok(program_ioctl(fb0, AICFB_GET_CK_CONFIG_LINUX, &key));
	assert_int_equal(key.value, 0x123456);
}

static struct aicfb_layer_data_doc documented(const struct aicfb_layer_data *data)
{
	const struct mpp_buf *buf = &data->buf;
	struct aicfb_layer_data_doc doc = { data->enable, data->layer_id, data->rect_id,
					    data->scale_size, data->pos };

	doc.buf = (struct aicfb_buffer){ .size = buf->size, .format = buf->format };
	memcpy(buf->buf_type == MPP_PHY_ADDR ? doc.buf.phy_addr : doc.buf.dmabuf_fd, buf->fd,
	       sizeof(buf->fd));
	memcpy(doc.buf.stride, buf->stride, sizeof(buf->stride));
	return doc;
}

static void takes_the_documented_layout_and_then_lists_of_it(void **state)
{
	struct {
		uint32_t count;
		struct aicfb_layer_data_doc layers[2];
	} list = { 2 };
	struct aicfb_layer_data_doc got = { .layer_id = VIDEO };

	layers_start(&plain_driver);
	struct layer_image video = layer_create(MPP_FMT_YUV420P, 50, 30, 2);

	list.layers[1] = documented(&video.layer.data);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG_DOC, &list.layers[1]));
	assert_ok(program_ioctl(fb0, AICFB_GET_LAYER_CONFIG_DOC, &got));
	assert_memory_equal(&got, &list.layers[1], sizeof(got));
	expect_layer(&video);
	assert_screen_shows_scene();

	base.layer.data.pos.y = 20;
	video.layer.data.pos.x = 9;
	list.layers[0] = documented(&base.layer.data);
	list.layers[1] = documented(&video.layer.data);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG_LISTS, &list));
	expect_layer(&base);
	expect_layer(&video);
	assert_screen_shows_scene();
}

static void a_list_is_checked_as_a_whole_and_shows_in_one_frame(void **state)
{
	layers_start(&plain_driver);
	struct layer_image left =
		window_create(MPP_FMT_RGB_565, 0, (struct mpp_rect){ 0, 0, 40, 40 });
	struct layer_image right =
		window_create(MPP_FMT_RGB_888, 3, (struct mpp_rect){ 40, 0, 40, 40 });

	show_layer(&left);
	show_layer(&right);
	assert_screen_shows_scene();
	left.layer.data.pos.x = 40;
	right.layer.data.pos.x = 0;
	fake->calls[FAKE_FLUSH_BUFFER] = 0;
	assert_ok(send_list((struct aicfb_layer_data[]){ left.layer.data, right.layer.data }, 2));
	expect_layer(&left);
	expect_layer(&right);
	assert_screen_shows_scene();
	assert_int_equal(fake->calls[FAKE_FLUSH_BUFFER], 1);
}

static void an_added_buffer_has_an_address_until_it_is_removed(void **state)
{
	layers_start(&plain_driver);
	struct layer_image video = layer_create(MPP_FMT_RGB_888, 40, 40, 0);
	struct aicfb_layer_data *data = &video.layer.data;
	struct dma_buf_info info = { data->buf.fd[0] };

	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &info));
	data->buf.buf_type = MPP_PHY_ADDR;
	data->buf.phy_addr[0] = info.phy_addr + 121;
	data->buf.size.height -= 2;
	video.layer.planes[0] += 121;
	show_layer(&video);
	assert_screen_shows_scene();
	assert_ok(program_ioctl(fb0, AICFB_RM_DMABUF, &info));
	assert_screen_shows_scene();
	data->enable = false;
	show_layer(&video);
	data->enable = true;
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, data, EINVAL);
	assert_refused(AICFB_RM_DMABUF, &info, EINVAL);
}

static void a_flag_alone_can_say_that_a_window_has_a_descriptor(void **state)
{
	layers_start(&plain_driver);
	struct layer_image window =
		window_create(MPP_FMT_RGB_565, 0, (struct mpp_rect){ 1, 2, 30, 20 });

	window.layer.data.buf.buf_type = MPP_PHY_ADDR;
	show_layer(&window);
	assert_screen_shows_scene();
	window.layer.data.buf.flags = 0;
	assert_refused(AICFB_UPDATE_LAYER_CONFIG, &window.layer.data, EINVAL);
	base.layer.data.buf.flags = MPP_BUF_PAN_DISPLAY_DMABUF; /* with a real address */
	show_layer(&base);
	assert_screen_shows_scene();
}

static void the_framebuffer_can_be_a_dma_buf(void **state)
{
	struct dma_buf_info info;

	layers_start(&rich_driver);
	struct layer_image video = base;

	assert_ok(program_ioctl(fb0, AICFB_TO_DMABUF_FD, &info));
	assert_int_equal(info.phy_addr, get_fix().smem_start);
	video.mappings[0] = map_file(info.fd, base.bytes[0]);
	video.layer.data.layer_id = VIDEO;
	video.layer.data.pos.x = 7;
	video.layer.data.buf.buf_type = MPP_DMA_BUF_FD;
	video.layer.data.buf.fd[0] = info.fd;
	show_layer(&video);
	layer_scribble(&video, 0, 5000, 5000);
	assert_screen_shows_scene();
}

static void screen_info_maps_the_framebuffer_once(void **state)
{
	struct aicfb_screeninfo info, again;

	rig_start(&plain_driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 16));
	assert_ok(program_ioctl(fb0, AICFB_GET_SCREENINFO, &info));
	assert_ok(program_ioctl(fb0, AICFB_GET_SCREENINFO, &again));
	assert_memory_equal(&info, &again, sizeof(info));
	assert_memory_equal(
		&info,
		((uint32_t[]){ MPP_FMT_RGB_565, 16, 2 * RIG_WIDTH, RIG_WIDTH, RIG_HEIGHT, 0 }),
		offsetof(struct aicfb_screeninfo, framebuffer));
	assert_int_equal(info.smem_len, get_fix().smem_len);
	assert_ok(copy_to_user(info.framebuffer, "\x1f", 1));
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(fake_pixel(fake, 0, 0), 0x0000ff);
}

static void pans_by_index(void **state)
{
	uint32_t index = 2;

	rig_start(&rich_driver);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 100, .bits_per_pixel = 32 });
	write_noise();
	assert_ok(program_ioctl(fb0, AICFB_PAN_DISPLAY, &index));
	assert_ok(program_ioctl(fb0, AICFB_WAIT_FOR_VSYNC, NULL));
	assert_int_equal(get_var().yoffset, 60);
	assert_screen_shows_fb();
	assert_refused(AICFB_PAN_DISPLAY, (index = 3, &index), EINVAL);
	assert_refused(AICFB_PAN_DISPLAY, (index = 1U << 31, &index), EINVAL);
}

static void a_pan_takes_over_from_a_flip_by_address(void **state)
{
	struct aicfb_layer_data layer;

	rig_start(&rich_driver);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, .bits_per_pixel = 32 });
	write_noise();
	assert_ok(program_ioctl(fb0, AICFB_GET_FB_LAYER_CONFIG, &layer));
	layer.buf.phy_addr[0] += 30 * layer.buf.stride[0];
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_LAYER_CONFIG, &layer));
	uint64_t second_page = screen_hash();

	pan_to(0, 1, 0);
	assert_screen_shows_fb();
	pan_to(0, 30, 0);
	assert_int_equal(screen_hash(), second_page);
}

static void power_off_is_black_whatever_the_gamma(void **state)
{
	layers_start(&plain_driver);
	memset(&scene.gamma, 0x80, sizeof(scene.gamma));
	scene.gamma.enable = true;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &scene.gamma));
	assert_ok(program_ioctl(fb0, AICFB_POWEROFF, NULL));
	assert_screen_is_black();
	assert_ok(program_ioctl(fb0, AICFB_POWERON, NULL));
	assert_screen_shows_scene();
}

static void a_put_of_another_format_resets_the_layers(void **state)
{
	struct snapshot now;

	layers_start(&rich_driver);
	struct layer_image video = layer_create(MPP_FMT_NV12, 40, 40, 0);
	struct layer_image first =
		window_create(MPP_FMT_RGB_565, 0, (struct mpp_rect){ 0, 0, 9, 9 });
	struct layer_image second =
		window_create(MPP_FMT_RGB_565, 1, (struct mpp_rect){ 9, 9, 9, 9 });

	show_layer(&video);
	show_layer(&first);
	show_layer(&second);
	put_var(get_var());
	assert_screen_shows_scene();
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 24));
	take_snapshot(&now);
	for (size_t i = 0; i < ARRAY_SIZE(now.layers); i++)
		assert_int_equal(now.layers[i].enable, i == 1);
	write_noise();
	assert_screen_shows_fb();
}

static void a_layer_keeps_its_buffers_until_it_lets_go(void **state)
{
	layers_start(&plain_driver);
	size_t bytes = host_live_bytes();
	struct layer_image video = layer_create(MPP_FMT_YUV444P, 600, 600, 0);

	show_layer(&video);
	program_exit();
	fb0 = program_open("/dev/fb0");
	assert_ok(program_ioctl(fb0, AICFB_POWEROFF, NULL));
	assert_ok(program_ioctl(fb0, AICFB_POWERON, NULL));
	assert_screen_shows_scene();
	video.layer.data.enable = false;
	show_layer(&video);
	assert_screen_shows_scene();
	assert_true(host_live_bytes() < bytes + video.bytes[0]);
}

static void every_heap_gives_zeroed_buffers(void **state)
{
	static const char *const heaps[] = { "/dev/dma_heap/reserved", "/dev/dma_heap/mpp",
					     "/dev/dma_heap/system" };
	static const uint8_t zeros[2 * PAGE_BYTES];
	uint8_t seen[sizeof(zeros)], *mapping;

	rig_start(&plain_driver);
	for (size_t i = 0; i < ARRAY_SIZE(heaps); i++) {
		struct dma_heap_allocation_data allocation = { PAGE_BYTES + 1, .fd_flags = 2 };

		assert_ok(program_ioctl(program_open(heaps[i]), DMA_HEAP_IOCTL_ALLOC, &allocation));
		assert_int_equal(program_size(allocation.fd), sizeof(seen));
		assert_errno(program_mmap(allocation.fd, sizeof(seen) + 1, &mapping), EINVAL);
		assert_ok(
			copy_from_user(seen, map_file(allocation.fd, sizeof(seen)), sizeof(seen)));
		assert_memory_equal(seen, zeros, sizeof(seen));
		assert_ok(program_ioctl(allocation.fd, DMA_BUF_IOCTL_SYNC,
					&(uint64_t){ DMA_BUF_SYNC_RW | DMA_BUF_SYNC_END }));
	}
}

static struct dma_buf_info rival;

static void allocate_meanwhile(void)
{
	if (!rival.fd)
		rival.fd = allocate_dma_buf(MIB);
}

static void others_run_and_allocate_while_a_buffer_is_cleared(void **state)
{
	rig_start(&plain_driver);
	host_meanwhile = allocate_meanwhile;
	struct dma_buf_info own = { allocate_dma_buf(MIB) };

	assert_int_not_equal(rival.fd, 0);
	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &rival));
	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &own));
	assert_true(own.phy_addr > rival.phy_addr + MIB);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(reports_its_layers),
		RIG_TEST(starts_with_only_the_framebuffer_showing),
		RIG_TEST(settings_read_back_as_they_were_set),
		RIG_TEST(takes_the_documented_layout_and_then_lists_of_it),
		RIG_TEST(a_list_is_checked_as_a_whole_and_shows_in_one_frame),
		RIG_TEST(an_added_buffer_has_an_address_until_it_is_removed),
		RIG_TEST(a_flag_alone_can_say_that_a_window_has_a_descriptor),
		RIG_TEST(the_framebuffer_can_be_a_dma_buf),
		RIG_TEST(screen_info_maps_the_framebuffer_once),
		RIG_TEST(pans_by_index),
		RIG_TEST(a_pan_takes_over_from_a_flip_by_address),
		RIG_TEST(power_off_is_black_whatever_the_gamma),
		RIG_TEST(a_put_of_another_format_resets_the_layers),
		RIG_TEST(a_layer_keeps_its_buffers_until_it_lets_go),
		RIG_TEST(every_heap_gives_zeroed_buffers),
		RIG_TEST(others_run_and_allocate_while_a_buffer_is_cleared),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
