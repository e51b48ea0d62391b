/* Tests the video= parameter: the mode that each device starts in, and what the log says. */
#include "kernel/fb/fb.h"
#include "tests/unit/support/fake_driver.h"
#include "tests/unit/support/test.h"

static const struct fake_config card = { .modes = { { FB_FORMAT_BGRA32, 64, 48 },
						    { FB_FORMAT_BGRA32, 80, 48 },
						    { FB_FORMAT_RGB565, 80, 48 },
						    { FB_FORMAT_BGRA32, 720, 576 } } };

static void assert_two_devices_start_in(ssize_t first, ssize_t second)
{
	struct fake *fakes[] = { fake_create(&card), fake_create(&card) };

	for (size_t i = 0; i < ARRAY_SIZE(fakes); i++)
		assert_int_equal(fb_dev_register(&fakes[i]->dev), 0);
	assert_int_equal(fakes[0]->index, first);
	assert_int_equal(fakes[1]->index, second);
	fb_log_unused_preferences();
	for (size_t i = 0; i < ARRAY_SIZE(fakes); i++) {
		assert_int_equal(fb_dev_unregister(&fakes[i]->dev), 0);
		fake_destroy(fakes[i]);
	}
	fb_prefer_mode(NULL);
}

static void linux_s_syntax_is_taken_and_the_rest_is_named(void **state)
{
	static const struct {
		const char *text;
		ssize_t first, second;
		const char *logged;
	} cases[] = {
		{ "80x48", 1, 1, NULL },
		{ "2", 2, 2, NULL },
		{ "Virtual-1:80x48", 1, 0, NULL },
		{ "virtual-2:80X48-16", 0, 2, NULL },
		{ "HDMI-A-1:80x48@59.94", 1, 0, "ignoring the refresh rate @59.94" },
		{ "80x48-32@60e", 1, 1, "ignoring the flags e" },
		{ "80x48MR-16", 2, 2, "ignoring the timing MR" },
		{ "80x48M@60imD", 1, 1, "ignoring the flags imD" },
		{ "80x48,rotate=0", 1, 1, "ignoring the option rotate=0" },
		{ "DSI-1:80x48e,reflect_x,margin_top=4", 1, 0, "ignoring the option margin_top=4" },
		{ "80x48,mtrr:3", 1, 1, "ignoring the option mtrr:3" },
		{ "uvesafb:80x48-16", 2, 2, "ignoring the name uvesafb" },
		{ "Composite-1:PAL", 3, 0, NULL },
		{ "VGA-1:d", 0, 0, "video=VGA-1:d ignored" },
		{ "DSI-1:panel_orientation=upside_down", 0, 0, "upside_down ignored" },
		{ "Virtual-17:80x48", 0, 0, "80x48 ignored: there are at most 16" },
		{ "PAL-32e", 3, 3, "ignoring the flags e" },
		{ "PAL-", 0, 0, "PAL- ignored" },
		{ "PAL-80x48", 0, 0, "PAL-80x48 ignored" },
		{ "80x48q", 0, 0, "80x48q ignored" },
		{ "80x48@", 0, 0, "80x48@ ignored" },
		{ ":,", 0, 0, ":, ignored" },
		{ "", 0, 0, "video= ignored" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		host_clear_log();
		fb_prefer_mode(cases[i].text);
		if (cases[i].logged)
			assert_non_null(strstr(host_last_log(), cases[i].logged));
		else
			assert_string_equal(host_last_log(), "");
		assert_two_devices_start_in(cases[i].first, cases[i].second);
	}
}

static void a_connector_s_own_mode_wins_and_other_values_do_no_harm(void **state)
{
	fb_prefer_mode("Virtual-2:80x48-16");
	fb_prefer_mode("720x576");
	fb_prefer_mode("80x48");
	assert_non_null(strstr(host_last_log(), "ignoring an earlier video="));
	fb_prefer_mode("efifb:off");
	fb_prefer_mode("Virtual-3:80x48");
	assert_two_devices_start_in(1, 2);
	assert_string_equal(host_last_log(), "fb: video= for connector 3 ignored: there is no fb2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(linux_s_syntax_is_taken_and_the_rest_is_named),
		cmocka_unit_test(a_connector_s_own_mode_wins_and_other_values_do_no_harm),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
