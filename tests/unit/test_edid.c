/* Tests the EDID parser. */
#include <string.h>

#include "tests/unit/support/fake_edid.h"
#include "tests/unit/support/test.h"

static const struct edid_info full_hd = {
	{ 1920, 88, 44, 148 }, { 1080, 4, 5, 36 }, 148500, 527, 296
};
static const struct edid_info five_k = {
	{ 5120, 48, 32, 80 }, { 2880, 3, 5, 74 }, 938250, 600, 340
};

static uint8_t edid[FAKE_EDID_BYTES];
static struct edid_info info;

static void assert_parsed_as(size_t bytes, const struct edid_info *expected)
{
	assert_true(edid_parse(edid, bytes, &info));
	assert_memory_equal(&info, expected, sizeof(info));
}

static void change(size_t offset, uint8_t value)
{
	edid[offset] = value;
	fake_edid_seal(edid + ROUND_DOWN(offset, EDID_BLOCK_BYTES));
}

static void reads_a_descriptor_worked_out_from_the_standard(void **state)
{
	static const uint8_t descriptor[] = { 0x02, 0x3a, 0x80, 0x18, 0x71, 0x38, 0x2d, 0x40,
					      0x58, 0x2c, 0x45, 0x00, 0x0f, 0x28, 0x21 };

	fake_edid(edid, &full_hd);
	assert_memory_equal(edid + 54, descriptor, sizeof(descriptor));
	assert_parsed_as(EDID_BLOCK_BYTES, &full_hd);
}

static void joins_the_high_bits_of_every_number(void **state)
{
	const struct edid_info odd = {
		{ 4095, 769, 513, 1900 }, { 2049, 33, 49, 1000 }, 655350, 2500, 1281
	};

	assert_parsed_as(fake_edid(edid, &odd), &odd);
}

static void reads_a_large_display_from_its_extension(void **state)
{
	assert_parsed_as(fake_edid(edid, &five_k), &five_k);
	assert_false(edid_parse(edid, EDID_BLOCK_BYTES, &info));
}

static void refuses_a_broken_extension(void **state)
{
	static const uint8_t changes[][2] = {
		{ 0, 0x02 }, /* another kind of extension */
		{ 2, 122 },  /* longer than its block */
		{ 5, 0x01 }, /* no timings */
		{ 7, 21 },   /* a data block longer than the section */
		{ 11, 0 },   /* not preferred */
	};

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		fake_edid(edid, &five_k);
		change(EDID_BLOCK_BYTES + changes[i][0], changes[i][1]);
		assert_false(edid_parse(edid, sizeof(edid), &info));
	}
}

static void refuses_what_is_short_or_has_any_byte_wrong(void **state)
{
	info = five_k;
	fake_edid(edid, &full_hd);
	for (size_t i = 0; i < EDID_BLOCK_BYTES; i++) {
		assert_false(edid_parse(edid, i, &info));
		edid[i] ^= 0x10;
		assert_false(edid_parse(edid, sizeof(edid), &info));
		edid[i] ^= 0x10;
	}
	change(3, 0);
	assert_int_equal(edid_length(edid, sizeof(edid)), 0);
	assert_memory_equal(&info, &five_k, sizeof(info));
}

static void measures_only_blocks_that_are_announced_and_there(void **state)
{
	fake_edid(edid, &full_hd);
	assert_int_equal(edid_length(edid, 256), 128);
	change(126, 3);
	assert_int_equal(edid_length(edid, 256), 256);
	assert_int_equal(edid_length(edid, 255), 128);
}

static void skips_descriptors_that_are_no_timing(void **state)
{
	fake_edid(edid, &full_hd);
	memcpy(edid + 108, edid + 54, 18);
	change(54, 0);
	change(55, 0);
	assert_parsed_as(sizeof(edid), &full_hd);
}

static void counts_both_fields_of_an_interlaced_timing(void **state)
{
	fake_edid(edid, &full_hd);
	change(54 + 17, 0x80);
	assert_true(edid_parse(edid, sizeof(edid), &info));
	assert_int_equal(info.vertical.active, 2160);
}

static void falls_back_on_centimetres_but_not_on_an_aspect_ratio(void **state)
{
	fake_edid(edid, &full_hd);
	change(54 + 12, 0);
	change(54 + 14, 0);
	assert_true(edid_parse(edid, sizeof(edid), &info));
	assert_int_equal(info.width_mm, 520);
	assert_int_equal(info.height_mm, 290);
	change(22, 0);
	assert_true(edid_parse(edid, sizeof(edid), &info));
	assert_int_equal(info.width_mm, 0);
	assert_int_equal(info.height_mm, 0);
}

static void an_aspect_ratio_in_millimetres_is_not_believed(void **state)
{
	static const struct {
		uint32_t timing_mm[2], cm[2], expected_mm[2];
	} cases[] = {
		{ { 16, 9 }, { 115, 65 }, { 1150, 650 } },
		{ { 160, 90 }, { 70, 39 }, { 700, 390 } },
		{ { 1600, 900 }, { 89, 50 }, { 890, 500 } },
		{ { 64, 27 }, { 80, 34 }, { 800, 340 } },
		{ { 9, 16 }, { 0, 0 }, { 0, 0 } },
		{ { 4, 3 }, { 0, 0 }, { 0, 0 } },
		{ { 160, 100 }, { 16, 10 }, { 0, 0 } },
		{ { 154, 86 }, { 16, 9 }, { 154, 86 } },
		{ { 27, 27 }, { 3, 3 }, { 27, 27 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct edid_info given = full_hd;

		given.width_mm = cases[i].timing_mm[0];
		given.height_mm = cases[i].timing_mm[1];
		fake_edid(edid, &given);
		change(21, cases[i].cm[0]);
		change(22, cases[i].cm[1]);
		assert_true(edid_parse(edid, sizeof(edid), &info));
		assert_int_equal(info.width_mm, cases[i].expected_mm[0]);
		assert_int_equal(info.height_mm, cases[i].expected_mm[1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_a_descriptor_worked_out_from_the_standard),
		cmocka_unit_test(joins_the_high_bits_of_every_number),
		cmocka_unit_test(reads_a_large_display_from_its_extension),
		cmocka_unit_test(refuses_a_broken_extension),
		cmocka_unit_test(refuses_what_is_short_or_has_any_byte_wrong),
		cmocka_unit_test(measures_only_blocks_that_are_announced_and_there),
		cmocka_unit_test(skips_descriptors_that_are_no_timing),
		cmocka_unit_test(counts_both_fields_of_an_interlaced_timing),
		cmocka_unit_test(falls_back_on_centimetres_but_not_on_an_aspect_ratio),
		cmocka_unit_test(an_aspect_ratio_in_millimetres_is_not_believed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
