/*
 * The touch screen, which covers the visible area of one display. It reports the finger that has
 * been down longest as a plain pointer. A multi-touch controller reports every finger too: all of
 * them in each packet (Linux's protocol A), or the one that has changed, by its slot (protocol B).
 */
#include "kernel/input/touchscreen.h"

#include "kernel/display/canvas.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"

#define MOST_PRESSURE 255
#define PRESSURE 128
#define LIFTED (-1)
#define PROTOCOLS (TOUCHSCREEN_PROTOCOL_A | TOUCHSCREEN_SINGLE)

struct range {
	uint32_t min, count;
};

struct settings {
	uint32_t display_number, flags;
	struct range x, y; /* of the controller's axes */
};

struct finger {
	bool is_down;
	uint16_t id;
	int x, y; /* as the controller reports them */
};

static struct input_device touchscreen = {
	.name = "Gauley touchscreen",
	.location = "panel/input0",
	.id = { .bus = BUS_HOST },
	.types = BIT(EV_SYN) | BIT(EV_KEY) | BIT(EV_ABS),
	.keys = { [BTN_TOUCH / 64] = BIT(BTN_TOUCH % 64) },
};

static struct display *display; /* NULL while there is no touch screen */
static struct settings settings;
static struct finger fingers[INPUT_MT_SLOTS];
static uint16_t next_id;

struct input_device *touchscreen_device(void)
{
	return display ? &touchscreen : NULL;
}

static struct fb_rect screen_area(void)
{
	struct fb_size mode;

	return display_screen_area(display, &mode);
}

bool touchscreen_covers(uint32_t x, uint32_t y)
{
	struct fb_rect area = screen_area();

	return x < (uint32_t)area.width && y < (uint32_t)area.height;
}

bool touchscreen_is_down(unsigned slot)
{
	return fingers[slot].is_down;
}

/* The input core drops the events of axes that this controller lacks. */
static void report_axis(unsigned axis, int value)
{
	input_report(&touchscreen, EV_ABS, axis, value);
}

static void report_position(const struct finger *finger)
{
	report_axis(ABS_MT_POSITION_X, finger->x);
	report_axis(ABS_MT_POSITION_Y, finger->y);
	report_axis(ABS_MT_PRESSURE, PRESSURE);
}

static void report_slot(unsigned slot)
{
	const struct finger *finger = &fingers[slot];

	report_axis(ABS_MT_SLOT, (int)slot);
	report_axis(ABS_MT_TRACKING_ID, finger->is_down ? finger->id : LIFTED);
	if (finger->is_down)
		report_position(finger);
	else
		report_axis(ABS_MT_PRESSURE, 0);
}

/* With no finger down, there is one empty report. */
static void report_all_fingers(bool any_is_down)
{
	for (const struct finger *finger = fingers; finger < fingers + INPUT_MT_SLOTS; finger++) {
		if (finger->is_down) {
			report_position(finger);
			input_report(&touchscreen, EV_SYN, SYN_MT_REPORT, 0);
		}
	}
	if (!any_is_down)
		input_report(&touchscreen, EV_SYN, SYN_MT_REPORT, 0);
}

static uint16_t age(const struct finger *finger)
{
	return (uint16_t)(next_id - finger->id);
}

static void report_packet(unsigned changed_slot)
{
	const struct finger *oldest = NULL;

	for (const struct finger *finger = fingers; finger < fingers + INPUT_MT_SLOTS; finger++)
		if (finger->is_down && (!oldest || age(finger) > age(oldest)))
			oldest = finger;
	if (settings.flags & TOUCHSCREEN_PROTOCOL_A)
		report_all_fingers(oldest);
	else
		report_slot(changed_slot);
	input_report(&touchscreen, EV_KEY, BTN_TOUCH, oldest != NULL);
	if (oldest) {
		report_axis(ABS_X, oldest->x);
		report_axis(ABS_Y, oldest->y);
	}
	report_axis(ABS_PRESSURE, oldest ? PRESSURE : 0);
	input_report(&touchscreen, EV_SYN, SYN_REPORT, 0);
}

