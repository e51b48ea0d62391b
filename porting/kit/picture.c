/*
 * The checks that need the display. `picture` draws noise in every mode, as the console would, and
 * reads it back from the driver's buffer. `panel` compares that buffer with what the driver's
 * read_pixel says is shown, after a whole flush and after a partial one.
 */
#include <stdlib.h>

#include "kernel/display/default_client.h"
#include "porting/kit/kit.h"

#define TOLERANCE 8 /* levels: what a component of 5 bits can be off by */
#define ROWS_CHECKED 64
#define CONSOLE_COLOURS 16
#define RGB 0xffffffU

static char failure[256];

static PRINTF_LIKE(1) bool fail(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(failure, sizeof(failure), format, arguments);
	va_end(arguments);
	return false;
}

static struct fb_rect whole(const struct fb *fb)
{
	return fb_rect_of(fb_mode_size(fb_current(fb)));
}

/* A rectangle whose edges are on no byte's boundary, if the mode is large enough. */
static struct fb_rect part(const struct fb *fb)
{
	struct fb_rect all = whole(fb);

	return (struct fb_rect){ MIN(3, all.width - 1), MIN(5, all.height - 1),
				 DIV_ROUND_UP(all.width, 3), DIV_ROUND_UP(all.height, 3) };
}

/* A large mode is checked in some rows, which include the edges of both rectangles. */
static bool is_checked(const struct fb *fb, uint32_t y)
{
	struct fb_rect all = whole(fb), area = part(fb);

	return y % DIV_ROUND_UP(all.height, ROWS_CHECKED) == 0 || y == area.y ||
	       y + 1 == area.y + area.height || y + 1 == all.height;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): x and y are names to declare. */
