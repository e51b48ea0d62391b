/* /sys/fbdev/fb0 and its children, /sys/class/graphics and /proc/fb. */
#include <stdlib.h>

#include "tests/unit/support/checks.h"

#define BOM "\xef\xbb\xbf"

static void lists_the_device_and_its_modes(void **state)
{
	uint8_t edid[FAKE_EDID_BYTES], expected[FAKE_EDID_BYTES];
	size_t lines = 0;

	rig_start(&rich_driver);
	assert_string_equal(program_cat(SYSFS "/name"), "fake\n");
	assert_string_equal(program_cat(SYSFS "/mode"), "0\n");
	assert_string_equal(program_cat("/proc/fb"), "0 fake\n");
	for (const char *at = program_cat(SYSFS "/modes"); *at; at++)
		lines += *at == '\n';
	assert_int_equal(lines, RICH_CUSTOM);
	assert_non_null(strstr(program_cat(SYSFS "/modes"), "37x41"));
	assert_int_equal(program_pread(program_open(SYSFS "/edid"), edid, sizeof(edid), 0),
			 fake_edid(expected, &rich_driver.edid));
	assert_memory_equal(edid, expected, EDID_BLOCK_BYTES);
}

static void every_mode_can_follow_every_other_and_starts_black(void **state)
{
	rig_start(&rich_driver);
	for (int step = 0; step < 2 * RICH_CUSTOM * RICH_CUSTOM; step++) {
		int index = step % 2 ? step / 2 % RICH_CUSTOM : step / 2 / RICH_CUSTOM;
		bool is_new = index != fake->index;
		char text[16];

		snprintf(text, sizeof(text), "%d\n", index);
		assert_ok(program_echo(SYSFS "/mode", text));
		assert_int_equal(fake->index, index);
		assert_string_equal(program_cat(SYSFS "/mode"), text);
		assert_int_equal(get_var().xres, fake->width);
		if (is_new && index != RICH_TEXT)
			assert_screen_is_black();
		write_noise();
		assert_screen_shows_fb();
	}
}

static void takes_a_number_as_people_type_it(void **state)
{
	static const char *const texts[] = { "2", " 2 ", "\t2\r\n", (BOM "2\n"), "002", "\n\n2" };
	rig_start(&rich_driver);
	int fd = program_open(SYSFS "/mode");

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		assert_int_equal(program_pwrite(fd, "\0001\0", 3, 0), 3);
		assert_int_equal(fake->index, 1);
		assert_ok(program_echo(SYSFS "/mode", texts[i]));
		assert_int_equal(fake->index, 2);
	}
}

static void refuses_all_other_text(void **state)
{
	static const char *const texts[] = {
		"\n",	      "8",	    "-1",      "+1",
		"1 2",	      "1a",	    "one",     "1.0",
		"0x1",	      "4294967297", "x30",     "18446744073709551617",
		"40x",	      "40x0",	    "40x30-",  "40x30-7",
		"40x30-32-1", "40x30x32",   "8193x30", "40x8193",
		"2000x2000",  "\xef\xbb",   BOM,       "4294967336x30",
	};
	struct snapshot before;

	rig_start(&rich_driver);
	write_noise();
	take_snapshot(&before);
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (program_echo(SYSFS "/mode", texts[i]) != -EINVAL)
			fail_msg("\"%s\" did not give EINVAL", texts[i]);
	assert_errno(program_pwrite(program_open(SYSFS "/mode"), "1\0002", 3, 0), EINVAL);
	assert_unchanged(&before);
}

static void finds_a_mode_by_size_and_depth(void **state)
{
	rig_start(&rich_driver);
	assert_ok(program_echo(SYSFS "/mode", "40X30\n"));
	assert_int_equal(fake->index, RICH_SMALL);
	assert_ok(program_echo(SYSFS "/mode", "96x64-16"));
	assert_int_equal(fake->index, RICH_RGB565);
	assert_ok(program_echo(SYSFS "/mode", "96x64"));
	assert_int_equal(fake->index, RICH_BGRA32);
}