/* Maps the middle of a step from a range of `from` steps to a range of `to` steps. */
static int rescale(int64_t step, int64_t from, int64_t to)
{
	return from > 0 ? (int)((2 * CLAMP(step, 0, from - 1) + 1) * to / (2 * from)) : 0;
}

static int raw_value(uint32_t pixel, uint32_t pixels, struct range range, uint32_t flip)
{
	int step = rescale(pixel, pixels, range.count);

	return (int)range.min + (settings.flags & flip ? (int)range.count - 1 - step : step);
}

/* Puts a pair of values for the screen's axes into the order of the controller's. */
static struct fb_size on_axes(uint32_t x, uint32_t y)
{
	return settings.flags & TOUCHSCREEN_SWAP ? (struct fb_size){ y, x }
						 : (struct fb_size){ x, y };
}

void touchscreen_touch(unsigned slot, uint32_t x, uint32_t y)
{
	struct fb_rect area = screen_area();
	struct fb_size pixel = on_axes(x, y), pixels = on_axes(area.width, area.height);
	struct finger *finger = &fingers[slot];

	if (!finger->is_down)
		finger->id = next_id++;
	finger->is_down = true;
	finger->x = raw_value(pixel.width, pixels.width, settings.x, TOUCHSCREEN_FLIP_X);
	finger->y = raw_value(pixel.height, pixels.height, settings.y, TOUCHSCREEN_FLIP_Y);
	report_packet(slot);
}

void touchscreen_lift(unsigned slot)
{
	if (!fingers[slot].is_down)
		return;
	fingers[slot].is_down = false;
	report_packet(slot);
}

static int pixel_of(const struct input_absinfo *axis, uint32_t pixels)
{
	int64_t steps = (int64_t)axis->maximum - axis->minimum + 1;
	int64_t step = (int64_t)axis->value - axis->minimum;

	/* QEMU rounds down when it scales a pixel to the axis, so the next step is within it. */
	return rescale(step + 1, steps, pixels);
}

/* A press outside the panel is ignored. A finger that is dragged off it stays at the edge. */
void touchscreen_point(const struct input_absinfo *x, const struct input_absinfo *y, bool pressed)
{
	static bool was_pressed, touching;
	struct fb_size mode;

	if (!display)
		return;

	struct fb_rect area = display_screen_area(display, &mode);
	int across = pixel_of(x, mode.width) - (int)area.x;
	int down = pixel_of(y, mode.height) - (int)area.y;

	if (touching && !pressed)
		touchscreen_lift(0);
	touching = pressed && (was_pressed ? touching : touchscreen_covers(across, down));
	was_pressed = pressed;
	if (touching)
		touchscreen_touch(0, MAX(across, 0), MAX(down, 0));
}

static uint64_t axes_of(uint32_t flags)
{
	uint64_t axes = BIT(ABS_X) | BIT(ABS_Y) | BIT(ABS_PRESSURE);

	if (!(flags & TOUCHSCREEN_SINGLE))
		axes |= BIT(ABS_MT_POSITION_X) | BIT(ABS_MT_POSITION_Y) | BIT(ABS_MT_PRESSURE);
	if (!(flags & PROTOCOLS))
		axes |= BIT(ABS_MT_SLOT) | BIT(ABS_MT_TRACKING_ID);
	if (flags & TOUCHSCREEN_NO_PRESSURE)
		axes &= ~(BIT(ABS_PRESSURE) | BIT(ABS_MT_PRESSURE));
	return axes;
}

static void describe_axis(unsigned axis, struct range range)
{
	bool exists = touchscreen.absolute & BIT(axis);

	touchscreen.axes[axis].minimum = exists ? (int32_t)range.min : 0;
	touchscreen.axes[axis].maximum = exists ? (int32_t)(range.min + range.count - 1) : 0;
}

