/* What ArtInChip's Linux driver does beyond their manual. */
#include "tests/unit/support/layers.h"

static struct layer_image added_screenful(void)
{
	struct layer_image buffer = window_create(MPP_FMT_XRGB_8888, 0,
						  (struct mpp_rect){ 0, 0, RIG_WIDTH, RIG_HEIGHT });
	struct dma_buf_info info = { buffer.layer.data.buf.fd[0] };

	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &info));
	return buffer;
}

static long pan_to_descriptor(int fd)
{
	return program_ioctl(fb0, FBIOPAN_DISPLAY,
			     &(struct fb_var_screeninfo){ .reserved = { fd } });
}

static void pan_to_buffer(const struct layer_image *buffer)
{
	assert_ok(pan_to_descriptor(buffer->layer.data.buf.fd[0]));
	expect_layer(buffer);
}

static struct aicfb_layer_data first_window(void)
{
	struct aicfb_layer_data window;

	assert_ok(program_ioctl(fb0, AICFB_GET_FB_LAYER_CONFIG, &window));
	return window;
}

static void a_pan_shows_an_added_dma_buf_until_one_without(void **state)
{
	layers_start(&rich_driver);
	struct layer_image first = added_screenful(), second = added_screenful();

	pan_to_buffer(&first);
	assert_screen_shows_scene();
	pan_to_buffer(&second);
	layer_scribble(&second, 0, 5000, 100);
	assert_screen_shows_scene();
	assert_ok(pan_to_descriptor(0));
	assert_screen_shows_fb();
	assert_non_null(strstr(program_cat(SYSFS "/stats"), "direct 1"));
}

/* The display properties do not matter, because they act only on the video layer. */
static void a_dma_buf_shows_as_the_same_bytes_do_in_fb0(void **state)
{
	static const uint32_t codes[] = { V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_GREY,
					  0 };
	static uint8_t bytes[2 * RIG_WIDTH * RIG_HEIGHT];

	rig_start(&plain_driver);
	struct dma_buf_info info = { allocate_dma_buf(sizeof(bytes)) };

	random_fill(bytes, sizeof(bytes));
	assert_ok(copy_to_user(map_file(info.fd, sizeof(bytes)), bytes, sizeof(bytes)));
	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &info));
	assert_ok(program_ioctl(fb0, AICFB_SET_DISP_PROP, &(struct aicfb_disp_prop){ 9, 9, 9, 9 }));
	for (size_t i = 0; i < ARRAY_SIZE(codes); i++) {
		put_var((struct fb_var_screeninfo){ RIG_WIDTH, RIG_HEIGHT, .bits_per_pixel = 8,
						    .grayscale = codes[i] });
		put_random_palette();
		assert_true(program_pwrite(fb0, bytes, sizeof(bytes), 0) > 0);
		uint64_t as_fb0 = screen_hash();

		write_noise();
		assert_ok(pan_to_descriptor(info.fd));
		assert_int_equal(screen_hash(), as_fb0);
	}
}

/* The console and the launcher rely on this, even if the buffer is no longer mapped. */
static void such_a_pan_counts_as_drawing(void **state)
{
	rig_start(&plain_driver);
	struct layer_image buffer = added_screenful();

	host_unmap_all();
	assert_ok(pan_to_descriptor(0));
	assert_non_null(strstr(program_cat(SYSFS "/stats"), "drawn 0"));
	assert_ok(pan_to_descriptor(buffer.layer.data.buf.fd[0]));
	assert_non_null(strstr(program_cat(SYSFS "/stats"), "drawn 1"));
}

static void any_other_value_is_ignored(void **state)
{
	layers_start(&rich_driver);
	struct layer_image added = added_screenful();
	const int rubbish[] = { -1, 999, program_open("/dev/fb0"), allocate_dma_buf(64 * KIB) };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(rubbish); i++) {
		if (i == ARRAY_SIZE(rubbish))
			pan_to_buffer(&added);
		assert_ok(pan_to_descriptor(rubbish[i % ARRAY_SIZE(rubbish)]));
		assert_screen_shows_scene();
	}
}

static void a_buffer_that_is_too_small_is_refused(void **state)
{
	layers_start(&rich_driver);
	struct dma_buf_info info = { allocate_dma_buf(PAGE_BYTES) };
	struct fb_var_screeninfo var = { .reserved = { info.fd } };

	assert_ok(program_ioctl(fb0, AICFB_ADD_DMABUF, &info));
	host_advance(RIG_REFRESH_NS);
	assert_refused(FBIOPAN_DISPLAY, &var, EINVAL);
}

static void undoing_it_undoes_nothing_else(void **state)
{
	layers_start(&rich_driver);
	struct layer_image panned = added_screenful(), own = added_screenful();

	pan_to_buffer(&panned);
	panned.layer.data = first_window();
	panned.layer.data.pos.x = base.layer.data.pos.x = 7;
	show_layer(&panned);
	assert_ok(pan_to_descriptor(0));
	expect_layer(&base);
	assert_screen_shows_scene();

	show_layer(&own);
	assert_ok(pan_to_descriptor(0));
	assert_screen_shows_scene();
	assert_ok(pan_to_descriptor(panned.layer.data.buf.fd[0]));
	assert_ok(pan_to_descriptor(0));
	assert_screen_shows_scene();
}

static void the_fb_layer_is_the_first_window_as_it_is(void **state)
{
	layers_start(&rich_driver);
	base.layer.data.buf.crop_en = true;
	base.layer.data.buf.crop = (struct mpp_rect){ 1, 2, 30, 20 };
	base.layer.data.pos.y = 4;
	for (int enable = 1; enable >= 0; enable--) {
		base.layer.data.enable = enable;
		show_layer(&base);
		struct aicfb_layer_data window = first_window();

		assert_memory_equal(&window, &base.layer.data, sizeof(window));
	}
}

static void four_hex_digits_can_be_a_negative_entry(void **state)
{
	struct aicfb_ccm_config negative = {
		true, { 0xff00, 0, 0, 255, 0, 0xff00, 0, 255, 0, 0, 0xff00, 255 }
	};

	rig_start(&plain_driver);
	assert_int_equal(program_pwrite(fb0, "\x30\x20\x10", 3, 0), 3);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_CCM_CONFIG, &negative));
	assert_int_equal(fake_pixel(fake, 0, 0), 0xefdfcf);
	negative.ccm_table[0] = 0x10000;
	assert_refused(AICFB_UPDATE_CCM_CONFIG, &negative, EINVAL);
}

static void the_flag_for_coherent_dma_is_only_kept(void **state)
{
	char flag[2] = { 1, 9 };

	rig_start(&plain_driver);
	write_noise();
	assert_ok(program_ioctl(fb0, AICFB_SET_DMA_COHERENT, flag));
	flag[0] = 0;
	assert_ok(program_ioctl(fb0, AICFB_GET_DMA_COHERENT, flag));
	assert_true(flag[0] == 1 && flag[1] == 9);
	assert_screen_shows_fb();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_pan_shows_an_added_dma_buf_until_one_without),
		RIG_TEST(a_dma_buf_shows_as_the_same_bytes_do_in_fb0),
		RIG_TEST(such_a_pan_counts_as_drawing),
		RIG_TEST(any_other_value_is_ignored),
		RIG_TEST(a_buffer_that_is_too_small_is_refused),
		RIG_TEST(undoing_it_undoes_nothing_else),
		RIG_TEST(the_fb_layer_is_the_first_window_as_it_is),
		RIG_TEST(four_hex_digits_can_be_a_negative_entry),
		RIG_TEST(the_flag_for_coherent_dma_is_only_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
