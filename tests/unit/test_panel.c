/* Panels: /dev/fb0 as strict as a board's driver, on a plain driver and on a rich one. */
#include "tests/unit/support/checks.h"

#define WIDTH 40
#define HEIGHT 30
#define PITCH 128
#define SCREEN_BYTES ((size_t)PITCH * HEIGHT)

static const struct fake_config *driver;

static struct fb_panel panel_of(uint32_t buffers, uint32_t flags)
{
	return (struct fb_panel){ var_of(WIDTH, HEIGHT, 16), PITCH, buffers, flags };
}

static void start(struct fb_panel panel)
{
	rig_start(driver);
	assert_ok(program_ioctl(fb0, FBIOPUT_PANEL, &panel));
}

static void it_describes_the_board(void **state)
{
	struct fb_panel sized = panel_of(0, 0);

	start(panel_of(2, 0));
	assert_true(get_var().xres_virtual == WIDTH && get_var().yres_virtual == 2 * HEIGHT);
	assert_true(get_var().width == 10 && get_var().height == 8);
	assert_true(get_fix().line_length == PITCH && get_fix().smem_len == 2 * SCREEN_BYTES);
	write_noise();
	pan_to(0, HEIGHT, 0);
	assert_screen_shows_fb();

	sized.var.width = 95;
	sized.var.height = 54;
	sized.line_length = 0;
	assert_ok(program_ioctl(fb0, FBIOPUT_PANEL, &sized));
	assert_true(get_var().width == 95 && get_var().height == 54);
	assert_int_equal(get_fix().smem_len, 2 * WIDTH * HEIGHT);
}

static void one_buffer_cannot_be_panned(void **state)
{
	struct fb_var_screeninfo wrapped = { .yoffset = 1, .vmode = FB_VMODE_YWRAP };

	start(panel_of(1, 0));
	assert_int_equal(get_fix().xpanstep | get_fix().ypanstep | get_fix().ywrapstep, 0);
	pan_to(0, 0, 0);
	assert_refused(FBIOPAN_DISPLAY, &wrapped, EINVAL);
}

static void a_put_of_something_else_is_ignored_or_refused(void **state)
{
	const struct fb_var_screeninfo others[] = {
		{ WIDTH, HEIGHT, .bits_per_pixel = 32 },
		{ WIDTH + 1, HEIGHT, .bits_per_pixel = 16 },
		{ WIDTH, HEIGHT, WIDTH + 1, HEIGHT, .bits_per_pixel = 16 },
		{ WIDTH, HEIGHT, WIDTH, 3 * HEIGHT, .bits_per_pixel = 16 },
		{ WIDTH, HEIGHT, .grayscale = V4L2_PIX_FMT_YUYV },
		{ 0 },
	};
	struct fb_panel strict = panel_of(2, FB_PANEL_REFUSE_PUT);
	struct snapshot before;

	start(panel_of(2, 0));
	write_noise();
	take_snapshot(&before);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		struct fb_var_screeninfo granted = put_var(others[i]);

		assert_memory_equal(&granted, &before.var, sizeof(granted));
	}
	assert_unchanged(&before);
	assert_ok(program_ioctl(fb0, FBIOPUT_PANEL, &strict));
	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		struct fb_var_screeninfo var = others[i];

		assert_refused(FBIOPUT_VSCREENINFO, &var, EINVAL);
	}
	put_var(get_var());
}

static void a_smaller_virtual_size_is_granted_and_keeps_the_contents(void **state)
{
	struct fb_var_screeninfo second = { .yoffset = HEIGHT }, var;

	start(panel_of(2, FB_PANEL_REFUSE_PUT));
	write_noise();
	uint64_t first_screen = screen_hash();

	pan_to(0, HEIGHT, 0);
	var = get_var();
	var.yres_virtual = HEIGHT;
	assert_int_equal(put_var(var).yres_virtual, HEIGHT);
	assert_int_equal(screen_hash(), first_screen);
	assert_int_equal(get_fix().smem_len, 2 * SCREEN_BYTES);
	assert_refused(FBIOPAN_DISPLAY, &second, EINVAL);
	var.yres_virtual = 2 * HEIGHT;
	assert_int_equal(put_var(var).yoffset, HEIGHT);
}

static void padded_planes_follow_each_other(void **state)
{
	struct fb_panel panel = panel_of(1, 0);

	panel.var.grayscale = V4L2_PIX_FMT_YUV420;
	start(panel);
	assert_int_equal(get_fix().smem_len, SCREEN_BYTES * 3 / 2);
	write_noise();
	assert_screen_shows_fb();
}

