/* What a refresh costs: only changed rows are converted and flushed, and idling is free. */
#include "tests/unit/support/layers.h"

#define WIDTH 1024UL /* so that a row of 32 bits is a page */
#define HEIGHT 64UL
#define MARK 0x010203

static const struct fake_config wide_driver = {
	.modes = { { FB_FORMAT_BGRA32, WIDTH, HEIGHT } },
	.optional = BIT(FAKE_FLUSH_RECT),
};

static unsigned flushes(void)
{
	return fake->calls[FAKE_FLUSH_BUFFER] + fake->calls[FAKE_FLUSH_RECT];
}

/* Marks each row of the driver's buffer, to find out later whether it was drawn again. */
static void start_counting(void)
{
	host_advance(2 * RIG_REFRESH_NS);
	fake->flushed_pixels = 0;
	for (size_t y = 0; y < HEIGHT; y++)
		((uint32_t *)fake->buffer)[y * WIDTH + 1] = MARK;
}

static void assert_rows_redrawn(unsigned least, unsigned most)
{
	unsigned converted = 0;

	host_advance(RIG_REFRESH_NS);
	for (size_t y = 0; y < HEIGHT; y++)
		converted += ((uint32_t *)fake->buffer)[y * WIDTH + 1] != MARK;
	assert_in_range(converted, least, most);
	assert_in_range(DIV_ROUND_UP(fake->flushed_pixels, WIDTH), MIN(least, 1), most);
}

static bool is_direct(uint8_t *mapping)
{
	uint32_t written = random_word();

	assert_ok(copy_to_user(mapping, &written, sizeof(written)));
	return memcmp(fake->buffer, &written, sizeof(written)) == 0;
}

static void an_idle_screen_costs_nothing(void **state)
{
	rig_start(&wide_driver);
	for (uint32_t bits = 32; bits >= 16; bits /= 2) {
		put_var(var_of(WIDTH, HEIGHT, bits));
		uint8_t *mapping = map_fb();

		write_mapped_noise(mapping, 100);
		start_counting();
		host_advance(NS_PER_S);
		assert_rows_redrawn(0, 0);
		host_unmap(mapping);
		host_advance(2 * RIG_REFRESH_NS);
		assert_int_equal(host_armed_timers(), 0);
	}
}

static void only_changed_rows_are_converted_and_flushed(void **state)
{
	static const struct {
		uint32_t bits, fourcc, rows_in_a_page;
	} formats[] = { { 32, 0, 1 }, { 16, 0, 2 }, { 8, 0, 4 }, { 0, V4L2_PIX_FMT_NV12, 4 } };

	rig_start(&wide_driver);
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		put_var((struct fb_var_screeninfo){ WIDTH, HEIGHT,
						    .bits_per_pixel = formats[i].bits,
						    .grayscale = formats[i].fourcc });
		uint8_t *mapping = map_fb();

		start_counting();
		write_mapped_noise(mapping + PAGE_BYTES, 8);
		write_mapped_noise(mapping + 13 * PAGE_BYTES, 8);
		assert_rows_redrawn(2, 2 * formats[i].rows_in_a_page);
		start_counting();
		assert_int_equal(program_pwrite(fb0, "12345678", 8, 2 * PAGE_BYTES), 8);
		assert_rows_redrawn(1, 1);
	}
}

static void writes_out_of_sight_are_not_drawn(void **state)
{
	rig_start(&wide_driver);
	put_var((struct fb_var_screeninfo){ WIDTH, HEIGHT, WIDTH, 2 * HEIGHT,
					    .bits_per_pixel = 16 });
	uint8_t *mapping = map_fb();

	start_counting();
	write_mapped_noise(mapping + 2 * WIDTH * HEIGHT, 2 * WIDTH * HEIGHT);
	assert_rows_redrawn(0, 0);
}

static void a_layer_redraws_only_what_it_covers_and_shows(void **state)
{
	layers_start(&wide_driver);
	struct layer_image video = layer_create(MPP_FMT_XRGB_8888, WIDTH, 16, 0);

	/* /dev/fb0 has no alpha channel, and so would hide the video. */
	scene.alpha = (struct aicfb_alpha_config){ UI, true, AICFB_GLOBAL_ALPHA_MODE, 128 };
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_ALPHA_CONFIG, &scene.alpha));
	show_layer(&video);
	start_counting();
	layer_scribble(&video, 0, 3 * PAGE_BYTES, 8);
	assert_rows_redrawn(1, 1);
	start_counting();
	video.layer.data.pos.y = 30;
	show_layer(&video);
	assert_rows_redrawn(32, 32);

	scene.alpha.enable = false;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_ALPHA_CONFIG, &scene.alpha));
	start_counting();
	layer_scribble(&video, 0, 0, video.bytes[0]);
	assert_rows_redrawn(0, 0);
}