static void a_custom_size_takes_one_extra_index(void **state)
{
	rig_start(&rich_driver);
	assert_ok(program_echo(SYSFS "/mode", "56x33"));
	assert_ok(program_echo(SYSFS "/mode", "72x35-16"));
	assert_string_equal(program_cat(SYSFS "/mode"), "8\n");
	assert_int_equal(fake->mode->buffer_size, 72 * 35 * 2);
	assert_non_null(strstr(program_cat(SYSFS "/modes"), "72x35"));
	assert_ok(program_echo(SYSFS "/mode", "0"));
	assert_ok(program_echo(SYSFS "/mode", "8"));
	assert_int_equal(fake->width, 72);
	assert_errno(program_echo(SYSFS "/mode", "9"), EINVAL);
}

static void a_plain_driver_has_no_custom_size_or_edid(void **state)
{
	char byte;

	rig_start(&plain_driver);
	assert_errno(program_echo(SYSFS "/mode", "56x33"), EINVAL);
	assert_errno(program_echo(SYSFS "/mode", "1"), EINVAL);
	assert_int_equal(program_pread(program_open(SYSFS "/edid"), &byte, 1, 0), 0);
}

static void assert_info_describes(int fd, size_t index)
{
	struct fb_mode_info *mode = fake_describe(&rich_driver.modes[index]);
	size_t bytes = 16 + 48 * mode->layer_count;
	uint8_t info[512];

	assert_int_equal(program_size(fd), bytes);
	assert_int_equal(program_pread(fd, info, 10, 0), 10);
	assert_int_equal(program_pread(fd, info + 10, sizeof(info) - 10, 10), bytes - 10);
	assert_memory_equal(info, mode, bytes);
	free(mode);
}

static void info_describes_the_chosen_mode_without_setting_it(void **state)
{
	rig_start(&rich_driver);
	int fd = program_open(SYSFS "/info");

	assert_info_describes(fd, 0);
	for (int i = 0; i < RICH_CUSTOM; i++) {
		assert_int_equal(program_pwrite(fd, "01234567" + i, 1, 0), 1);
		assert_info_describes(fd, i);
	}
	assert_int_equal(fake->index, 0);
}

static void info_is_empty_for_what_is_no_mode(void **state)
{
	char byte;

	rig_start(&rich_driver);
	int fd = program_open(SYSFS "/info");

	assert_int_equal(program_pwrite(fd, "99", 2, 0), 2);
	assert_int_equal(program_size(fd), 0);
	assert_int_equal(program_pread(fd, &byte, 1, 0), 0);
	assert_int_equal(program_pwrite(fd, "1", 1, 0), 1);
	assert_errno(program_pwrite(fd, HOST_BAD_POINTER, 1, 0), EFAULT);
	assert_errno(program_pread(fd, HOST_BAD_POINTER, 1, 0), EFAULT);
	assert_info_describes(fd, 1);
	assert_errno(program_pwrite(fd, "1x", 2, 0), EINVAL);
	assert_int_equal(program_size(fd), 0);
}

static void each_writer_of_info_reads_its_own_choice(void **state)
{
	rig_start(&rich_driver);
	int first = program_open(SYSFS "/info"), second = program_open(SYSFS "/info");
	int reader = program_open(SYSFS "/info");

	assert_int_equal(program_pwrite(first, "5", 1, 0), 1);
	assert_int_equal(program_pwrite(second, "6", 1, 0), 1);
	assert_info_describes(first, 5);
	assert_info_describes(second, 6);
	assert_info_describes(reader, 6);
}

