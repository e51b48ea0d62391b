/* FBIOPUT_VSCREENINFO: what is granted, what is reported back, and what is refused. */
#include "tests/unit/support/checks.h"

static void assert_field(struct fb_bitfield field, uint32_t offset, uint32_t length)
{
	assert_int_equal(field.offset, offset);
	assert_int_equal(field.length, length);
}

static void describes_the_drivers_mode_at_first(void **state)
{
	rig_start(&rich_driver);
	struct fb_var_screeninfo var = get_var();
	struct fb_fix_screeninfo fix = get_fix();
	uint64_t frame_ps = (uint64_t)var.pixclock *
			    (var.left_margin + var.xres + var.right_margin + var.hsync_len) *
			    (var.upper_margin + var.yres + var.lower_margin + var.vsync_len);

	assert_int_equal(var.xres_virtual, RIG_WIDTH);
	assert_int_equal(var.yres, RIG_HEIGHT);
	assert_field(var.red, 16, 8);
	assert_int_equal(var.width, rich_driver.edid.width_mm);
	assert_int_equal(var.height, rich_driver.edid.height_mm);
	assert_in_range(1000 * NS_PER_S / frame_ps, 55, 65);
	assert_string_equal(fix.id, "fake");
	assert_int_equal(fix.smem_len, RIG_WIDTH * RIG_HEIGHT * 4);
	assert_int_equal(fix.capabilities, FB_CAP_FOURCC);
	assert_true(fix.xpanstep == 1 && fix.ypanstep == 1 && fix.ywrapstep == 1);
	assert_screen_is_black();
}

/* What is granted for a size of 21x10. */
static const struct grant {
	uint32_t bits, grayscale, nonstd;
	uint32_t reported_bits, type, visual, line_length, type_aux;
} grants[] = {
	{ 32, 0, 0, 32, FB_TYPE_PACKED_PIXELS, FB_VISUAL_TRUECOLOR, 84 },
	{ 24, 0, 0, 24, FB_TYPE_PACKED_PIXELS, FB_VISUAL_TRUECOLOR, 63 },
	{ 16, 0, 0, 16, FB_TYPE_PACKED_PIXELS, FB_VISUAL_TRUECOLOR, 42 },
	{ 15, 0, 0, 16, FB_TYPE_PACKED_PIXELS, FB_VISUAL_TRUECOLOR, 42 },
	{ 8, 0, 0, 8, FB_TYPE_PACKED_PIXELS, FB_VISUAL_PSEUDOCOLOR, 21 },
	{ 4, 0, 0, 4, FB_TYPE_PACKED_PIXELS, FB_VISUAL_PSEUDOCOLOR, 11 },
	{ 2, 0, 0, 2, FB_TYPE_PACKED_PIXELS, FB_VISUAL_PSEUDOCOLOR, 6 },
	{ 1, 0, 0, 1, FB_TYPE_PACKED_PIXELS, FB_VISUAL_MONO10, 3 },
	{ 8, 1, 0, 8, FB_TYPE_PACKED_PIXELS, FB_VISUAL_STATIC_PSEUDOCOLOR, 21 },
	{ 2, 1, 0, 2, FB_TYPE_PACKED_PIXELS, FB_VISUAL_STATIC_PSEUDOCOLOR, 6 },
	{ 8, 0, FB_NONSTD_HAM, 8, FB_TYPE_PACKED_PIXELS, FB_VISUAL_PSEUDOCOLOR, 21 },
	{ 6, 0, FB_NONSTD_HAM | FB_NONSTD_PLANES, 6, FB_TYPE_PLANES, FB_VISUAL_PSEUDOCOLOR, 3 },
	{ 4, 0, FB_NONSTD_REV_PIX_IN_B, 4, FB_TYPE_PACKED_PIXELS, FB_VISUAL_PSEUDOCOLOR, 11 },
	{ 1, 0, FB_NONSTD_PLANES, 1, FB_TYPE_PLANES, FB_VISUAL_MONO10, 3 },
	{ 5, 0, FB_NONSTD_PLANES, 5, FB_TYPE_PLANES, FB_VISUAL_PSEUDOCOLOR, 3 },
	{ 3, 1, FB_NONSTD_PLANES, 3, FB_TYPE_PLANES, FB_VISUAL_STATIC_PSEUDOCOLOR, 3 },
	{ 3, 0, FB_NONSTD_INTERLEAVED_LINES, 3, FB_TYPE_INTERLEAVED_PLANES, FB_VISUAL_PSEUDOCOLOR,
	  9, 3 },
	{ 4, 0, FB_NONSTD_INTERLEAVED_WORDS, 4, FB_TYPE_INTERLEAVED_PLANES, FB_VISUAL_PSEUDOCOLOR,
	  16, 2 },
	{ 16, 0, FB_NONSTD_DIRECTCOLOR, 16, FB_TYPE_PACKED_PIXELS, FB_VISUAL_DIRECTCOLOR, 42 },
	{ 8, 0, FB_NONSTD_STATIC_PSEUDOCOLOR, 8, FB_TYPE_PACKED_PIXELS,
	  FB_VISUAL_STATIC_PSEUDOCOLOR, 21 },
	{ 1, 0, FB_NONSTD_MONO01, 1, FB_TYPE_PACKED_PIXELS, FB_VISUAL_MONO01, 3 },
	{ 8, 0, FB_NONSTD_MONO01, 8, FB_TYPE_PACKED_PIXELS, FB_VISUAL_MONO01, 21 },
	{ 4, 0, FB_NONSTD_MONO10, 4, FB_TYPE_PACKED_PIXELS, FB_VISUAL_MONO10, 11 },
	{ 99, V4L2_PIX_FMT_RGB565X, 0, 16, FB_TYPE_FOURCC, FB_VISUAL_FOURCC, 42 },
	{ 0, V4L2_PIX_FMT_NV24, 0, 24, FB_TYPE_FOURCC, FB_VISUAL_FOURCC, 21 },
};