static void nothing_is_copied_unless_something_is_on(void **state)
{
	struct aicfb_gamma_config gamma = { .enable = true };

	layers_start(&wide_driver);
	struct layer_image video = layer_create(MPP_FMT_NV12, 16, 16, 0);

	assert_true(is_direct(base.mappings[0]));
	show_layer(&video);
	assert_false(is_direct(base.mappings[0]));
	video.layer.data.enable = false;
	show_layer(&video);
	assert_true(is_direct(base.mappings[0]));
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &gamma));
	assert_false(is_direct(base.mappings[0]));
	gamma.enable = false;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &gamma));
	assert_true(is_direct(base.mappings[0]));
	assert_ok(host_msync(base.mappings[0]));
	assert_screen_shows_fb();
}

static void the_device_pans_blanks_and_looks_up_colours_if_it_can(void **state)
{
	rig_start(&rich_driver);
	put_var((struct fb_var_screeninfo){ RIG_WIDTH, RIG_HEIGHT, RIG_WIDTH, 2 * RIG_HEIGHT,
					    .bits_per_pixel = 8 });
	write_noise();
	put_random_palette();
	pan_to(0, RIG_HEIGHT, 0);
	assert_int_equal(fake->index, RICH_INDEX8);
	assert_int_equal(fake->pan.y, RIG_HEIGHT);
	assert_true(is_direct(map_fb()));
	assert_ok(program_fsync(fb0));
	assert_screen_shows_fb();
	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
	assert_true(fake->blanked);
}

static void the_root_file_is_still_the_screen_while_the_device_pans(void **state)
{
	uint32_t first;

	rig_start(&rich_driver);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, 0, 30, .bits_per_pixel = 32 });
	write_noise();
	assert_int_equal(fake->pan.y, 30);
	assert_int_equal(program_pread(program_open(SYSFS), &first, sizeof(first), 0),
			 sizeof(first));
	assert_int_equal(first & 0xffffff, fake_pixel(fake, 0, 0));
	assert_screen_shows_fb();
}

static void a_card_that_needs_no_flush_is_not_watched(void **state)
{
	struct fake_config card = wide_driver;

	card.shows_stores = true;
	rig_start(&card);
	uint8_t *mapping = map_fb();
	unsigned before = flushes();

	write_mapped_noise(mapping, 5000);
	host_advance(NS_PER_S);
	assert_int_equal(host_armed_timers(), 0);
	assert_int_equal(flushes(), before);
	assert_screen_shows_fb();
	assert_ok(host_msync(mapping));
	assert_int_equal(flushes(), before + 1);
}

static uint8_t *racing_mapping;
static uint8_t racing_copy[RIG_WIDTH * RIG_HEIGHT * 4];

static void write_meanwhile(void)
{
	size_t at = random_between(0, sizeof(racing_copy) - 1);

	if (host_mapping_would_sleep(racing_mapping))
		return;
	racing_copy[at] = random_word();
	assert_ok(copy_to_user(racing_mapping + at, racing_copy + at, 1));
}

/* Another thread writes wherever the kernel may sleep, while the framebuffer migrates. */
static void race_a_switch(void)
{
	static uint8_t seen[sizeof(racing_copy)];
	struct aicfb_ccm_config identity = { true, { 256, 0, 0, 0, 0, 256, 0, 0, 0, 0, 256, 0 } };
	struct fb_var_screeninfo var;

	rig_start(random_one_in(2) ? &plain_driver : &rich_driver);
	racing_mapping = map_fb();
	memset(racing_copy, 0, sizeof(racing_copy));
	for (int step = 0; step < 6; step++) {
		identity.enable = random_one_in(2);
		var = get_var();
		var.rotate = fake->ops.set_custom ? random_between(0, 3) : 2 * random_between(0, 1);
		host_meanwhile = write_meanwhile;
		assert_ok(program_ioctl(fb0, AICFB_UPDATE_CCM_CONFIG, &identity));
		put_var(var);
		host_advance(RIG_REFRESH_NS);
		host_meanwhile = NULL;
		host_advance(RIG_REFRESH_NS);
		assert_ok(copy_from_user(seen, racing_mapping, sizeof(seen)));
		assert_true(memcmp(seen, racing_copy, sizeof(seen)) == 0);
		assert_screen_shows_fb();
	}
	rig_stop(NULL);
}

static void no_write_is_lost_in_a_switch_between_direct_and_shadow(void **state)
{
	random_rounds(10, race_a_switch);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_idle_screen_costs_nothing),
		RIG_TEST(only_changed_rows_are_converted_and_flushed),
		RIG_TEST(writes_out_of_sight_are_not_drawn),
		RIG_TEST(a_layer_redraws_only_what_it_covers_and_shows),
		RIG_TEST(nothing_is_copied_unless_something_is_on),
		RIG_TEST(the_device_pans_blanks_and_looks_up_colours_if_it_can),
		RIG_TEST(the_root_file_is_still_the_screen_while_the_device_pans),
		RIG_TEST(a_card_that_needs_no_flush_is_not_watched),
		RIG_TEST(no_write_is_lost_in_a_switch_between_direct_and_shadow),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
