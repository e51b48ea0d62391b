/* Tests the firmware framebuffer driver with layouts that real firmware has and QEMU's does not. */
#include <stdlib.h>

#include "boot/boot_info.h"
#include "kernel/fb/fb.h"
#include "tests/unit/machine/machine.h"
#include "tests/unit/support/test.h"

#define WIDTH 20
#define HEIGHT 10
#define PITCH 100
#define MEMORY_BYTES PAGE_BYTES
#define UNTOUCHED 0xa5
#define ORANGE 0xff8000

struct layout {
	uint32_t bits;
	uint8_t fields[6]; /* the offset and length of red, green and blue */
	uint32_t expected; /* the mode's format if direct; if converted, ORANGE */
	size_t misalignment;
};

static _Alignas(PAGE_BYTES) uint8_t memory[MEMORY_BYTES];

static struct fb *boot(const struct layout *layout, uint32_t pitch_bytes)
{
	const uint8_t *field = layout->fields;

	memset(memory, UNTOUCHED, sizeof(memory));
	boot_info.framebuffer = (struct boot_framebuffer){
		(uintptr_t)memory + layout->misalignment,
		WIDTH,
		HEIGHT,
		pitch_bytes,
		layout->bits,
		{ field[0], field[1] },
		{ field[2], field[3] },
		{ field[4], field[5] },
	};
	machine_boot();
	return fb_get(0);
}

static void shut_down(struct fb *fb)
{
	assert_int_equal(fb_dev_unregister(fb->dev), 0);
	assert_int_equal(host_live_allocations(), 0);
}

static void a_layout_with_a_format_is_given_out_directly(void **state)
{
	static const struct layout layouts[] = {
		{ 32, { 16, 8, 8, 8, 0, 8 }, FB_FORMAT_BGRA32 },
		{ 32, { 0, 8, 8, 8, 16, 8 }, FB_FORMAT_RGBA32 },
		{ 32, { 8, 8, 0, 8, 16, 8 }, FB_FORMAT_GRBA32 },
		{ 24, { 16, 8, 8, 8, 0, 8 }, FB_FORMAT_BGR24 },
		{ 16, { 11, 5, 5, 6, 0, 5 }, FB_FORMAT_RGB565 },
		{ 16, { 10, 5, 5, 5, 0, 5 }, FB_FORMAT_XRGB1555 },
		{ 15, { 10, 5, 5, 5, 0, 5 }, FB_FORMAT_XRGB1555 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		struct fb *fb = boot(&layouts[i], PITCH);

		assert_int_equal(fb_mode_format(fb_current(fb)), layouts[i].expected);
		assert_int_equal(fb_current(fb)->layer_infos[0].pitch, PITCH);
		assert_ptr_equal(fb->memory, memory);
		assert_int_equal(memory[PITCH * HEIGHT - 1], 0);
		assert_int_equal(memory[PITCH * HEIGHT], UNTOUCHED);
		shut_down(fb);
	}
}

static void any_other_is_converted(void **state)
{
	static const struct layout layouts[] = {
		{ 32, { 24, 8, 16, 8, 8, 8 }, 0xff800000 },
		{ 32, { 20, 10, 10, 10, 0, 10 }, 0x3ff << 20 | 0x202 << 10 },
		{ 24, { 0, 8, 8, 8, 16, 8 }, 0x0080ff },
		{ 16, { 0, 5, 5, 6, 11, 5 }, 0x20 << 5 | 0x1f },
		{ 32, { 16, 8, 8, 8, 0, 8 }, ORANGE, .misalignment = 64 },
	};

	for (const struct layout *layout = layouts; layout < layouts + ARRAY_SIZE(layouts);
	     layout++) {
		struct fb *fb = boot(layout, PITCH);
		const uint8_t *row = memory + layout->misalignment + 3UL * PITCH;
		size_t pixel_bytes = layout->bits / 8;
		uint32_t shown = 0, colour_bits = 0;

		assert_int_equal(fb_mode_format(fb_current(fb)), FB_FORMAT_BGRA32);
		((uint32_t *)fb->memory)[3 * WIDTH + 7] = ORANGE;
		fb_damage(fb, (struct fb_rect){ 7, 3, 1, 1 });
		assert_int_equal(fb_flush(fb), 0);
		memcpy(&shown, row + 7 * pixel_bytes, pixel_bytes);
		for (size_t i = 0; i < sizeof(layout->fields); i += 2)
			colour_bits |= (BIT(layout->fields[i + 1]) - 1) << layout->fields[i];
		assert_int_equal(shown & colour_bits, layout->expected);
		assert_int_equal(row[WIDTH * pixel_bytes], UNTOUCHED);
		shut_down(fb);
	}
}

static void nonsense_is_refused_with_a_log_line(void **state)
{
	static const struct layout sound = { 32, { 16, 8, 8, 8, 0, 8 } }, layouts[] = {
		{ 0, { 16, 8, 8, 8, 0, 8 } },
		{ 288, { 16, 8, 8, 8, 0, 8 } },
		{ 16, { 16, 8, 8, 8, 0, 8 } },
		{ 32, { 4, 8, 8, 8, 0, 8 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		host_clear_log();
		assert_null(boot(&layouts[i], PITCH));
		assert_non_null(strstr(host_last_log(), "firmware: cannot use"));
	}
	assert_null(boot(&sound, WIDTH));
	assert_string_equal(host_last_log(),
			    "firmware: cannot use a framebuffer of 20x10, 32 bits, pitch 20");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_layout_with_a_format_is_given_out_directly),
		cmocka_unit_test(any_other_is_converted),
		cmocka_unit_test(nonsense_is_refused_with_a_log_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