static void a_plain_driver_gets_every_kind_of_format(void **state)
{
	rig_start(&plain_driver);
	for (const struct grant *grant = grants; grant < grants + ARRAY_SIZE(grants); grant++) {
		struct fb_var_screeninfo var = var_of(21, 10, grant->bits);

		var.grayscale = grant->grayscale;
		var.nonstd = grant->nonstd;
		var = put_var(var);
		struct fb_var_screeninfo again = get_var();
		struct fb_fix_screeninfo fix = get_fix();
		const struct grant got = { grant->bits,	       var.grayscale, var.nonstd,
					   var.bits_per_pixel, fix.type,      fix.visual,
					   fix.line_length,    fix.type_aux };

		if (memcmp(&got, grant, sizeof(got)) != 0)
			fail_msg("row %td: %u bpp, type %u, visual %u, line %u, aux %u",
				 grant - grants, got.reported_bits, got.type, got.visual,
				 got.line_length, got.type_aux);
		assert_memory_equal(&again, &var, sizeof(var));
		if (grant->bits && grant->bits <= 8)
			assert_field(var.green, 0, grant->bits);
		write_noise();
		assert_screen_shows_fb();
	}
}

static void grey_at_16_bits_is_grey(void **state)
{
	struct fb_var_screeninfo var = var_of(RIG_WIDTH, RIG_HEIGHT, 16);

	rig_start(&plain_driver);
	var.grayscale = 1;
	assert_field(put_var(var).blue, 0, 16);
	assert_int_equal(program_pwrite(fb0, "\x80\x80", 2, 0), 2);
	assert_int_equal(fake_pixel(fake, 0, 0), 0x808080);
}

static void bit_fields_that_fit_are_honoured(void **state)
{
	struct fb_var_screeninfo var = var_of(20, 10, 32);

	rig_start(&plain_driver);
	var.red = (struct fb_bitfield){ 1, 10, 1 };
	var.green = (struct fb_bitfield){ 29, 3, 0 };
	var.blue = (struct fb_bitfield){ 13, 7, 0 };
	var.transp = (struct fb_bitfield){ 20, 2, 0 };
	struct fb_var_screeninfo granted = put_var(var);

	assert_memory_equal(&granted.red, &var.red, 4 * sizeof(var.red));
	write_noise();
	assert_screen_shows_fb();
}

