/* kernel/display through its default client: the check, any number of planes, and strips. */
#include "kernel/display/private.h"
#include "kernel/pixel/named.h"
#include "tests/unit/support/checks.h"

#define WIDE 1024
#define TALL 256

static const struct fake_config large_driver = {
	.modes = { { FB_FORMAT_BGRA32, WIDE, TALL } },
	.optional = BIT(FAKE_FLUSH_RECT),
};

static struct display *the_display(void)
{
	return display_of(fake->dev.core);
}

static unsigned driver_calls(void)
{
	unsigned calls = 0;

	for (enum fake_method method = 0; method < FAKE_METHOD_COUNT; method++)
		calls += method == FAKE_DESCRIBE_CUSTOM ? 0 : fake->calls[method];
	return calls;
}

static void the_check_chooses_the_method_and_touches_nothing(void **state)
{
	static const struct {
		uint32_t virtual_height, blank_level;
		bool keeps_scanout;
		unsigned int flags, refused;
		enum scanout_method method;
		enum scanout_location scanout;
	} cases[] = {
		{ 30, 0, true, 0, 0, METHOD_MIGRATED, SCANOUT_ALIASED },
		{ 30, 1, false, 0, 0, METHOD_MIGRATED, SCANOUT_ALIASED },
		{ 30, 1, false, 0, OFFLOAD_BLANK, METHOD_HIDDEN, SCANOUT_ALIASED },
		{ 60, 0, false, 0, 0, METHOD_MIGRATED, SCANOUT_NOWHERE },
		{ 60, 0, false, DISPLAY_COMMIT_READ_SCANOUT, 0, METHOD_COMPOSED,
		  SCANOUT_IN_DEVICE },
		{ 60, 0, false, 0, OFFLOAD_PAN, METHOD_COMPOSED, SCANOUT_IN_DEVICE },
		{ 6000, 0, false, 0, 0, METHOD_COMPOSED, SCANOUT_IN_DEVICE },
		{ 60, 1, false, 0, OFFLOAD_BLANK, METHOD_HIDDEN, SCANOUT_NOWHERE },
		{ 60, 1, true, 0, OFFLOAD_BLANK, METHOD_HIDDEN, SCANOUT_IN_RAM },
	};

	rig_start(&rich_driver);
	struct display *display = the_display();
	struct display_client *client = display_default_client(display);
	size_t allocations = host_live_allocations();
	unsigned calls = driver_calls();

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct display_geometry geometry = { { PIXEL_XRGB8888 },
							   { 40, 30 },
							   { 40, cases[i].virtual_height } };
		struct display_output *output = &display_edit(display)->output;

		assert_ok(display_set_geometry(display, &geometry, PIXEL_UPRIGHT));
		output->blank_level = cases[i].blank_level;
		output->keeps_scanout = cases[i].keeps_scanout;
		const struct display_commit commit = {
			cases[i].flags, .resize_bytes = display_default_pending(display)->bytes
		};
		const struct transaction transaction = {
			client, &commit, .on_device = true,
			.states = { client->current, client->pending }, .refused = cases[i].refused
		};

		assert_ok(display_check(&transaction));
		assert_int_equal(client->pending->config.mode.index, RICH_SMALL);
		assert_int_equal(client->pending->config.method, cases[i].method);
		assert_int_equal(client->pending->config.scanout, cases[i].scanout);
		display_abort(client);
	}
	assert_int_equal(driver_calls(), calls);
	assert_int_equal(host_live_allocations(), allocations);
}

static bool is_direct(void)
{
	return strstr(program_cat(SYSFS "/stats"), "direct 1");
}

