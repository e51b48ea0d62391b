/* Drawing from inside the kernel, as the console does. */
#include "kernel/display/canvas.h"
#include "tests/unit/support/layers.h"

static struct display *display;
static unsigned events[DISPLAY_MAPPED + 1];

static void count_event(struct display *changed, enum display_event event)
{
	events[event]++;
}

static void start(void)
{
	layers_start(&rich_driver);
	host_unmap_all();
	display = display_of(fake->dev.core);
	memset(events, 0, sizeof(events));
	display_listen(count_event);
}

static void draw_white_square(void)
{
	struct display_canvas canvas;

	assert_ok(display_begin_drawing(display, &canvas));
	assert_false(canvas.text);
	pixel_fill_rect(&canvas.image, (struct fb_rect){ 3, 4, 5, 6 }, 0xffffffff);
	display_drawn(display, (struct fb_rect){ 3, 4, 5, 6 });
	assert_ok(display_end_drawing(display));
}

static void drawing_shows_in_any_format_and_undoes_the_pan(void **state)
{
	static const uint32_t formats[][3] = {
		{ 32 }, { 8 }, { 1 }, { 8, 0, FB_NONSTD_HAM }, { 0, V4L2_PIX_FMT_NV12 }
	};

	start();
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, 0, 30, formats[i][0],
						    formats[i][1], .nonstd = formats[i][2] });
		write_noise();
		draw_white_square();
		assert_int_equal(get_var().yoffset, 0);
		assert_true((fake_pixel(fake, 6, 6) & 0xf0f0f0) == 0xf0f0f0);
		assert_screen_shows_fb();
	}
}

static void a_text_mode_lends_its_cells(void **state)
{
	struct display_canvas canvas;

	start();
	assert_ok(program_echo(SYSFS "/mode", "6"));
	assert_int_equal(get_fix().type, FB_TYPE_TEXT);
	assert_ok(display_begin_drawing(display, &canvas));
	assert_true(canvas.text && canvas.image.format.bits == 16);
	memcpy(canvas.image.planes[0].base + canvas.image.planes[0].pitch_bytes + 4, "G\x1e", 2);
	display_drawn(display, (struct fb_rect){ 2, 1, 1, 1 });
	assert_ok(display_end_drawing(display));
	assert_int_equal(fake_pixel(fake, 2, 1), 0x1e00 | 'G');
}

static void the_listener_hears_of_programs(void **state)
{
	struct display_canvas canvas;

	start();
	uint8_t *own = map_fb(), *root = map_file(program_open(SYSFS), 1);

	assert_errno(display_begin_drawing(display, &canvas), EBUSY);
	host_unmap(own);
	assert_true(display_mapped(display) && !events[DISPLAY_UNMAPPED]);
	host_unmap(root);
	write_noise();
	put_var(get_var());
	put_var(var_of(40, 30, 16));
	assert_memory_equal(events, ((unsigned[]){ 1, 1, 1, [DISPLAY_MAPPED] = 2 }),
			    sizeof(events));
}

static void uncovering_undoes_what_a_program_left(void **state)
{
	struct aicfb_gamma_config dark = { .enable = true };

	start();
	struct layer_image window =
		window_create(MPP_FMT_RGB_565, 0, (struct mpp_rect){ 0, 0, 9, 9 });

	show_layer(&window);
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &dark));
	assert_ok(program_ioctl(fb0, AICFB_POWEROFF, NULL));
	program_exit();
	fb0 = program_open("/dev/fb0");
	assert_ok(display_uncover(display));
	assert_screen_shows_fb();
}

static void a_panic_draws_despite_the_lock_and_a_mapping(void **state)
{
	start();
	map_fb();
	fb_lock(fake->dev.core);
	assert_true(display_seize(display));
	draw_white_square();
	assert_int_equal(fake_pixel(fake, 3, 4), 0xffffff);
	port_unlock(fake->dev.core->lock);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(drawing_shows_in_any_format_and_undoes_the_pan),
		RIG_TEST(a_text_mode_lends_its_cells),
		RIG_TEST(the_listener_hears_of_programs),
		RIG_TEST(uncovering_undoes_what_a_program_left),
		RIG_TEST(a_panic_draws_despite_the_lock_and_a_mapping),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