static void other_bit_fields_give_the_default(void **state)
{
	static const struct fb_bitfield reds[] = {
		{ 14, 5 }, { 9, 5 }, { UINT32_MAX, 5 }, { 267, 4 }
	};
	static const uint32_t depths[][4] = {
		{ 16, 11, 5, 6 }, { 32, 16, 8, 8 }, { 15, 10, 5, 5 },
		{ 24, 16, 8, 8 }, { 8, 0, 0, 8 },   { 32, 16, 8, 8 },
	};

	rig_start(&plain_driver);
	for (size_t i = 0; i < ARRAY_SIZE(depths); i++) { /* as fbset -depth does */
		struct fb_var_screeninfo var = get_var();

		var.bits_per_pixel = depths[i][0];
		var = put_var(var);
		assert_int_equal(var.red.offset, depths[i][1]);
		assert_field(var.green, depths[i][2], depths[i][3]);
	}
	for (size_t i = 0; i < ARRAY_SIZE(reds); i++) {
		struct fb_var_screeninfo var = put_var(var_of(20, 10, 16));

		var.red = reds[i];
		assert_field(put_var(var).red, 11, 5);
	}
}

static void the_display_takes_the_size_if_it_can(void **state)
{
	rig_start(&rich_driver);
	put_var(var_of(40, 30, 32));
	assert_int_equal(fake->index, RICH_SMALL);
	put_var(var_of(120, 70, 4));
	assert_true(fake->index == RICH_CUSTOM && fake->width == 120 && fake->height == 70);
	assert_int_equal(put_var(var_of(51, 33, 32)).xres, 51);
	assert_true(fake->width == 56 && fake->height == 33);
	write_noise();
	assert_screen_shows_fb();
}

static void otherwise_the_smallest_mode_that_holds_it(void **state)
{
	struct fb_var_screeninfo tall = var_of(10, 65, 32);

	rig_start(&(struct fake_config){ .modes = { { FB_FORMAT_BGRA32, 96, 64 },
						    { FB_FORMAT_BGRA32, 30, 20 },
						    { FB_FORMAT_BGRA32, 50, 40 },
						    { FB_FORMAT_VGA_CHAR, 40, 25 } } });
	put_var(var_of(31, 11, 32));
	assert_int_equal(fake->index, 2);
	write_noise();
	assert_screen_shows_fb();
	assert_refused(FBIOPUT_VSCREENINFO, &tall, EINVAL);
	tall.rotate = FB_ROTATE_CW;
	put_var(tall);
	assert_int_equal(fake->index, 0);
}

static void only_the_visible_size_must_fit_the_card(void **state)
{
	struct fb_var_screeninfo var = var_of(RIG_WIDTH, RIG_HEIGHT, 32);

	rig_start(&rich_driver);
	var.xres_virtual = 1;
	var.yres_virtual = 1000;
	var = put_var(var);
	assert_true(var.xres_virtual == RIG_WIDTH && var.yres_virtual == 1000);
	write_noise();
	pan_to(0, 1000 - RIG_HEIGHT, 0);
	assert_ok(program_fsync(fb0));
	assert_screen_shows_fb();
}

static void the_limits_are_8192_pixels_and_256_mib(void **state)
{
	struct fb_var_screeninfo var = var_of(8192, 8192, 32);
	struct fake_config config = rich_driver;

	config.room_bytes = 0;
	rig_start(&config);
	var.activate = FB_ACTIVATE_TEST;
	put_var(var);
	var.yres_virtual = 8193;
	assert_refused(FBIOPUT_VSCREENINFO, &var, EINVAL);
	assert_refused(FBIOPUT_VSCREENINFO, (var = var_of(8193, 1, 1), &var), EINVAL);
	assert_refused(FBIOPUT_VSCREENINFO, (var = var_of(1, 8193, 1), &var), EINVAL);
}

static void a_test_only_answers(void **state)
{
	struct fb_var_screeninfo var = var_of(56, 33, 15);
	struct snapshot before;

	rig_start(&rich_driver);
	write_noise();
	take_snapshot(&before);
	var.activate = FB_ACTIVATE_TEST;
	assert_field(put_var(var).red, 10, 5);
	assert_unchanged(&before);
	assert_errno(program_echo(SYSFS "/mode", "8"), EINVAL);
}