static void the_device_pans_again_once_the_scanout_buffer_is_unused(void **state)
{
	uint8_t byte = 0;

	rig_start(&rich_driver);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, .bits_per_pixel = 32 });
	write_noise();
	int scanout = program_open(SYSFS);

	for (uint32_t use = 0; use < 3; use++) {
		if (use == 0)
			assert_int_equal(program_pread(scanout, &byte, 1, 0), 1);
		else if (use == 1)
			assert_int_equal(program_pwrite(scanout, &byte, 1, 0), 1);
		else
			host_unmap(map_file(scanout, 1));
		assert_false(is_direct());
		pan_to(0, 1 + use, 0);
		assert_true(is_direct());
		assert_screen_shows_fb();
	}
}

static void start_with_a_pan_area_in_ram(void)
{
	struct fake_config config = rich_driver;

	config.room_bytes = 0;
	config.in_ram = config.loads_room = true;
	rig_start(&config);
}

static void a_device_that_shows_ram_flips_pages_without_a_copy(void **state)
{
	uint8_t byte;

	start_with_a_pan_area_in_ram();
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 90, .bits_per_pixel = 32 });
	uint64_t converted_pixels = the_display()->converted_pixels;
	unsigned loads = fake->calls[FAKE_LOAD_BUFFER];
	uint8_t *mapping = map_fb();

	for (uint32_t page = 1; page <= 3; page++) {
		write_mapped_noise(mapping, get_fix().smem_len);
		pan_to(0, page % 3 * 30, 0);
		assert_screen_shows_fb();
	}
	assert_int_equal(the_display()->converted_pixels, converted_pixels);

	/* Reading the scanout buffer does not make the screen flicker. */
	assert_int_equal(program_pread(program_open(SYSFS), &byte, 1, 0), 1);
	pan_to(0, 7, 0);
	assert_true(is_direct());
	assert_screen_shows_fb();
	assert_int_equal(fake->calls[FAKE_LOAD_BUFFER], loads);
}

static void without_a_contiguous_pan_area_pages_flip_in_software(void **state)
{
	start_with_a_pan_area_in_ram();
	fake->declining = BIT(FAKE_LOAD_BUFFER);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, .bits_per_pixel = 32 });
	write_noise();
	pan_to(0, 30, 0);
	assert_false(is_direct());
	assert_screen_shows_fb();
}

static void colours_set_one_by_one_cost_one_frame(void **state)
{
	rig_start(&plain_driver);
	put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 8));
	write_noise();
	for (int waits = 0; waits < 2; waits++) {
		fake->flushed_pixels = 0;
		for (uint32_t i = 0; i < 256; i++) {
			uint16_t level = (uint16_t)random_word();

			assert_ok(program_ioctl(fb0, FBIOPUTCMAP,
						&(struct fb_cmap){ i, 1, &level, &level, &level }));
		}
		if (waits)
			host_advance(RIG_REFRESH_NS);
		else
			assert_ok(program_fsync(fb0));
		assert_int_equal(fake->flushed_pixels, RIG_WIDTH * RIG_HEIGHT);
		assert_screen_shows_fb();
	}
}

static void a_commit_that_fails_after_new_colours_is_undone_at_once(void **state)
{
	struct fake_config card = plain_driver;

	card.shows_stores = true;
	rig_start(&card);
	put_var((struct fb_var_screeninfo){ 40, 30, 40, 60, .bits_per_pixel = 8 });
	write_noise();
	put_random_palette();
	fake->failing = BIT(FAKE_FLUSH_BUFFER);
	assert_refused(FBIOPAN_DISPLAY, &(struct fb_var_screeninfo){ .yoffset = 30 }, EIO);
}

static void a_rotated_indexed_framebuffer_keeps_its_colours(void **state)
{
	struct fake_config small_card = rich_driver;
	struct fb_var_screeninfo var = var_of(200, 160, 8);

	small_card.room_bytes = 64 * KIB; /* too little for it in 32 bits */
	rig_start(&small_card);
	for (var.rotate = FB_ROTATE_CW; var.rotate <= FB_ROTATE_CCW; var.rotate++) {
		put_var(var);
		write_noise();
		put_random_palette();
		assert_int_equal(fake->mode->layer_infos[0].format, FB_FORMAT_INDEX8);
		assert_screen_shows_fb();
	}
}