static void planes_stay_where_the_virtual_size_says(void **state)
{
	struct fb_panel panel = panel_of(2, FB_PANEL_REFUSE_PUT);
	struct fb_var_screeninfo var;

	panel.var.grayscale = V4L2_PIX_FMT_NV12;
	start(panel);
	var = get_var();
	var.yres_virtual = HEIGHT;
	put_var(var);
	write_noise();
	assert_screen_shows_fb();
}

static void a_bad_panel_is_refused(void **state)
{
	struct fb_panel bad[] = { panel_of(1, 0),      panel_of(1, 0), panel_of(UINT32_MAX, 0),
				  panel_of(100000, 0), panel_of(1, 4), panel_of(1, 0) };

	bad[0].line_length = 2 * WIDTH - 1;
	bad[1].line_length = UINT32_MAX;
	bad[5].var.xres = 0;
	rig_start(driver);
	write_noise();
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_refused(FBIOPUT_PANEL, &bad[i], EINVAL);
	bad[0] = panel_of(1, 0);
	map_fb();
	assert_refused(FBIOPUT_PANEL, &bad[0], EBUSY);
}

static void a_write_to_mode_ends_it(void **state)
{
	start(panel_of(1, FB_PANEL_REFUSE_PUT));
	assert_ok(program_echo(SYSFS "/mode", program_cat(SYSFS "/mode")[0] == '0' ? "0" : "1"));
	assert_int_equal(put_var(var_of(16, 16, 8)).xres, 16);
	assert_int_equal(get_fix().ypanstep, 1);
}

static void show_by(int way, uint8_t *mapping)
{
	if (way == 0)
		assert_ok(program_fsync(fb0));
	else if (way == 1)
		assert_ok(host_msync(mapping));
	else if (way == 2)
		pan_to(0, 0, 0);
	else
		put_var(way == 3 ? get_var() : var_of(8, 8, 8));
}

static void a_manual_refresh_holds_writes_back(void **state)
{
	struct fb_var_screeninfo test = var_of(WIDTH, HEIGHT, 16);

	test.activate = FB_ACTIVATE_TEST;
	start(panel_of(1, FB_PANEL_MANUAL_REFRESH));
	for (int way = 0; way < 5; way++) {
		uint64_t before = screen_hash();
		uint8_t *mapping = map_fb();

		write_mapped_noise(mapping, SCREEN_BYTES);
		assert_ok(program_ioctl(fb0, FBIO_WAITFORVSYNC, NULL));
		assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
		assert_ok(program_ioctl(fb0, FBIOBLANK, FB_BLANK_UNBLANK));
		put_var(test);
		assert_ok(program_fsync(program_open(SYSFS)));
		host_unmap(mapping);
		host_advance(NS_PER_S);
		assert_int_equal(screen_hash(), before);
		show_by(way, map_fb());
		assert_screen_shows_fb();
	}
}

static void a_write_shows_its_own_bytes_alone(void **state)
{
	size_t white = 0;

	start(panel_of(1, FB_PANEL_MANUAL_REFRESH));
	write_mapped_noise(map_fb(), SCREEN_BYTES);
	assert_int_equal(program_pwrite(fb0, "\xff\xff", 2, PITCH + 6), 2);
	host_advance(RIG_REFRESH_NS);
	for (uint32_t at = 0; at < fake->width * fake->height; at++) {
		uint32_t colour = fake_pixel(fake, at % fake->width, at / fake->width);

		assert_true(colour == 0 || colour == 0xffffff);
		white += colour != 0;
	}
	assert_int_equal(white, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(it_describes_the_board),
		RIG_TEST(one_buffer_cannot_be_panned),
		RIG_TEST(a_put_of_something_else_is_ignored_or_refused),
		RIG_TEST(a_smaller_virtual_size_is_granted_and_keeps_the_contents),
		RIG_TEST(padded_planes_follow_each_other),
		RIG_TEST(planes_stay_where_the_virtual_size_says),
		RIG_TEST(a_bad_panel_is_refused),
		RIG_TEST(a_write_to_mode_ends_it),
		RIG_TEST(a_manual_refresh_holds_writes_back),
		RIG_TEST(a_write_shows_its_own_bytes_alone),
	};
	int failures;

	driver = &plain_driver;
	failures = cmocka_run_group_tests(tests, NULL, NULL);
	driver = &rich_driver;
	return failures + cmocka_run_group_tests(tests, NULL, NULL);
}