static void a_mapping_pins_the_mode_even_after_close(void **state)
{
	static const char *const paths[] = { SYSFS, "/dev/fb0" };

	rig_start(&rich_driver);
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		int fd = program_open(paths[i]);

		assert_ok(program_echo(SYSFS "/mode", "1"));
		uint8_t *first = map_file(fd, PAGE_BYTES), *second = map_file(fd, PAGE_BYTES);

		program_close(fd);
		host_unmap(first);
		assert_errno(program_echo(SYSFS "/mode", "2"), EBUSY);
		assert_errno(program_echo(SYSFS "/mode", "56x33"), EBUSY);
		assert_errno(program_echo(SYSFS "/mode", "99"), EINVAL);
		assert_ok(program_echo(SYSFS "/mode", "1"));
		host_unmap(second);
		assert_ok(program_echo(SYSFS "/mode", "2"));
	}
}

static void the_root_file_is_the_drivers_buffer(void **state)
{
	uint8_t pixel[] = { 0x33, 0x22, 0x11 }, back[8];

	rig_start(&rich_driver);
	assert_ok(program_echo(SYSFS "/mode", "4"));
	int fd = program_open(SYSFS);
	size_t bytes = program_size(fd);

	assert_int_equal(bytes, 37 * 41 * 3);
	assert_int_equal(program_pwrite(fd, pixel, 3, bytes - 3), 3);
	assert_int_equal(fake_pixel(fake, 36, 40), 0x112233);
	assert_int_equal(program_pread(fd, back, sizeof(back), bytes - 3), 3);
	assert_memory_equal(back, pixel, 3);
	assert_int_equal(program_pread(fd, back, 1, bytes), 0);
	assert_errno(program_pwrite(fd, pixel, 1, bytes), ENOSPC);
	assert_errno(program_pwrite(fd, HOST_BAD_POINTER, 1, 0), EFAULT);
	assert_errno(program_pread(fd, HOST_BAD_POINTER, 1, 0), EFAULT);
}

static void the_last_page_shows_nothing_beyond_the_buffer(void **state)
{
	static const uint8_t zeros[PAGE_BYTES];
	uint8_t page[PAGE_BYTES], *mapping;

	rig_start(&rich_driver);
	assert_ok(program_echo(SYSFS "/mode", "4"));
	int fd = program_open(SYSFS);
	size_t used = program_size(fd) - PAGE_BYTES;

	write_noise();
	assert_errno(program_mmap(fd, 2 * PAGE_BYTES + 1, &mapping), EINVAL);
	mapping = map_file(fd, 2 * PAGE_BYTES);
	assert_ok(copy_from_user(page, mapping + PAGE_BYTES, PAGE_BYTES));
	assert_memory_equal(page, fake->buffer + PAGE_BYTES, used);
	assert_memory_equal(page + used, zeros, PAGE_BYTES - used);

	memset(page, 0x77, sizeof(page));
	assert_ok(copy_to_user(mapping + PAGE_BYTES, page, PAGE_BYTES));
	assert_ok(host_msync(mapping));
	assert_int_equal(fake_pixel(fake, 36, 40), 0x777777);
	assert_screen_shows_fb();
}

static void mapped_writes_to_the_root_file_show_with_no_system_call(void **state)
{
	rig_start(&plain_driver);
	int fd = program_open(SYSFS);
	uint8_t *mapping = map_file(fd, program_size(fd));

	write_mapped_noise(mapping, 5000);
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_fb();
	write_mapped_noise(mapping + 9000, 100);
	assert_ok(program_fsync(fd));
	assert_screen_shows_fb();
	write_mapped_noise(mapping + 20000, 100);
	host_unmap(mapping);
	program_close(fd);
	host_advance(RIG_REFRESH_NS);
	assert_screen_shows_fb();
}

static unsigned long statistic(const char *name)
{
	const char *line = strstr(program_cat(SYSFS "/stats"), name);

	assert_non_null(line);
	return strtoul(line + strlen(name), NULL, 10);
}

static void stats_count_the_calls_into_the_driver(void **state)
{
	rig_start(&rich_driver);
	write_noise();
	assert_int_equal(program_pwrite(fb0, "abcd", 4, 0), 4);
	assert_int_equal(statistic("flushes "),
			 fake->calls[FAKE_FLUSH_RECT] + fake->calls[FAKE_FLUSH_BUFFER]);
	assert_int_equal(statistic("flushed_bytes "), fake->flushed_pixels * 4);
}