/* Each plane is the default framebuffer's first pixel, scaled up, at a third of full opacity. */
static void any_number_of_planes_blend_in_one_place(void **state)
{
	struct display_plane plane = {
		true, { { PIXEL_XRGB8888 }, { 1, 1 } }, { 0, 0, 1, 1 }, .blend.alpha = 85
	};
	double level = 0;

	rig_start(&plain_driver);
	struct display *display = the_display();

	assert_int_equal(program_pwrite(fb0, "\xff\xff\xff", 3, 0), 3);
	plane.framebuffer.planes[0] = (struct display_format_plane){ display->buffer, 0, 4 };
	fb_lock(display->fb);
	display_edit(display);
	for (int32_t i = 0; i < DISPLAY_PLANE_LIMIT; i++) {
		plane.destination = (struct display_rect){ i, 0, 20, 20 };
		display_default_set_plane(display, i, &plane);
	}
	assert_ok(display_finish(display, 0));
	fb_unlock(display->fb);
	for (uint32_t x = 0; x < DISPLAY_PLANE_LIMIT; x++) {
		level += (255 - level) / 3;
		assert_in_range(fake_pixel(fake, x, 5) & 0xff, level - 2, level + 2);
	}
	assert_int_equal(fake_pixel(fake, 5, 20), 0);
}

static unsigned flushes_before, turns;
static uint64_t converted_before;
static uint8_t *scanout_mapping;

static void look_meanwhile(void)
{
	if (fake->busy || the_display()->converted_pixels != converted_before ||
	    !display_pending_state(the_display())->output.colour.has_gamma)
		return;
	turns++;
	assert_int_equal(fake->calls[FAKE_FLUSH_RECT], flushes_before);
	assert_true(!host_pauses || host_mapping_would_sleep(scanout_mapping));
}

static void others_run_between_strips_and_see_no_half_frame(void **state)
{
	struct aicfb_gamma_config dark = { .enable = true };

	rig_start(&large_driver);
	put_var(var_of(WIDE, TALL, 16));
	write_noise();
	scanout_mapping = map_file(program_open(SYSFS), 1);
	flushes_before = fake->calls[FAKE_FLUSH_RECT];
	converted_before = the_display()->converted_pixels;
	host_pauses = turns = 0;
	host_meanwhile = look_meanwhile;
	assert_ok(program_ioctl(fb0, AICFB_UPDATE_GAMMA_CONFIG, &dark));
	assert_true(turns >= WIDE * TALL / 65536);
	assert_screen_is_black();
}

static void the_timer_finishes_the_frame_of_a_killed_program(void **state)
{
	rig_start(&large_driver);
	put_var(var_of(WIDE, TALL, 16));
	write_mapped_noise(map_fb(), get_fix().smem_len);
	host_killed = true;
	assert_errno(program_fsync(fb0), EINTR);
	assert_screen_is_black();
	host_unmap_all();
	host_advance(RIG_REFRESH_NS);
	host_killed = false;
	assert_screen_shows_fb();
}

static void a_lost_display_comes_back_with_its_contents(void **state)
{
	struct fb_var_screeninfo small = var_of(40, 30, 32);

	rig_start(&rich_driver);
	write_noise();
	uint64_t before = screen_hash();

	fake->failing = BIT(FAKE_LOAD_BUFFER);
	assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &small), EIO);
	assert_errno(program_fsync(fb0), EIO);
	fake->failing = 0;
	assert_ok(program_fsync(fb0));
	assert_int_equal(screen_hash(), before);
}