#define for_each_pixel(fb, x, y)                        \
	for (uint32_t y = 0; y < whole(fb).height; y++) \
		for (uint32_t x = 0, end = is_checked(fb, y) ? whole(fb).width : 0; x < end; x++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Returns a colour that the mode's palette has, or a letter with an attribute. */
static uint32_t noise(const struct fb *fb, uint32_t x, uint32_t y)
{
	const struct fb_mode_info *mode = fb_current(fb);
	uint32_t random = (x * 0x9e3779b1 ^ y * 0x85ebca6b) * 0xc2b2ae35 >> 16;
	uint32_t colours = CONSOLE_COLOURS;

	if (fb_mode_is_text(mode))
		return (random & 0xff00) | ('A' + random % 26);
	if (fb_mode_format(mode) == FB_FORMAT_BIT_PLANE && !grey_levels(fb))
		colours = MIN(colours, 1U << count_layers(fb, FB_FORMAT_BIT_PLANE));
	return pixel_default_palette[random % colours];
}

static uint32_t expected(const struct fb *fb, uint32_t x, uint32_t y)
{
	uint32_t value = noise(fb, x, y), levels = grey_levels(fb);
	bool has_attribute = count_layers(fb, FB_FORMAT_VGA_ATTR);
	bool has_character =
		count_layers(fb, FB_FORMAT_ASCII) || count_layers(fb, FB_FORMAT_VGA_CHAR);
	uint32_t luma =
		(299 * (value >> 16 & 0xff) + 587 * (value >> 8 & 0xff) + 114 * (value & 0xff)) /
		1000;

	if (fb_mode_is_text(fb_current(fb)))
		return has_character ? value & (has_attribute ? 0xffff : 0xff)
				     : (value & 0xff) << 8;
	return levels ? (luma * (levels - 1) + 127) / 255 * RGB / (levels - 1) : value & RGB;
}

static bool alike(const struct fb *fb, uint32_t a, uint32_t b)
{
	int tolerance = fb_mode_is_text(fb_current(fb)) ? 0 : TOLERANCE;

	for (int shift = 0; shift < 24; shift += 8)
		if (abs((uint8_t)(a >> shift) - (uint8_t)(b >> shift)) > tolerance)
			return false;
	return true;
}

static void draw_row(const struct fb *fb, const struct display_canvas *canvas, uint32_t y)
{
	static uint32_t colours[FB_SIZE_LIMIT];
	const struct pixel_image *image = &canvas->image;
	size_t cell_bytes = image->format.bits / 8;

	for (uint32_t x = 0; x < image->width; x++) {
		colours[x] = noise(fb, x, y);
		if (canvas->text)
			memcpy(image->planes[0].base + y * image->planes[0].pitch_bytes +
				       x * cell_bytes,
			       &colours[x], cell_bytes);
	}
	if (!canvas->text)
		pixel_write(image, 0, y, image->width, colours);
}

static bool set_mode(struct fb *fb, size_t index)
{
	int error = display_set_mode(display_of(fb), &(struct fb_mode_request){ .index = index });

	return !error || fail("setting it gave %d", error);
}

static bool draw(struct fb *fb)
{
	struct display *display = display_of(fb);
	struct display_canvas canvas;
	int error = display_begin_drawing(display, &canvas);

	if (error)
		return fail("drawing gave %d", error);
	for (uint32_t y = 0; y < canvas.image.height; y++)
		if (is_checked(fb, y))
			draw_row(fb, &canvas, y);
	display_drawn(display, whole(fb));
	error = display_end_drawing(display);
	return !error || fail("flushing gave %d", error);
}

static bool check_picture(struct fb *fb)
{
	if (!draw(fb))
		return false;
	for_each_pixel(fb, x, y) {
		uint32_t held = decode_pixel(fb, x, y), drawn = expected(fb, x, y);

		if (!alike(fb, held, drawn))
			return fail("the buffer has %06x at (%u, %u), where %06x was drawn", held,
				    x, y, drawn);
	}
	return true;
}

static uint64_t panel_digest(struct fb *fb)
{
	uint64_t digest = 0;

	for_each_pixel(fb, x, y)
		digest = digest * 0x100000001b3 + fb->dev->ops->read_pixel(fb->dev, x, y);
	return digest;
}

/* `before` is the panel's digest from before `method` was called. */
static bool panel_shows_buffer(struct fb *fb, const char *method, uint64_t before)
{
	for_each_pixel(fb, x, y) {
		uint32_t shown = fb->dev->ops->read_pixel(fb->dev, x, y);

		if (alike(fb, shown, decode_pixel(fb, x, y)))
			continue;
		if (panel_digest(fb) == before)
			return fail("%s does nothing: the panel did not change", method);
		return fail("after %s, the panel shows %06x at (%u, %u), but the buffer has %06x",
			    method, shown, x, y, decode_pixel(fb, x, y));
	}
	return true;
}

static bool invert_and_compare(struct fb *fb, struct fb_rect area, const char *method)
{
	uint64_t before = panel_digest(fb);
	int error = conformance_invert(fb, area);

	return error ? fail("%s gave %d", method, error) : panel_shows_buffer(fb, method, before);
}

static bool check_panel(struct fb *fb)
{
	const char *method = fb->dev->ops->flush_rect ? "flush_rect" : "flush_buffer";
	uint64_t before = panel_digest(fb);

	return draw(fb) && panel_shows_buffer(fb, method, before) &&
	       invert_and_compare(fb, fb_rect_intersect(part(fb), whole(fb)), method) &&
	       invert_and_compare(fb, (struct fb_rect){ 0 }, "flush_buffer");
}

static void check_each_mode(struct fb *fb, const char *name, bool (*check)(struct fb *fb))
{
	char line[2 * sizeof(failure)];

	snprintf(line, sizeof(line), "ok %s", name);
	for (size_t index = 0; index < fb->mode_count; index++) {
		if (set_mode(fb, index) && check(fb))
			continue;
		snprintf(line, sizeof(line), "FAIL %s: in mode %zu of fb%u, %s", name, index,
			 fb->number, failure);
		break;
	}
	report(NULL, line);
}

/* `panel` is first, because a mode that already has the picture would not show a missing flush. */
void check_pictures(struct fb *fb)
{
	if (!display_of(fb)) {
		report(NULL, "FAIL picture: the display cannot start in the first mode");
		return;
	}
	if (fb->dev->ops->read_pixel)
		check_each_mode(fb, "panel", check_panel);
	else
		report(NULL, "skip panel: without read_pixel, nothing checks that a flush shows");
	check_each_mode(fb, "picture", check_picture);
}