static void describe_device(void)
{
	const struct range pressure = { 0, MOST_PRESSURE + 1 };

	touchscreen.absolute = axes_of(settings.flags);
	touchscreen.properties = settings.flags & TOUCHSCREEN_SINGLE ? 0 : BIT(INPUT_PROP_DIRECT);
	describe_axis(ABS_X, settings.x);
	describe_axis(ABS_Y, settings.y);
	describe_axis(ABS_PRESSURE, pressure);
	describe_axis(ABS_MT_SLOT, (struct range){ 0, INPUT_MT_SLOTS });
	describe_axis(ABS_MT_POSITION_X, settings.x);
	describe_axis(ABS_MT_POSITION_Y, settings.y);
	describe_axis(ABS_MT_TRACKING_ID, (struct range){ 0, UINT16_MAX + 1 });
	describe_axis(ABS_MT_PRESSURE, pressure);
}

static void detach(void)
{
	display = NULL;
	memset(fingers, 0, sizeof(fingers));
	input_unregister(&touchscreen);
	mice_report(&touchscreen, EV_KEY, BTN_TOUCH, KEY_RELEASED);
}

static bool is_valid(const struct settings *wanted)
{
	return range_fits(wanted->x.min, wanted->x.count ?: FB_SIZE_LIMIT, TOUCHSCREEN_VALUES) &&
	       range_fits(wanted->y.min, wanted->y.count ?: FB_SIZE_LIMIT, TOUCHSCREEN_VALUES) &&
	       !(wanted->flags & ~TOUCHSCREEN_FLAGS) && (wanted->flags & PROTOCOLS) != PROTOCOLS;
}

/* A controller with other axes is another device, so open files are revoked. */
static int attach(const struct settings *wanted)
{
	struct display *covered = display_of(fb_get(wanted->display_number));
	struct fb_size pixels;
	bool is_new;
	int error;

	if (!covered)
		return -ENODEV;
	if (!is_valid(wanted))
		return -EINVAL;
	if (display && axes_of(wanted->flags) != touchscreen.absolute)
		detach();
	is_new = !display;
	display = covered;
	settings = *wanted;
	pixels = on_axes(screen_area().width, screen_area().height);
	settings.x.count = settings.x.count ?: pixels.width;
	settings.y.count = settings.y.count ?: pixels.height;
	describe_device();
	error = is_new ? input_register(&touchscreen) : 0;
	if (error)
		display = NULL;
	return error;
}

static int show_setting(void *context, struct text *text)
{
	if (!display) {
		text_printf(text, "off\n");
		return 0;
	}
	text_printf(text, "on %u %u %u", settings.display_number, settings.x.count,
		    settings.y.count);
	if (settings.x.min || settings.y.min || settings.flags)
		text_printf(text, " %u %u %u", settings.x.min, settings.y.min, settings.flags);
	text_printf(text, "\n");
	return 0;
}

static int store_setting(void *context, const char *text, size_t bytes)
{
	uint32_t numbers[6] = { 0 };

	if (input_match(text, bytes, "on", numbers, 3) ||
	    input_match(text, bytes, "on", numbers, 6))
		return attach(&(struct settings){ .display_number = numbers[0],
						  .x = { numbers[3], numbers[1] },
						  .y = { numbers[4], numbers[2] },
						  .flags = numbers[5] });
	if (!input_match(text, bytes, "off", numbers, 1))
		return -EINVAL;
	if (display && settings.display_number == numbers[0])
		detach();
	return 0;
}

static void touchscreen_init(void)
{
	static const struct attribute setting = { "touchscreen", show_setting, store_setting };

	ASSERT(!kernfs_add_attributes(INPUT_DIR, &setting, 1, NULL));
	if (cmdline_value(TOUCHSCREEN_PARAMETER) && attach(&(struct settings){ 0 }))
		log_info("input: no display for the touch screen");
}
INITCALL(INIT_LATE, touchscreen_init);
