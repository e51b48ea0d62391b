/*
 * Every kind of device that a mode can describe shows a picture through sysfs, /dev/fb0 and the
 * console: each layer format in both orders, and modes of several layers in any mix of orders.
 * porting/kit/decode.c reads the driver's buffer, and shares no conversion with the kernel.
 */
#include <stdlib.h>

#include "kernel/console/painter.h"
#include "porting/kit/kit.h"
#include "tests/unit/support/checks.h"

#define WIDTH 43
#define HEIGHT 21
#define PIXELS (WIDTH * HEIGHT)
#define BUFFER_BYTES (32 * KIB)
#define WHITE 0xffffffU

#define PLANE FB_FORMAT_BIT_PLANE
#define CHARACTERS FB_FORMAT_VGA_CHAR
#define ATTRIBUTES FB_FORMAT_VGA_ATTR

static const uint32_t stacks[][FB_LAYER_LIMIT + 1] = {
	{ FB_FORMAT_RGBA32 },
	{ FB_FORMAT_BGRA32 },
	{ FB_FORMAT_GRBA32 },
	{ FB_FORMAT_GBRA32 },
	{ FB_FORMAT_RBGA32 },
	{ FB_FORMAT_BRGA32 },
	{ FB_FORMAT_MONO8 },
	{ FB_FORMAT_MONO16 },
	{ FB_FORMAT_MONO32 },
	{ FB_FORMAT_MONO64 },
	{ FB_FORMAT_BGR24 },
	{ FB_FORMAT_RGB565 },
	{ FB_FORMAT_XRGB1555 },
	{ FB_FORMAT_INDEX8 },
	{ PLANE },
	{ PLANE, PLANE },
	{ PLANE, PLANE, PLANE },
	{ PLANE, PLANE, PLANE, PLANE },
	{ PLANE, PLANE, PLANE, PLANE, PLANE, PLANE, PLANE, PLANE },
	{ PLANE, FB_FORMAT_MONO8 },
	{ PLANE, FB_FORMAT_ASCII, PLANE },
	{ FB_FORMAT_BGRA32, FB_FORMAT_MONO8 },
	{ FB_FORMAT_RGB565, PLANE },
	{ FB_FORMAT_ASCII },
	{ CHARACTERS },
	{ CHARACTERS, ATTRIBUTES },
	{ ATTRIBUTES, CHARACTERS },
	{ FB_FORMAT_ASCII, ATTRIBUTES, FB_FORMAT_BGRA32 },
};

/* Bit i is set if layer i is column-major. */
static const uint8_t orders[] = { 0x00, 0xff, 0x55, 0xaa };

static union fb_any_mode device;
static struct fb *core;
static char description[80];
static uint32_t picture[PIXELS];

static void describe_device(const uint32_t *formats, uint8_t by_column, bool padded)
{
	struct fb_mode_info *mode = &device.info;

	*mode = (struct fb_mode_info){ 0 };
	for (; *formats; formats++, by_column >>= 1) {
		uint64_t along = by_column & 1 ? HEIGHT : WIDTH;
		uint64_t stride = *formats == PLANE ? 0 : fb_format_bits(*formats) / 8 + padded;
		uint64_t pitch = (stride ? along * stride : DIV_ROUND_UP(along, 8)) + 3UL * padded;

		mode->layer_infos[mode->layer_count++] =
			(struct fb_layer_info){ *formats,
						FB_ORDER_ROW_MAJOR + (by_column & 1),
						WIDTH,
						HEIGHT,
						mode->buffer_size + padded,
						padded ? stride : 0,
						padded ? pitch : 0 };
		mode->buffer_size += padded + pitch * (PIXELS / along);
	}
	assert_true(mode->buffer_size <= BUFFER_BYTES);
}

static void substitute_device(struct fb_mode_info *mode, size_t index)
{
	memcpy(mode, &device, fb_mode_info_bytes(&device.info));
}

/* The fake driver's own mode only provides the memory, and room for eight layers' descriptions. */
static void start_device(bool has_palette)
{
	rig_start(&(struct fake_config){
		.modes = { { PLANE, BUFFER_BYTES / 128, 128, .planes = FB_LAYER_LIMIT } },
		.optional = has_palette ? BIT(FAKE_SET_PALETTE) : 0,
		.spoil = substitute_device });
	core = fake->dev.core;
}

