/* kernel/fb by itself: registering a driver, its first mode, entering others, and damage. */
#include <stdlib.h>

#include "kernel/fb/fb.h"
#include "tests/unit/support/checks.h"

static struct fb *core;

static void register_fake(const struct fake_config *config)
{
	fake = fake_create(config);
	assert_ok(fb_dev_register(&fake->dev));
	core = fake->dev.core;
}

static void unregister_fake(void)
{
	assert_ok(fb_dev_unregister(&fake->dev));
	fake_destroy(fake);
	assert_int_equal(host_live_allocations(), 0);
}

static void assert_not_registered(int error)
{
	host_clear_log();
	assert_errno(fb_dev_register(&fake->dev), error);
	assert_non_null(strstr(host_last_log(), "fake"));
	assert_null(fb_get(0));
	assert_int_equal(host_live_allocations(), 0);
}

static void a_device_starts_loaded_and_black_in_mode_0(void **state)
{
	register_fake(&rich_driver);
	assert_ptr_equal(fb_get(0), core);
	assert_int_equal(fake->index, 0);
	assert_int_equal(fake->modes_held, 0);
	assert_screen_is_black();
	assert_errno(fb_dev_register(&fake->dev), EEXIST);
	assert_int_equal(fake->calls[FAKE_SET_MODE], 1);
	assert_ok(fb_enter(core, &(struct fb_mode){ .index = RICH_PLANES }));
	assert_ok(fb_flush(core));
	assert_int_equal(fake->index, RICH_PLANES);
	assert_screen_is_black();
	unregister_fake();
}

static void devices_are_numbered_in_order_up_to_the_limit(void **state)
{
	struct fake *fakes[FB_DEV_LIMIT + 1];

	for (size_t i = 0; i <= FB_DEV_LIMIT; i++) {
		fakes[i] = fake_create(&plain_driver);
		assert_errno(fb_dev_register(&fakes[i]->dev), i < FB_DEV_LIMIT ? 0 : ENOSPC);
		assert_ptr_equal(fb_get(i), fakes[i]->dev.core);
	}
	for (size_t i = 0; i <= FB_DEV_LIMIT; i++) {
		if (i < FB_DEV_LIMIT)
			assert_ok(fb_dev_unregister(&fakes[i]->dev));
		fake_destroy(fakes[i]);
	}
}

static void an_incomplete_driver_is_refused(void **state)
{
	fake = fake_create(&plain_driver);
	void (**methods)(void) = (void (**)(void)) & fake->ops;

	for (size_t i = 0; i < FAKE_FLUSH_RECT; i++) {
		void (*method)(void) = methods[i];

		methods[i] = NULL;
		assert_not_registered(EINVAL);
		methods[i] = method;
	}
	fake->mode_count = 0;
	assert_not_registered(ENODEV);
	fake_destroy(fake);
	fake = fake_create(&rich_driver);
	fake->ops.set_custom = NULL;
	assert_not_registered(EINVAL);
	fake_destroy(fake);
}

static int load_unaligned(struct fb_dev *dev, void __phys **base)
{
	*base = phys_pointer(PAGE_BYTES + 64);
	return 0;
}

static int unload_nothing(struct fb_dev *dev, void __phys **base)
{
	function_called();
	return 0;
}

static void an_unaligned_buffer_is_refused_and_unloaded(void **state)
{
	fake = fake_create(&plain_driver);
	fake->ops.load_buffer = load_unaligned;
	fake->ops.unload_buffer = unload_nothing;
	expect_function_call(unload_nothing);
	assert_not_registered(EIO);
	fake_destroy(fake);
}

static size_t spoilt_word;
static uint64_t spoilt_value;

static void spoil_planes(struct fb_mode_info *mode, size_t index)
{
	if (index == RICH_PLANES)
		((uint64_t *)mode)[spoilt_word] = spoilt_value;
}

static void a_mode_that_makes_no_sense_is_refused(void **state)
{
	enum {
		SIZE,
		COUNT,
		KIND,
		WIDTH,
		HEIGHT,
		OFFSET,
		STRIDE,
		PITCH,
		NEXT_LAYER = 6
	};
	static const uint64_t faults[][2] = {
		{ SIZE, 100 },
		{ SIZE, GIB },
		{ COUNT, 0 },
		{ COUNT, 9 },
		{ KIND, BIT(32) | 14 },
		{ KIND, BIT(32) | 999 },
		{ KIND, FB_FORMAT_BIT_PLANE },
		{ WIDTH, 0 },
		{ WIDTH + NEXT_LAYER, 8 },
		{ HEIGHT, BIT(32) + 1 },
		{ OFFSET, UINT64_MAX },
		{ STRIDE, BIT(63) },
		{ PITCH, 1 },
		{ PITCH, BIT(62) },
	};
	struct fake_config config = rich_driver;

	config.spoil = spoil_planes;
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		spoilt_word = faults[i][0];
		spoilt_value = faults[i][1];
		fake = fake_create(&config);
		assert_not_registered(EINVAL);
		fake_destroy(fake);
	}
}

static void leave_out_stride_and_pitch(struct fb_mode_info *mode, size_t index)
{
	for (uint32_t i = 0; i < mode->layer_count; i++)
		mode->layer_infos[i].stride = mode->layer_infos[i].pitch = 0;
}

static void a_stride_or_pitch_of_0_means_packed(void **state)
{
	const struct fake_config config = {
		.modes = { { FB_FORMAT_RGBA32, 20, 9 },
			   { FB_FORMAT_BGR24, 20, 9, .column_major = true },
			   { FB_FORMAT_BIT_PLANE, 20, 9, .planes = 3 },
			   { FB_FORMAT_BIT_PLANE, 20, 9, .planes = 1, .column_major = true } },
		.spoil = leave_out_stride_and_pitch,
	};

	register_fake(&config);
	for (size_t i = 0; i < core->mode_count; i++) {
		struct fb_mode_info *real = fake_describe(&config.modes[i]);

		assert_memory_equal(fb_mode_info(core, i), real, fb_mode_info_bytes(real));
		free(real);
	}
	unregister_fake();
}