static void impossible_requests_change_nothing(void **state)
{
	static const struct fb_var_screeninfo bad[] = {
		{ .xres = UINT32_MAX, .yres = UINT32_MAX, .bits_per_pixel = 32 },
		{ 8, 8, .xres_virtual = 1U << 30, .yres_virtual = 8, .bits_per_pixel = 32 },
		{ 8, 8, .xres_virtual = 1U << 16, .yres_virtual = 1U << 16, .bits_per_pixel = 8 },
		{ 8, 8, UINT32_MAX, UINT32_MAX, .bits_per_pixel = 32 },
		{ 8, 8, UINT32_MAX, UINT32_MAX, .grayscale = V4L2_PIX_FMT_NV12 },
		{ 8, 8, .xoffset = 1, .bits_per_pixel = 32 },
		{ 8, 8, .yoffset = UINT32_MAX, .bits_per_pixel = 32 },
		{ 8, 8, .bits_per_pixel = 33 },
		{ 8, 8, .bits_per_pixel = 256 + 8 },
		{ 8, 8, .bits_per_pixel = 24, .grayscale = 1 },
		{ 8, 8, .grayscale = v4l2_fourcc('M', 'J', 'P', 'G') },
		{ 8, 8, .grayscale = V4L2_PIX_FMT_NV12, .colorspace = 99 },
		{ 8, 8, .bits_per_pixel = 32, .rotate = 4 },
		{ 8, 8, .bits_per_pixel = 32, .rotate = 360 },
		{ 8, 8, .bits_per_pixel = 9, .nonstd = FB_NONSTD_PLANES },
		{ 8, 8, .bits_per_pixel = 4, .nonstd = FB_NONSTD_HAM },
		{ 8, 8, .bits_per_pixel = 16, .nonstd = FB_NONSTD_MONO01 },
		{ 8, 8, .bits_per_pixel = 16, .nonstd = FB_NONSTD_STATIC_PSEUDOCOLOR },
		{ 8, 8, .bits_per_pixel = 4, .nonstd = FB_NONSTD_MONO01 | FB_NONSTD_MONO10 },
		{ 8, 8, .bits_per_pixel = 4,
		  .nonstd = FB_NONSTD_PLANES | FB_NONSTD_INTERLEAVED_LINES },
		{ 8, 8, .bits_per_pixel = 8, .nonstd = 0x10000 },
		{ 2000, 2000, .bits_per_pixel = 32 },
	};

	rig_start(&rich_driver);
	write_noise();
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		struct fb_var_screeninfo var = bad[i];

		if (program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var) != -EINVAL)
			fail_msg("row %zu did not give EINVAL", i);
		assert_refused(FBIOPUT_VSCREENINFO, &var, EINVAL);
	}
}

static void short_memory_gives_enomem(void **state)
{
	struct fb_var_screeninfo var = { 40, 30, 1024, 1024, .bits_per_pixel = 32 };

	rig_start(&rich_driver);
	write_noise();
	host_memory_limit_bytes = host_live_bytes() + MIB;
	assert_refused(FBIOPUT_VSCREENINFO, &var, ENOMEM);
}

static void the_same_format_and_size_keep_the_contents(void **state)
{
	struct snapshot before, after;

	rig_start(&rich_driver);
	write_noise();
	take_snapshot(&before);
	put_var(before.var);
	assert_unchanged(&before);
	for (uint32_t rotate = 1; rotate <= 4; rotate++) {
		struct fb_var_screeninfo var = get_var();

		var.rotate = rotate % 4;
		var.transp = (struct fb_bitfield){ .offset = 24, .length = rotate % 2 * 8 };
		put_var(var);
		assert_int_equal(get_var().transp.length, var.transp.length);
		take_snapshot(&after);
		assert_int_equal(after.contents_hash, before.contents_hash);
		assert_screen_shows_fb();
	}
}