static void for_each_device(void (*check)(void))
{
	for (size_t i = 0; i < ARRAY_SIZE(stacks) * ARRAY_SIZE(orders) * 4; i++) {
		size_t stack = i / 4 / ARRAY_SIZE(orders), order = i / 4 % ARRAY_SIZE(orders);
		bool padded = i & 1, has_palette = i & 2;

		if (order >= 2 && !stacks[stack][1])
			continue;
		snprintf(description, sizeof(description),
			 "stack %zu, orders %#x, padded %d, palette %d", stack, orders[order],
			 padded, has_palette);
		describe_device(stacks[stack], orders[order], padded);
		start_device(has_palette);
		check();
		rig_stop(NULL);
	}
}

static int distance(uint32_t a, uint32_t b)
{
	int sum = 0;

	for (int shift = 0; shift < 24; shift += 8) {
		int difference = (uint8_t)(a >> shift) - (uint8_t)(b >> shift);

		sum += difference * difference;
	}
	return sum;
}

static uint32_t luma(uint32_t colour)
{
	return (77 * (colour >> 16 & 0xff) + 150 * (colour >> 8 & 0xff) + 29 * (colour & 0xff) +
		128) /
	       256;
}

/* The Bayer matrix, by its recursive definition. */
static int bayer(uint32_t x, uint32_t y, uint32_t side)
{
	static const int smallest[2][2] = { { 0, 2 }, { 3, 1 } };

	return side == 1 ? 0
			 : 4 * bayer(x, y, side / 2) + smallest[y * 2 / side % 2][x * 2 / side % 2];
}

static bool shows(uint32_t colour, uint32_t x, uint32_t y)
{
	const struct fb_mode_info *mode = fb_current(core);
	uint32_t shown = decode_pixel(core, x, y);
	unsigned int planes = fb_mode_format(mode) == PLANE ? count_layers(core, PLANE) : 0;

	if (planes == 1 || planes == 2) {
		uint32_t steps = (1U << planes) - 1;
		double level = luma(colour) / 255.0 * steps + (bayer(x, y, 8) + 0.5) / 64;

		return shown == (uint32_t)level * WHITE / steps;
	}
	if (grey_levels(core))
		return shown == luma(colour) * 0x010101;
	if (!fb_mode_has_palette(mode))
		return distance(shown, colour) <=
		       (fb_format_bits(fb_mode_format(mode)) > 16 ? 0 : 75);
	for (size_t i = 0; i < (planes ? 1U << planes : FB_PALETTE_SIZE); i++)
		if (distance(pixel_default_palette[i], colour) < distance(shown, colour))
			return false;
	return true;
}

static void assert_shows_picture(void)
{
	for (uint32_t i = 0; i < PIXELS; i++)
		if (!shows(picture[i], i % WIDTH, i / WIDTH))
			fail_msg("%s: (%u, %u) shows %06x for %06x", description, i % WIDTH,
				 i / WIDTH, decode_pixel(core, i % WIDTH, i / WIDTH), picture[i]);
}

static void draw_noise(size_t first, size_t count)
{
	unsigned int flushes = fake->calls[FAKE_FLUSH_BUFFER];
	size_t bytes = count * sizeof(*picture);

	random_fill(picture + first, bytes);
	assert_int_equal(program_pwrite(fb0, picture + first, bytes, first * sizeof(*picture)),
			 bytes);
	assert_int_not_equal(fake->calls[FAKE_FLUSH_BUFFER], flushes);
}

static void check_fbdev(void)
{
	struct fb_var_screeninfo var = var_of(WIDTH, HEIGHT, 32);

	if (fb_mode_is_text(fb_current(core))) {
		assert_errno(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var), EINVAL);
		return;
	}
	put_var(var);
	draw_noise(0, PIXELS);
	assert_shows_picture();
	draw_noise(3 * WIDTH + 5, 2 * WIDTH);
	assert_shows_picture();
}

static void dev_fb_shows_a_picture_and_a_partial_update(void **state)
{
	for_each_device(check_fbdev);
}

static void check_depth_change(void)
{
	struct fb_var_screeninfo var;

	if (fb_mode_is_text(fb_current(core)))
		return;
	assert_ok(program_ioctl(fb0, FBIOGET_VSCREENINFO, &var));
	if (var.bits_per_pixel == 32)
		return;
	var.bits_per_pixel = 32;
	assert_ok(program_ioctl(fb0, FBIOPUT_VSCREENINFO, &var));
	assert_true(!var.grayscale && !var.nonstd);
	draw_noise(0, PIXELS);
	assert_shows_picture();
}

