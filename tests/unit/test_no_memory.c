/* Single changes of the display with no memory to spare. test_pressure.c has the seeded runs. */
#include "tests/unit/support/checks.h"

/* With nothing free, and others taking whatever is freed. */
static void a_smaller_framebuffer_takes_the_old_ones_memory(void **state)
{
	struct fake_config config = rich_driver;
	struct fb_var_screeninfo small = var_of(40, 30, 4),
				 large = var_of(RIG_WIDTH, RIG_HEIGHT, 4);

	config.in_ram = true;
	config.room_bytes = 0;
	for (int fails = 0; fails < 2; fails++) {
		rig_start(&config);
		put_var(large);
		write_noise();
		host_take_all_memory();
		host_meanwhile = host_take_all_memory;
		fake->failing = fails ? BIT(FAKE_FLUSH_RECT) : 0;
		assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &small), fails ? EIO : 0);
		fake->failing = 0;
		host_return_all_memory();
		assert_int_equal(fake->width, fails ? RIG_WIDTH : 40);
		write_noise();
		assert_screen_shows_fb();
		rig_stop(NULL);
	}
}

static void a_much_smaller_one_does_so_even_if_the_driver_may_refuse(void **state)
{
	struct fake_config config = rich_driver;

	config.in_ram = config.loads_room = true;
	config.room_bytes = 0;
	for (int round = 0; round < 4; round++) {
		struct fb_var_screeninfo small = { 40, 30, 40, 40, .bits_per_pixel = 32 };
		bool blanks = round % 2;

		rig_start(&config);
		write_noise();
		assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)(uintptr_t)blanks));
		small.yoffset = blanks ? 0 : 10;
		fake->declining = round / 2 ? BIT(FAKE_BLANK) | BIT(FAKE_LOAD_BUFFER) : 0;
		host_take_all_memory();
		put_var(small);
		host_return_all_memory();
		assert_screen_is_black();
		assert_ok(program_ioctl(fb0, FBIOBLANK, FB_BLANK_UNBLANK));
		write_noise();
		assert_screen_shows_fb();
		rig_stop(NULL);
	}
}

/* If the driver refused to blank, the mapped scanout buffer would need RAM as well. */
static void a_blanked_framebuffer_is_not_given_up_for_one_that_may_not_fit(void **state)
{
	struct fb_var_screeninfo var = var_of(RIG_WIDTH, RIG_HEIGHT, 16);
	static struct snapshot before;

	rig_start(&rich_driver);
	map_file(program_open(SYSFS), PAGE_BYTES);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 24));
	write_noise();
	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
	take_snapshot(&before);
	host_take_all_memory();
	assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var), ENOMEM);
	host_return_all_memory();
	assert_unchanged(&before);
}

static void unblanking_does_without_a_pan_area(void **state)
{
	struct fake_config config = rich_driver;

	config.in_ram = config.loads_room = true;
	config.room_bytes = 0;
	config.optional &= ~BIT(FAKE_BLANK);
	rig_start(&config);
	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 90, .bits_per_pixel = 32 });
	write_noise();
	pan_to(0, 30, 0);
	host_take_all_memory();
	assert_ok(program_ioctl(fb0, FBIOBLANK, FB_BLANK_UNBLANK));
	host_return_all_memory();
	assert_screen_shows_fb();
}

static void a_refusal_for_memory_does_not_touch_the_device(void **state)
{
	struct fake_config config = rich_driver;

	config.in_ram = true;
	config.room_bytes = 0;
	rig_start(&config);
	assert_ok(program_echo(SYSFS "/mode", "1"));
	int mode_fd = program_open(SYSFS "/mode");

	memset(fake->calls, 0, sizeof(fake->calls));
	host_memory_limit_bytes = host_live_bytes() + 2 * PAGE_BYTES;
	assert_errno(program_pwrite(mode_fd, "0", 1, 0), ENOMEM);
	for (enum fake_method method = 0; method < FAKE_METHOD_COUNT; method++)
		assert_int_equal(fake->calls[method], 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_smaller_framebuffer_takes_the_old_ones_memory),
		RIG_TEST(a_much_smaller_one_does_so_even_if_the_driver_may_refuse),
		RIG_TEST(a_blanked_framebuffer_is_not_given_up_for_one_that_may_not_fit),
		RIG_TEST(unblanking_does_without_a_pan_area),
		RIG_TEST(a_refusal_for_memory_does_not_touch_the_device),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
