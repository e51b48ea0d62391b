/* /dev/fb0 in use: reading, writing, panning, palettes, blanking and vsync, on both drivers. */
#include "tests/unit/support/checks.h"

#define BYTES ((size_t)RIG_WIDTH * RIG_HEIGHT * 4)

static const struct fake_config *driver;

static void the_end_behaves_as_on_linux(void **state)
{
	char data[8] = "abcdefg";
	uint8_t *mapping;

	rig_start(driver);
	for (uint32_t bits = 32; bits >= 4; bits /= 8) {
		put_var(var_of(RIG_WIDTH, RIG_HEIGHT, bits));
		size_t end = program_size(fb0);

		assert_int_equal(end, BYTES * bits / 32);
		assert_int_equal(program_pwrite(fb0, data, 8, end - 3), 3);
		assert_screen_shows_fb();
		assert_errno(program_pwrite(fb0, data, 8, end), ENOSPC);
		assert_errno(program_pwrite(fb0, data, 8, end + 1), EFBIG);
		assert_errno(program_pwrite(fb0, data, 8, INT64_MAX), EFBIG);
		assert_int_equal(program_pread(fb0, data, 8, end - 2), 2);
		assert_int_equal(program_pread(fb0, data, 8, end), 0);
		assert_int_equal(program_pread(fb0, data, 8, INT64_MAX), 0);
		assert_errno(program_mmap(fb0, ROUND_UP(end, PAGE_BYTES) + 1, &mapping), EINVAL);
	}
}

static void bad_pointers_and_unknown_ioctls_are_refused(void **state)
{
	static const uint32_t ioctls[] = { FBIOGET_VSCREENINFO, FBIOPUT_VSCREENINFO,
					   FBIOGET_FSCREENINFO, FBIOGETCMAP,
					   FBIOPUTCMAP,		FBIOPAN_DISPLAY };
	uint16_t levels[4] = { 0x1111 };
	struct fb_cmap map = { 0, 4, levels, levels, HOST_BAD_POINTER };
	struct snapshot before;

	rig_start(driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 2));
	write_noise();
	take_snapshot(&before);
	for (size_t i = 0; i < ARRAY_SIZE(ioctls); i++) {
		assert_errno(program_ioctl(fb0, ioctls[i], NULL), EFAULT);
		assert_errno(program_ioctl(fb0, ioctls[i] | 1U << 30, levels), ENOTTY);
	}
	assert_errno(program_pread(fb0, HOST_BAD_POINTER, 4, 0), EFAULT);
	assert_errno(program_pwrite(fb0, HOST_BAD_POINTER, 4, 0), EFAULT);
	assert_errno(program_ioctl(fb0, FBIOPUTCMAP, &map), EFAULT);
	assert_errno(program_ioctl(fb0, FBIOGETCMAP, &map), EFAULT);
	assert_unchanged(&before);
}

static void a_put_that_cannot_answer_changes_nothing(void **state)
{
	struct fb_var_screeninfo var = var_of(40, 30, 16);

	rig_start(driver);
	write_noise();
	host_protect(&var, sizeof(var), HOST_READ_ONLY);
	assert_refused(FBIOPUT_VSCREENINFO, &var, EFAULT);
}

static void a_write_that_faults_halfway_shows_what_it_wrote(void **state)
{
	static uint8_t data[BYTES];

	rig_start(driver);
	memset(data, 0x55, sizeof(data));
	host_protect(data + BYTES / 2, 1, HOST_NO_ACCESS);
	assert_errno(program_pwrite(fb0, data, BYTES, 0), EFAULT);
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(fake_pixel(fake, 0, 0), 0x555555);
	assert_screen_shows_fb();
}

static void its_own_mapping_can_be_a_calls_argument(void **state)
{
	struct fb_var_screeninfo var = var_of(40, 30, 16);

	rig_start(driver);
	uint8_t *mapping = map_fb();

	write_mapped_noise(mapping, PAGE_BYTES);
	assert_int_equal(program_pwrite(fb0, mapping, PAGE_BYTES, 2 * PAGE_BYTES), PAGE_BYTES);
	assert_int_equal(program_pread(fb0, mapping + PAGE_BYTES, PAGE_BYTES, 0), PAGE_BYTES);
	assert_ok(copy_to_user(mapping, &var, sizeof(var)));
	assert_ok(program_ioctl(fb0, FBIOPUT_VSCREENINFO, mapping));
	assert_int_equal(get_var().xres, 40);
}

static void start_with_virtual_size(uint32_t fourcc)
{
	rig_start(driver);
	put_var((struct fb_var_screeninfo){ RIG_WIDTH, RIG_HEIGHT, RIG_WIDTH + 8, 2 * RIG_HEIGHT,
					    .bits_per_pixel = 32, .grayscale = fourcc });
	write_noise();
}