static void video_chooses_the_first_mode(void **state)
{
	static const struct {
		const char *text;
		ssize_t index;
	} cases[] = { { "40x30", RICH_SMALL },
		      { "96X64-16", RICH_RGB565 },
		      { "64x8", RICH_CUSTOM },
		      { "5000x5000", 0 },
		      { "big", 0 },
		      { NULL, 0 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		fb_prefer_mode(NULL);
		fb_prefer_mode(cases[i].text);
		register_fake(&rich_driver);
		assert_int_equal(fake->index, cases[i].index);
		assert_non_null(fb_mode_info(core, fake->index));
		unregister_fake();
	}
}

static void an_unloaded_driver_can_be_called_directly(void **state)
{
	register_fake(&rich_driver);
	fake->failing = BIT(FAKE_UNLOAD_BUFFER);
	assert_errno(fb_unload(core), EIO);
	fake->failing = 0;
	assert_ok(fb_unload(core));
	assert_ok(fake->ops.set_mode(&fake->dev, RICH_TEXT));
	assert_ok(fb_enter(core, &(struct fb_mode){ .index = 0 }));
	assert_int_equal(fake->index, 0);
	unregister_fake();
}

static void resize_window(uint32_t width, uint32_t height)
{
	fake->window = (struct fb_size){ width, height };
	host_atomic_depth++; /* as an interrupt */
	fb_dev_resized(&fake->dev);
	host_atomic_depth--;
	host_advance(RIG_REFRESH_NS);
}

static void a_windows_size_is_taken_unless_the_mode_is_pinned(void **state)
{
	rig_start(&rich_driver);
	core = fake->dev.core;
	assert_errno(fb_dev_unregister(&fake->dev), EBUSY);
	void *mapping = map_fb();

	resize_window(64, 20);
	assert_int_equal(fake->index, 0);
	assert_int_equal(fb_mode_size(fb_mode_info(core, RICH_CUSTOM)).width, 64);
	host_unmap(mapping);
	resize_window(72, 20);
	assert_true(fake->index == RICH_CUSTOM && fake->width == 72);

	mapping = map_fb();
	resize_window(80, 20);
	assert_int_equal(fb_mode_size(fb_mode_info(core, RICH_CUSTOM)).width, 72);
	host_unmap(mapping);
	assert_ok(program_echo(SYSFS "/mode", "0"));
	assert_ok(program_echo(SYSFS "/mode", "8"));
	assert_int_equal(fake->width, 80);

	resize_window(0, 0);
	resize_window(9000, 20);
	assert_int_equal(fake->width, 80);
}

static void lists_the_usual_sizes_that_fit(void **state)
{
	static const uint32_t formats[] = { FB_FORMAT_BGRA32, FB_FORMAT_RGB565 };
	static const uint32_t widths[] = { 800, 640, 640, 800, 800, 640, 640, 800, 1024, 1024 };
	const struct fb_mode_range range = {
		{ 800, 600 }, { 640, 400 }, { 1024, 2000 }, 2 * MIB, 8, formats, 2
	};
	struct fb_packed_mode modes[FB_LISTED_MODES(2)];

	assert_int_equal(fb_list_modes(&range, modes), ARRAY_SIZE(widths));
	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		assert_true(fb_mode_valid(fb_packed_mode_info(&modes[i])));
		assert_int_equal(modes[i].layer.width, widths[i]);
		assert_int_equal(modes[i].layer.pitch, widths[i] * (i < 4 ? 4 : 2));
	}
}

static void add_random_damage(void)
{
	struct fb_damage damage = { 0 };
	struct fb_rect added[24];

	for (size_t i = 0; i < ARRAY_SIZE(added); i++) {
		added[i] = (struct fb_rect){ random_between(0, 99), random_between(0, 499),
					     random_between(0, 50), random_between(0, 12) };
		fb_damage_add(&damage, added[i]);
	}
	assert_in_range(damage.count, 1, FB_DAMAGE_BANDS);
	for (size_t b = 1; b < damage.count; b++)
		assert_true(damage.bands[b].y >=
			    damage.bands[b - 1].y + damage.bands[b - 1].height);
	for (size_t i = 0; i < ARRAY_SIZE(added); i++) {
		uint32_t covered = 0;

		for (size_t b = 0; b < damage.count; b++) {
			struct fb_rect part = fb_rect_intersect(added[i], damage.bands[b]);

			covered += part.width * part.height;
		}
		assert_int_equal(covered, added[i].width * added[i].height);
	}
}

static void damage_covers_all_that_was_added(void **state)
{
	random_rounds(500, add_random_damage);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_device_starts_loaded_and_black_in_mode_0),
		cmocka_unit_test(devices_are_numbered_in_order_up_to_the_limit),
		cmocka_unit_test(an_incomplete_driver_is_refused),
		cmocka_unit_test(an_unaligned_buffer_is_refused_and_unloaded),
		cmocka_unit_test(a_mode_that_makes_no_sense_is_refused),
		cmocka_unit_test(a_stride_or_pitch_of_0_means_packed),
		cmocka_unit_test(video_chooses_the_first_mode),
		cmocka_unit_test(an_unloaded_driver_can_be_called_directly),
		RIG_TEST(a_windows_size_is_taken_unless_the_mode_is_pinned),
		cmocka_unit_test(lists_the_usual_sizes_that_fit),
		cmocka_unit_test(damage_covers_all_that_was_added),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