/* The driver refuses to blank or to pan, and there is no memory to do that in software. */
static void a_rollback_keeps_what_was_drawn_through_sysfs(void **state)
{
	struct fake_config config = rich_driver;

	config.room_bytes = MIB;
	for (int blanks = 0; blanks < 2; blanks++) {
		struct fb_var_screeninfo tall = { 40, 30, 48, 1000, 8, .bits_per_pixel = 32 };
		struct snapshot before;

		rig_start(&config);
		fake->declining = BIT(FAKE_PAN) | BIT(FAKE_BLANK);
		uint8_t *mapping = map_file(program_open(SYSFS), PAGE_BYTES);

		put_var(var_of(RIG_WIDTH, RIG_HEIGHT, 16));
		write_mapped_noise(mapping, PAGE_BYTES);
		host_unmap(mapping);
		host_advance(RIG_REFRESH_NS);
		take_snapshot(&before);
		host_memory_limit_bytes = host_live_bytes() + (blanks ? 0 : 64 * KIB);
		assert_errno(blanks ? program_ioctl(fb0, FBIOBLANK, (void *)FB_BLANK_NORMAL)
				    : program_ioctl(fb0, FBIOPUT_VSCREENINFO, &tall),
			     ENOMEM);
		host_memory_limit_bytes = HOST_MEMORY_BYTES;
		assert_unchanged(&before);
		rig_stop(NULL);
	}
}

static void a_column_major_mode_of_one_row_is_shown(void **state)
{
	rig_start(&(struct fake_config){
		.modes = { { FB_FORMAT_BGR24, 69, 1, .column_major = true } } });
	write_noise();
	assert_screen_shows_fb();
}

static void drawn_reports_writes_that_nobody_watches(void **state)
{
	struct fake_config card = rich_driver;

	card.shows_stores = true;
	rig_start(&card);
	put_var(var_of(40, 30, 32));
	uint8_t *mapping = map_fb();

	assert_ok(program_fsync(fb0));
	assert_non_null(strstr(program_cat(SYSFS "/stats"), "drawn 0"));
	write_mapped_noise(mapping, 4);
	assert_non_null(strstr(program_cat(SYSFS "/stats"), "drawn 1"));
}

static bool drawn_after_colouring(uint32_t index)
{
	uint16_t level = 0x1212;

	assert_ok(program_ioctl(fb0, FBIOPUTCMAP,
				&(struct fb_cmap){ index, 1, &level, &level, &level }));
	return strstr(program_cat(SYSFS "/stats"), "drawn 1");
}

static void a_colour_that_fills_the_screen_counts_as_drawing(void **state)
{
	rig_start(&rich_driver);
	put_var(var_of(40, 30, 32));
	assert_false(drawn_after_colouring(0));
	put_var(var_of(40, 30, 8));
	assert_false(drawn_after_colouring(1));
	assert_true(drawn_after_colouring(0));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_check_chooses_the_method_and_touches_nothing),
		RIG_TEST(the_device_pans_again_once_the_scanout_buffer_is_unused),
		RIG_TEST(a_device_that_shows_ram_flips_pages_without_a_copy),
		RIG_TEST(without_a_contiguous_pan_area_pages_flip_in_software),
		RIG_TEST(colours_set_one_by_one_cost_one_frame),
		RIG_TEST(a_commit_that_fails_after_new_colours_is_undone_at_once),
		RIG_TEST(a_rotated_indexed_framebuffer_keeps_its_colours),
		RIG_TEST(any_number_of_planes_blend_in_one_place),
		RIG_TEST(others_run_between_strips_and_see_no_half_frame),
		RIG_TEST(the_timer_finishes_the_frame_of_a_killed_program),
		RIG_TEST(a_lost_display_comes_back_with_its_contents),
		RIG_TEST(a_rollback_keeps_what_was_drawn_through_sysfs),
		RIG_TEST(a_column_major_mode_of_one_row_is_shown),
		RIG_TEST(drawn_reports_writes_that_nobody_watches),
		RIG_TEST(a_colour_that_fills_the_screen_counts_as_drawing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