static void pans_and_wraps_in_steps_of_one(void **state)
{
	static const uint32_t pans[][3] = {
		{ 1, 1 },
		{ 8, RIG_HEIGHT },
		{ 3, 2 * RIG_HEIGHT - 1, FB_VMODE_YWRAP },
		{ 0, 5, FB_VMODE_YWRAP },
		{ 0, RIG_HEIGHT + 1, FB_VMODE_YWRAP },
		{ 0, 0 },
	};

	start_with_virtual_size(0);
	for (size_t i = 0; i < ARRAY_SIZE(pans); i++) {
		pan_to(pans[i][0], pans[i][1], pans[i][2]);
		assert_int_equal(get_var().xoffset, pans[i][0]);
		assert_int_equal(get_var().yoffset, pans[i][1]);
		assert_int_equal(get_var().vmode, pans[i][2]);
		host_advance(RIG_REFRESH_NS);
		assert_screen_shows_fb();
	}
}

static void a_pan_out_of_range_is_refused(void **state)
{
	static const uint32_t pans[][3] = {
		{ 9, 0 },
		{ 0, RIG_HEIGHT + 1 },
		{ UINT32_MAX, 0 },
		{ 0, UINT32_MAX },
		{ 0, 2 * RIG_HEIGHT, FB_VMODE_YWRAP },
		{ 9, 0, FB_VMODE_YWRAP },
	};

	start_with_virtual_size(0);
	for (size_t i = 0; i < ARRAY_SIZE(pans); i++) {
		struct fb_var_screeninfo var = {
			1, 1, 999, 999, pans[i][0], pans[i][1], .vmode = pans[i][2]
		};

		assert_refused(FBIOPAN_DISPLAY, &var, EINVAL);
	}
}

static void subsampled_formats_pan_by_their_chroma(void **state)
{
	struct fb_var_screeninfo odd = { .yoffset = 1 };

	start_with_virtual_size(V4L2_PIX_FMT_NV12);
	assert_true(get_fix().xpanstep == 2 && get_fix().ypanstep == 2);
	assert_int_equal(get_fix().smem_len, (RIG_WIDTH + 8) * 2 * RIG_HEIGHT * 3 / 2);
	assert_refused(FBIOPAN_DISPLAY, &odd, EINVAL);
	pan_to(2, 6, 0);
	assert_ok(program_fsync(fb0));
	assert_screen_shows_fb();
}

static uint32_t colour_of_entry(uint32_t index)
{
	uint16_t red, green, blue, alpha;

	assert_ok(program_ioctl(fb0, FBIOGETCMAP,
				&(struct fb_cmap){ index, 1, &red, &green, &blue, &alpha }));
	return red >> 8 << 16 | (green & 0xff00) | blue >> 8;
}

static void a_palette_starts_standard_and_is_exact(void **state)
{
	uint16_t red = 0x1212, green = 0x3535, blue = 0xfdfd;
	struct fb_cmap map = { 200, 1, &red, &green, &blue };

	rig_start(driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 8));
	assert_int_equal(colour_of_entry(1), 0x0000aa);
	assert_int_equal(colour_of_entry(231), 0xffffff);
	assert_int_equal(program_pwrite(fb0, "\xc8", 1, 0), 1);
	assert_ok(program_ioctl(fb0, FBIOPUTCMAP, &map));
	assert_int_equal(colour_of_entry(200), 0x1235fd);
	host_advance(RIG_REFRESH_NS);
	assert_int_equal(fake_pixel(fake, 0, 0), 0x1235fd);
	put_var(get_var());
	assert_int_equal(colour_of_entry(200), 0x1235fd);

	struct fb_var_screeninfo fixed = get_var();

	fixed.nonstd = FB_NONSTD_STATIC_PSEUDOCOLOR;
	put_var(fixed);
	assert_int_equal(colour_of_entry(200), 0xff00d7);
	assert_screen_shows_fb();
}

static void palette_ranges_are_checked(void **state)
{
	static const uint32_t ranges[][2] = {
		{ 256, 1 }, { 255, 2 }, { 1, UINT32_MAX }, { UINT32_MAX, 2 }
	};
	uint16_t levels[2] = { 0 };

	rig_start(driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 8));
	write_noise();
	for (size_t i = 0; i < ARRAY_SIZE(ranges); i++) {
		struct fb_cmap map = { ranges[i][0], ranges[i][1], levels, levels, levels };

		assert_refused(FBIOPUTCMAP, &map, EINVAL);
	}
}

static void reading_past_the_palettes_end_gives_what_there_is(void **state)
{
	uint16_t levels[3] = { 1, 1, 1 };
	struct fb_cmap map = { 254, UINT32_MAX, levels, levels, levels };

	rig_start(driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 8));
	assert_ok(program_ioctl(fb0, FBIOGETCMAP, &map));
	assert_memory_equal(levels, ((uint16_t[]){ 0xe4e4, 0xeeee, 1 }), sizeof(levels));
	map.start = 256;
	assert_refused(FBIOGETCMAP, &map, EINVAL);
	map.start = map.len = 0;
	assert_refused(FBIOGETCMAP, &map, EINVAL);
}

