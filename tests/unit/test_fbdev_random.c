/*
 * Seeded random use of /dev/fb0 on random drivers: any modes, any optional methods. After each
 * step the screen must show what the device says it holds.
 */
#include "kernel/pixel/format.h"
#include "kernel/pixel/tier.h"
#include "tests/unit/support/client.h"

#define STEPS 14

static uint8_t *mapping;

static struct fake_mode random_mode(int least_side)
{
	static const uint32_t formats[] = {
		FB_FORMAT_RGBA32, FB_FORMAT_BGRA32,   FB_FORMAT_GRBA32,	   FB_FORMAT_GBRA32,
		FB_FORMAT_RBGA32, FB_FORMAT_BRGA32,   FB_FORMAT_MONO8,	   FB_FORMAT_MONO16,
		FB_FORMAT_MONO32, FB_FORMAT_MONO64,   FB_FORMAT_BGR24,	   FB_FORMAT_RGB565,
		FB_FORMAT_INDEX8, FB_FORMAT_XRGB1555, FB_FORMAT_BIT_PLANE, FB_FORMAT_BGRA32,
	};
	struct fake_mode mode = { PICK(formats), random_between(least_side, 70),
				  random_between(least_side, 70), .planes = random_between(1, 8) };

	mode.padding_bytes = random_one_in(3) ? random_between(1, 9) : 0;
	mode.offset_bytes = random_one_in(8) ? random_between(1, 5000) : 0;
	mode.column_major = mode.format != FB_FORMAT_BIT_PLANE && random_one_in(6);
	return mode;
}

static void start_random_driver(void)
{
	struct fake_config config = { .modes = { random_mode(50) }, .edid = rich_driver.edid };

	for (int i = random_between(0, 3); i; i--)
		config.modes[i] = random_mode(1);
	config.optional = random_word() & FAKE_ALL_OPTIONAL & ~FAKE_CUSTOM;
	config.optional |= random_one_in(2) ? FAKE_CUSTOM : 0;
	config.width_step = 1U << random_between(0, 3);
	config.room_bytes = random_one_in(2) ? 64 * KIB : 0;
	config.loads_room = !config.room_bytes && random_one_in(2);
	config.shows_stores = random_one_in(3);
	config.loads_zeroed = random_one_in(3);
	rig_start(&config);
}

static void choose_format(struct fb_var_screeninfo *var)
{
	static const uint32_t kinds[][3] = {
		{ 32 },
		{ 24 },
		{ 16 },
		{ 15 },
		{ 8 },
		{ 4 },
		{ 2 },
		{ 1 },
		{ 8, 1 },
		{ 16, 1 },
		{ 4, 1 },
		{ 2, 0, FB_NONSTD_REV_PIX_IN_B },
		{ 8, 0, FB_NONSTD_HAM },
		{ 4, 0, FB_NONSTD_PLANES },
		{ 6, 0, FB_NONSTD_HAM | FB_NONSTD_INTERLEAVED_WORDS },
		{ 7, 0, FB_NONSTD_INTERLEAVED_LINES },
		{ 24, 0, FB_NONSTD_DIRECTCOLOR },
		{ 8, 0, FB_NONSTD_STATIC_PSEUDOCOLOR },
		{ 2, 0, FB_NONSTD_MONO01 },
	};
	const uint32_t *kind = PICK(kinds);

	*var = (struct fb_var_screeninfo){ var->xres, var->yres, .bits_per_pixel = kind[0],
					   .grayscale = kind[1], .nonstd = kind[2] };
	if (random_one_in(4)) {
		var->grayscale = pixel_fourccs[random_between(0, (int)pixel_fourcc_count - 1)].code;
		var->nonstd = 0;
	}
}

/* Checks to the end of the last page, where nothing of video memory or an old image may leak. */
static void assert_mapping_is_zeroed(void)
{
	static const uint8_t zeros[PAGE_BYTES];
	uint8_t page[PAGE_BYTES];

	for (size_t at = 0; at < get_fix().smem_len; at += PAGE_BYTES) {
		assert_ok(copy_from_user(page, mapping + at, PAGE_BYTES));
		assert_true(memcmp(page, zeros, PAGE_BYTES) == 0);
	}
}

static void put_something(void)
{
	struct fb_var_screeninfo var = get_var();
	uint32_t old_bytes = get_fix().smem_len;

	var.xoffset = var.yoffset = var.vmode = 0;
	if (!random_one_in(3))
		choose_format(&var);
	if (random_one_in(2)) {
		var.xres = var.xres_virtual = random_between(1, 50);
		var.yres = var.yres_virtual = random_between(1, 50);
	}
	var.xres_virtual = var.xres + (random_one_in(3) ? random_between(1, 20) : 0);
	var.yres_virtual = var.yres + (random_one_in(2) ? random_between(1, 60) : 0);
	var.rotate = MAX(var.xres, var.yres) <= 50 && random_one_in(3) ? random_between(0, 3) : 0;
	put_var(var);
	assert_screen_shows_fb();
	if (mapping)
		host_unmap(mapping);
	mapping = map_fb();
	if (get_fix().smem_len != old_bytes)
		assert_mapping_is_zeroed();
	write_noise();
}