static void a_program_may_change_only_the_depth(void **state)
{
	for_each_device(check_depth_change);
}

static void check_sysfs(void)
{
	static uint8_t noise[BUFFER_BYTES], read_back[BUFFER_BYTES];
	size_t bytes = device.info.buffer_size;
	unsigned int flushes = fake->calls[FAKE_FLUSH_BUFFER];
	int fd = program_open(SYSFS);

	random_fill(noise, bytes);
	assert_int_equal(program_pwrite(fd, noise, bytes, 0), bytes);
	assert_int_not_equal(fake->calls[FAKE_FLUSH_BUFFER], flushes);
	host_advance(2 * RIG_REFRESH_NS);
	assert_memory_equal(fake->buffer, noise, bytes);
	assert_int_equal(program_pread(fd, read_back, sizeof(read_back), 0), bytes);
	assert_memory_equal(read_back, noise, bytes);
}

static void sysfs_reaches_every_byte_of_the_buffer(void **state)
{
	for_each_device(check_sysfs);
}

static void note_drawn(void *display, struct fb_rect area)
{
	display_drawn(display, area);
}

static void show_on_console(const char *text)
{
	struct display *display = display_of(core);
	struct display_canvas canvas;
	struct painter painter = { 0 };
	struct terminal terminal;

	assert_ok(terminal_init(&terminal, 80, 25));
	assert_ok(display_begin_drawing(display, &canvas));
	assert_int_equal(canvas.text, fb_mode_is_text(fb_current(core)));
	assert_ok(painter_fit(&painter, &terminal, &canvas));
	terminal_write(&terminal, text, strlen(text));
	painter_draw(&painter, &terminal, &canvas, note_drawn, display);
	assert_ok(display_end_drawing(display));
	painter_destroy(&painter);
	terminal_destroy(&terminal);
}

static void check_console(void)
{
	const struct font *font = &font_5x8;

	show_on_console("\033[?25l\r\n R");
	if (fb_mode_is_text(fb_current(core))) {
		assert_int_equal(decode_pixel(core, 1, 1),
				 'R' | (count_layers(core, ATTRIBUTES) ? 0x0700 : 0));
		assert_int_equal(decode_pixel(core, 2, 1) & 0xff, ' ');
		return;
	}
	for (uint32_t i = 0; i < PIXELS; i++) {
		uint32_t x = i % WIDTH - font->width, y = i / WIDTH - font->height;
		uint32_t shown = decode_pixel(core, i % WIDTH, i / WIDTH);
		bool ink =
			x < font->width && y < font->height && font_glyph(font, 'R')[y] << x & 0x80;

		if (ink != (shown != 0) || (ink && grey_levels(core) && luma(shown) < 128))
			fail_msg("%s: (%u, %u) shows %06x", description, i % WIDTH, i / WIDTH,
				 shown);
	}
}

static void the_console_shows_text(void **state)
{
	for_each_device(check_console);
}

static void a_1_bit_panel_lights_as_many_pixels_as_the_luminance_says(void **state)
{
	static const uint32_t cases[][2] = { { 0x0000ff, 7 },  { 0x00ff00, 37 }, { 0xff0000, 19 },
					     { 0x808080, 32 }, { WHITE, 64 },	 { 0, 0 } };

	describe_device((const uint32_t[]){ PLANE, 0 }, 0, false);
	start_device(false);
	put_var(var_of(WIDTH, HEIGHT, 32));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		uint32_t lit = 0;

		for (size_t j = 0; j < PIXELS; j++)
			picture[j] = cases[i][0];
		assert_int_equal(program_pwrite(fb0, picture, sizeof(picture), 0), sizeof(picture));
		for (uint32_t j = 0; j < 64; j++)
			lit += decode_pixel(core, 3 + j % 8, 5 + j / 8) == WHITE;
		assert_int_equal(lit, cases[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(dev_fb_shows_a_picture_and_a_partial_update),
		RIG_TEST(a_program_may_change_only_the_depth),
		RIG_TEST(sysfs_reaches_every_byte_of_the_buffer),
		RIG_TEST(the_console_shows_text),
		RIG_TEST(a_1_bit_panel_lights_as_many_pixels_as_the_luminance_says),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