static void only_writable_palettes_change_the_screen(void **state)
{
	struct fb_var_screeninfo var = var_of(RIG_WIDTH, RIG_HEIGHT, 32);
	uint16_t level = 0x4444;
	struct fb_cmap map = { 1, 1, &level, &level, &level };

	rig_start(driver);
	write_noise();
	put_random_palette();
	assert_ok(program_fsync(fb0));
	assert_screen_shows_fb();

	var.nonstd = FB_NONSTD_DIRECTCOLOR;
	put_var(var);
	assert_int_equal(colour_of_entry(77), 77 * 0x010101);
	write_noise();
	put_random_palette();
	assert_ok(program_fsync(fb0));
	assert_screen_shows_fb();

	var = var_of(RIG_WIDTH, RIG_HEIGHT, 4);
	var.grayscale = 1;
	put_var(var);
	write_noise();
	assert_refused(FBIOPUTCMAP, &map, EINVAL);
	assert_int_equal(colour_of_entry(1), 0x111111);
}

static void a_blanked_display_is_black_and_the_image_comes_back(void **state)
{
	rig_start(driver);
	uint8_t *mapping = map_fb();

	for (uintptr_t level = FB_BLANK_NORMAL; level <= FB_BLANK_POWERDOWN; level++) {
		put_var(var_of(RIG_WIDTH, RIG_HEIGHT, level % 2 ? 32 : 4));
		write_noise();
		assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)level));
		assert_screen_is_black();
		write_mapped_noise(mapping, 1000);
		host_advance(RIG_REFRESH_NS);
		assert_screen_is_black();
		assert_ok(program_ioctl(fb0, FBIOBLANK, FB_BLANK_UNBLANK));
		assert_screen_shows_fb();
	}
	assert_errno(program_ioctl(fb0, FBIOBLANK, (void *)5), EINVAL);
	assert_screen_shows_fb();
}

static void vsync_returns_at_the_next_refresh_with_all_shown(void **state)
{
	uint32_t crtc = 0;

	rig_start(driver);
	uint8_t *mapping = map_fb();
	uint64_t start_ns = port_now_ns();

	for (int frame = 0; frame < 10; frame++) {
		write_mapped_noise(mapping, BYTES);
		host_advance(NS_PER_MS);
		assert_ok(program_ioctl(fb0, FBIO_WAITFORVSYNC, frame % 2 ? &crtc : NULL));
		assert_screen_shows_fb();
	}
	uint64_t period_ns = fake->ops.wait_vsync ? FAKE_REFRESH_NS : RIG_REFRESH_NS;

	assert_in_range(port_now_ns() - start_ns, 9 * period_ns, 10 * period_ns + NS_PER_MS);
	host_interrupt_next_sleep();
	assert_errno(program_ioctl(fb0, FBIO_WAITFORVSYNC, NULL), ERESTARTSYS);
}

static void the_image_outlives_its_program(void **state)
{
	rig_start(driver);
	for (uint32_t bits = 32; bits >= 4; bits /= 8) {
		put_var(var_of(RIG_WIDTH, RIG_HEIGHT, bits));
		write_mapped_noise(map_fb(), get_fix().smem_len);
		program_exit();
		host_advance(RIG_REFRESH_NS);
		assert_int_not_equal(fake_pixel(fake, 0, 0) | fake_pixel(fake, 1, 0), 0);
		fb0 = program_open("/dev/fb0");
		assert_screen_shows_fb();
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_end_behaves_as_on_linux),
		RIG_TEST(bad_pointers_and_unknown_ioctls_are_refused),
		RIG_TEST(a_put_that_cannot_answer_changes_nothing),
		RIG_TEST(a_write_that_faults_halfway_shows_what_it_wrote),
		RIG_TEST(its_own_mapping_can_be_a_calls_argument),
		RIG_TEST(pans_and_wraps_in_steps_of_one),
		RIG_TEST(a_pan_out_of_range_is_refused),
		RIG_TEST(subsampled_formats_pan_by_their_chroma),
		RIG_TEST(a_palette_starts_standard_and_is_exact),
		RIG_TEST(palette_ranges_are_checked),
		RIG_TEST(reading_past_the_palettes_end_gives_what_there_is),
		RIG_TEST(only_writable_palettes_change_the_screen),
		RIG_TEST(a_blanked_display_is_black_and_the_image_comes_back),
		RIG_TEST(vsync_returns_at_the_next_refresh_with_all_shown),
		RIG_TEST(the_image_outlives_its_program),
	};
	int failures;

	driver = &plain_driver;
	failures = cmocka_run_group_tests(tests, NULL, NULL);
	driver = &rich_driver;
	return failures + cmocka_run_group_tests(tests, NULL, NULL);
}