static void pan_somewhere(void)
{
	struct fb_var_screeninfo var = get_var();
	struct fb_fix_screeninfo fix = get_fix();
	bool wrap = random_one_in(3);
	uint32_t x = random_between(0, (int)(var.xres_virtual - var.xres));
	uint32_t y = random_between(0, (int)(var.yres_virtual - (wrap ? 1 : var.yres)));

	pan_to(ROUND_DOWN(x, fix.xpanstep), ROUND_DOWN(y, fix.ypanstep), wrap ? FB_VMODE_YWRAP : 0);
}

static void draw_somewhere(void)
{
	uint8_t data[600];
	size_t offset = random_between(0, (int)get_fix().smem_len - 1);
	size_t bytes = random_between(1, sizeof(data));

	bytes = MIN(bytes, get_fix().smem_len - offset);
	random_fill(data, bytes);
	if (mapping && random_one_in(2))
		assert_ok(copy_to_user(mapping + offset, data, bytes));
	else
		assert_int_equal(program_pwrite(fb0, data, bytes, offset), bytes);
}

static void change_palette(void)
{
	if (get_fix().visual == FB_VISUAL_PSEUDOCOLOR || get_fix().visual == FB_VISUAL_DIRECTCOLOR)
		put_random_palette();
}

static void blank_for_a_while(void)
{
	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL));
	draw_somewhere();
	change_palette();
	host_advance(RIG_REFRESH_NS);
	assert_screen_is_black();
	assert_ok(program_ioctl(fb0, FBIOBLANK, FB_BLANK_UNBLANK));
}

static void set_some_mode(void)
{
	char text[16];

	host_unmap_all();
	snprintf(text, sizeof(text), "%d", random_between(0, (int)fake->mode_count - 1));
	assert_ok(program_echo(SYSFS "/mode", text));
	mapping = map_fb();
	write_mapped_noise(mapping, get_fix().smem_len);
}

static void random_session(void)
{
	static void (*const steps[])(void) = { put_something,  put_something,  pan_somewhere,
					       pan_somewhere,  draw_somewhere, draw_somewhere,
					       change_palette, set_some_mode,  blank_for_a_while };

	pixel_select_tier(random_between(PIXEL_TIER_GENERAL, PIXEL_TIER_SSE2));
	start_random_driver();
	mapping = NULL;
	assert_screen_is_black();
	for (int step = 0; step < STEPS; step++) {
		PICK(steps)();
		host_advance(RIG_REFRESH_NS);
		assert_screen_shows_fb();
	}
	rig_stop(NULL);
}

static void any_format_shows_on_any_driver(void **state)
{
	random_rounds(100, random_session);
}

static void toggle_blanking(void)
{
	long level = random_one_in(3) ? FB_BLANK_NORMAL : FB_BLANK_UNBLANK;

	assert_ok(program_ioctl(fb0, FBIOBLANK, (void *)level));
}

static void counted_session(void)
{
	static void (*const steps[])(void) = { pan_somewhere, draw_somewhere, change_palette,
					       toggle_blanking, set_some_mode };
	struct update_watch watch = { 0 };

	start_random_driver();
	mapping = NULL;
	put_something();
	for (int step = 0; step < STEPS; step++) {
		PICK(steps)();
		assert_changes_are_counted(&watch);
		host_advance(RIG_REFRESH_NS);
		assert_changes_are_counted(&watch);
		assert_int_equal(update_count(), watch.updates);
	}
	rig_stop(NULL);
}

static void updates_increases_with_each_change_and_then_rests(void **state)
{
	random_rounds(100, counted_session);
}

/* Whatever happens to /dev/fb0 meanwhile stays off the screen until the output comes back. */
static void session_with_handovers(void)
{
	static void (*const steps[])(void) = { pan_somewhere, draw_somewhere, change_palette,
					       write_noise };

	start_random_driver();
	mapping = NULL;
	client_start();
	for (int round = 0; round < 3; round++) {
		put_something();
		do
			client_choose_state();
		while (other.next.output.size.width == RIG_WIDTH); /* which the driver may lack */
		assert_ok(client_commit(DISPLAY_COMMIT_TAKE_OUTPUT));
		uint64_t shown = screen_hash();

		for (int step = 0; step < 3; step++)
			PICK(steps)();
		host_advance(RIG_REFRESH_NS);
		assert_int_equal(screen_hash(), shown);
		display_release_output(other.client);
		assert_screen_shows_fb();
	}
	assert_client_kept_its_buffers();
	client_stop();
	rig_stop(NULL);
}

static void any_format_returns_from_a_handover_on_any_driver(void **state)
{
	random_rounds(40, session_with_handovers);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(any_format_shows_on_any_driver),
		RIG_TEST(updates_increases_with_each_change_and_then_rests),
		RIG_TEST(any_format_returns_from_a_handover_on_any_driver),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