static void the_output_is_rotated(void **state)
{
	/* The rotation, and where the first pixel of 40x32 then shows. */
	static const uint32_t turns[][3] = { { 1, 31, 0 },  { 2, 39, 31 },   { 3, 0, 39 },
					     { 90, 0, 39 }, { 180, 39, 31 }, { 270, 31, 0 } };

	rig_start(&rich_driver);
	for (size_t i = 0; i < ARRAY_SIZE(turns); i++) {
		struct fb_var_screeninfo var = var_of(40, 32, 32);

		var.rotate = turns[i][0];
		var = put_var(var);
		assert_true(var.xres == 40 && var.yres == 32);
		assert_int_equal(program_pwrite(fb0, "\x33\x22\x11", 3, 0), 3);
		assert_int_equal(fake_pixel(fake, turns[i][1], turns[i][2]), 0x112233);
	}
}

static void a_new_buffer_is_zeroed_and_mappings_lead_to_it(void **state)
{
	static const uint32_t depths[] = { 16, 24, 32, 4, 32 };
	static const uint8_t zeros[RIG_WIDTH * RIG_HEIGHT * 4];
	static uint8_t seen[sizeof(zeros)];

	rig_start(&rich_driver);
	uint8_t *mapping = map_fb();

	for (size_t i = 0; i < ARRAY_SIZE(depths); i++) {
		put_var(var_of(RIG_WIDTH, RIG_HEIGHT, depths[i]));
		size_t bytes = get_fix().smem_len;

		assert_ok(copy_from_user(seen, mapping, bytes));
		assert_memory_equal(seen, zeros, bytes);
		assert_screen_is_black();
		write_mapped_noise(mapping, sizeof(zeros)); /* also beyond the new end */
		host_advance(RIG_REFRESH_NS);
		assert_int_equal(program_pread(fb0, seen, sizeof(seen), 0), bytes);
		assert_memory_not_equal(seen, zeros, bytes);
		assert_screen_shows_fb();
	}
}

static void only_the_root_files_mapping_makes_it_busy(void **state)
{
	struct fb_var_screeninfo small = var_of(40, 30, 32);

	rig_start(&rich_driver);
	uint8_t *mapping = map_file(program_open(SYSFS), PAGE_BYTES);

	assert_refused(FBIOPUT_VSCREENINFO, &small, EBUSY);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 4));
	host_unmap(mapping);
	put_var(small);
}

static void a_pinned_mode_will_do_for_a_width_that_rounds_up_to_it(void **state)
{
	rig_start(&rich_driver);
	map_file(program_open(SYSFS), PAGE_BYTES);
	put_var(var_of(RIG_WIDTH - 4, RIG_HEIGHT, 32));
	assert_int_equal(program_pwrite(fb0, "\x33\x22\x11", 3, 0), 3);
	assert_int_equal(fake->index, RICH_BGRA32);
	assert_int_equal(fake_pixel(fake, 0, 0), 0x112233);
	assert_screen_shows_fb();
}

static void a_write_to_mode_describes_the_drivers_mode_again(void **state)
{
	rig_start(&rich_driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 4));
	assert_int_equal(fake->index, 0);
	assert_ok(program_echo(SYSFS "/mode", "0"));
	assert_int_equal(get_var().bits_per_pixel, 32);
	assert_screen_shows_fb();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(describes_the_drivers_mode_at_first),
		RIG_TEST(a_plain_driver_gets_every_kind_of_format),
		RIG_TEST(grey_at_16_bits_is_grey),
		RIG_TEST(bit_fields_that_fit_are_honoured),
		RIG_TEST(other_bit_fields_give_the_default),
		RIG_TEST(the_display_takes_the_size_if_it_can),
		RIG_TEST(otherwise_the_smallest_mode_that_holds_it),
		RIG_TEST(only_the_visible_size_must_fit_the_card),
		RIG_TEST(the_limits_are_8192_pixels_and_256_mib),
		RIG_TEST(a_test_only_answers),
		RIG_TEST(impossible_requests_change_nothing),
		RIG_TEST(short_memory_gives_enomem),
		RIG_TEST(the_same_format_and_size_keep_the_contents),
		RIG_TEST(the_output_is_rotated),
		RIG_TEST(a_new_buffer_is_zeroed_and_mappings_lead_to_it),
		RIG_TEST(only_the_root_files_mapping_makes_it_busy),
		RIG_TEST(a_pinned_mode_will_do_for_a_width_that_rounds_up_to_it),
		RIG_TEST(a_write_to_mode_describes_the_drivers_mode_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