static void class_graphics_follows_the_device(void **state)
{
	struct fb_var_screeninfo var = var_of(40, 30, 16);

	rig_start(&rich_driver);
	var.xres_virtual = 50;
	var.yres_virtual = 70;
	put_var(var);
	pan_to(3, 4, 0);
	assert_string_equal(program_cat(GRAPHICS "/name"), "fake\n");
	assert_string_equal(program_cat(GRAPHICS "/bits_per_pixel"), "16\n");
	assert_string_equal(program_cat(GRAPHICS "/virtual_size"), "50,70\n");
	assert_string_equal(program_cat(GRAPHICS "/stride"), "100\n");
	assert_string_equal(program_cat(GRAPHICS "/pan"), "3,4\n");
	assert_string_equal(program_cat(GRAPHICS "/rotate"), "0\n");
	assert_non_null(strstr(program_cat(GRAPHICS "/modes"), ":40x30p-"));
}

static void class_graphics_sets_the_device(void **state)
{
	static const char *const files[] = { GRAPHICS "/bits_per_pixel", GRAPHICS "/virtual_size",
					     GRAPHICS "/pan", GRAPHICS "/rotate",
					     GRAPHICS "/blank" };
	static const char *const bad[] = { "x", "99999", "1,", "1,2,3", "99999,99999" };
	struct snapshot before;

	rig_start(&rich_driver);
	assert_ok(program_echo(GRAPHICS "/bits_per_pixel", "16\n"));
	assert_ok(program_echo(GRAPHICS "/virtual_size", "104 X 99\n"));
	assert_string_equal(program_cat(GRAPHICS "/virtual_size"), "104,99\n");
	assert_errno(program_echo(GRAPHICS "/virtual_size", "100x128-8"), EINVAL);
	assert_ok(program_echo(GRAPHICS "/virtual_size", "100 , 128\n"));
	assert_ok(program_echo(GRAPHICS "/rotate", "2\n"));
	assert_ok(program_echo(GRAPHICS "/pan", "4,60\n"));
	write_noise();
	take_snapshot(&before);
	assert_int_equal(before.fix.smem_len, 100 * 128 * 2);
	assert_int_equal(before.var.rotate, FB_ROTATE_UD);
	assert_int_equal(before.var.yoffset, 60);
	assert_screen_shows_fb();
	assert_ok(program_echo(GRAPHICS "/blank", "1\n"));
	assert_screen_is_black();
	assert_string_equal(program_cat(GRAPHICS "/blank"), "1\n");
	assert_ok(program_echo(GRAPHICS "/blank", "0\n"));
	for (size_t f = 0; f < ARRAY_SIZE(files); f++)
		for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
			assert_errno(program_echo(files[f], bad[i]), EINVAL);
	assert_unchanged(&before);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(lists_the_device_and_its_modes),
		RIG_TEST(every_mode_can_follow_every_other_and_starts_black),
		RIG_TEST(takes_a_number_as_people_type_it),
		RIG_TEST(refuses_all_other_text),
		RIG_TEST(finds_a_mode_by_size_and_depth),
		RIG_TEST(a_custom_size_takes_one_extra_index),
		RIG_TEST(a_plain_driver_has_no_custom_size_or_edid),
		RIG_TEST(info_describes_the_chosen_mode_without_setting_it),
		RIG_TEST(info_is_empty_for_what_is_no_mode),
		RIG_TEST(each_writer_of_info_reads_its_own_choice),
		RIG_TEST(a_mapping_pins_the_mode_even_after_close),
		RIG_TEST(the_root_file_is_the_drivers_buffer),
		RIG_TEST(the_last_page_shows_nothing_beyond_the_buffer),
		RIG_TEST(mapped_writes_to_the_root_file_show_with_no_system_call),
		RIG_TEST(stats_count_the_calls_into_the_driver),
		RIG_TEST(class_graphics_follows_the_device),
		RIG_TEST(class_graphics_sets_the_device),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
