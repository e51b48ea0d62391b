/*
 * The touch screen, which covers the visible area of one display. It reports each finger in a slot
 * (Linux's protocol B), and the finger that has been down longest as a plain pointer too.
 */
#include "kernel/display/canvas.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"

#define MOST_RANGE 65536
#define MOST_PRESSURE 255
#define PRESSURE 128
#define LIFTED (-1)

static struct input_device touchscreen = {
	.name = "Gauley touchscreen",
	.location = "panel/input0",
	.id = { .bus = BUS_HOST },
	.types = BIT(EV_SYN) | BIT(EV_KEY) | BIT(EV_ABS),
	.absolute = BIT(ABS_X) | BIT(ABS_Y) | BIT(ABS_PRESSURE) | BIT(ABS_MT_SLOT) |
		    BIT(ABS_MT_POSITION_X) | BIT(ABS_MT_POSITION_Y) | BIT(ABS_MT_TRACKING_ID) |
		    BIT(ABS_MT_PRESSURE),
	.keys = { [BTN_TOUCH / 64] = BIT(BTN_TOUCH % 64) },
	.properties = BIT(INPUT_PROP_DIRECT),
};

static struct display *display; /* NULL while there is no touch screen */
static uint32_t display_number;
static struct fb_size range; /* the number of values on each of the controller's axes */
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

bool touchscreen_is_down(unsigned finger)
{
	return mt_slot_value(&touchscreen, finger, ABS_MT_TRACKING_ID) >= 0;
}

static uint16_t age(unsigned finger)
{
	return (uint16_t)(next_id - mt_slot_value(&touchscreen, finger, ABS_MT_TRACKING_ID));
}

static void end_packet(void)
{
	int oldest = -1;

	for (int finger = 0; finger < INPUT_MT_SLOTS; finger++)
		if (touchscreen_is_down(finger) && (oldest < 0 || age(finger) > age(oldest)))
			oldest = finger;
	input_report(&touchscreen, EV_KEY, BTN_TOUCH, oldest >= 0);
	if (oldest >= 0) {
		input_report(&touchscreen, EV_ABS, ABS_X,
			     mt_slot_value(&touchscreen, oldest, ABS_MT_POSITION_X));
		input_report(&touchscreen, EV_ABS, ABS_Y,
			     mt_slot_value(&touchscreen, oldest, ABS_MT_POSITION_Y));
	}
	input_report(&touchscreen, EV_ABS, ABS_PRESSURE, oldest >= 0 ? PRESSURE : 0);
	input_report(&touchscreen, EV_SYN, SYN_REPORT, 0);
}

/* Maps the middle of a step from a range of `from` steps to a range of `to` steps. */
static int rescale(int64_t step, int64_t from, int64_t to)
{
	return from > 0 ? (int)((2 * CLAMP(step, 0, from - 1) + 1) * to / (2 * from)) : 0;
}

void touchscreen_touch(unsigned finger, uint32_t x, uint32_t y)
{
	struct fb_rect area = screen_area();

	input_report(&touchscreen, EV_ABS, ABS_MT_SLOT, (int)finger);
	if (!touchscreen_is_down(finger))
		input_report(&touchscreen, EV_ABS, ABS_MT_TRACKING_ID, next_id++);
	input_report(&touchscreen, EV_ABS, ABS_MT_POSITION_X, rescale(x, area.width, range.width));
	input_report(&touchscreen, EV_ABS, ABS_MT_POSITION_Y,
		     rescale(y, area.height, range.height));
	input_report(&touchscreen, EV_ABS, ABS_MT_PRESSURE, PRESSURE);
	end_packet();
}

void touchscreen_lift(unsigned finger)
{
	input_report(&touchscreen, EV_ABS, ABS_MT_SLOT, (int)finger);
	input_report(&touchscreen, EV_ABS, ABS_MT_TRACKING_ID, LIFTED);
	input_report(&touchscreen, EV_ABS, ABS_MT_PRESSURE, 0);
	end_packet();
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

static void describe_axes(void)
{
	touchscreen.axes[ABS_X].maximum = (int32_t)range.width - 1;
	touchscreen.axes[ABS_Y].maximum = (int32_t)range.height - 1;
	touchscreen.axes[ABS_PRESSURE].maximum = MOST_PRESSURE;
	touchscreen.axes[ABS_MT_SLOT].maximum = INPUT_MT_SLOTS - 1;
	touchscreen.axes[ABS_MT_POSITION_X].maximum = touchscreen.axes[ABS_X].maximum;
	touchscreen.axes[ABS_MT_POSITION_Y].maximum = touchscreen.axes[ABS_Y].maximum;
	touchscreen.axes[ABS_MT_TRACKING_ID].maximum = UINT16_MAX;
	touchscreen.axes[ABS_MT_PRESSURE].maximum = MOST_PRESSURE;
}

/* A width or height of 0 stands for that of the visible area. */
static int attach(uint32_t number, uint32_t width, uint32_t height)
{
	struct display *wanted = display_of(fb_get(number));
	bool is_new = !display;
	int error;

	if (!wanted)
		return -ENODEV;
	if (MAX(width, height) > MOST_RANGE)
		return -EINVAL;
	display = wanted;
	display_number = number;
	range.width = width ?: (uint32_t)screen_area().width;
	range.height = height ?: (uint32_t)screen_area().height;
	describe_axes();
	error = is_new ? input_register(&touchscreen) : 0;
	if (error)
		display = NULL;
	return error;
}

static int show_setting(void *context, struct text *text)
{
	if (display)
		text_printf(text, "on %u %u %u\n", display_number, range.width, range.height);
	else
		text_printf(text, "off\n");
	return 0;
}

static int store_setting(void *context, const char *text, size_t bytes)
{
	uint32_t numbers[3];

	if (input_match(text, bytes, "on", numbers, 3))
		return attach(numbers[0], numbers[1], numbers[2]);
	if (!input_match(text, bytes, "off", numbers, 1))
		return -EINVAL;
	if (display && display_number == numbers[0]) {
		display = NULL;
		input_unregister(&touchscreen);
	}
	return 0;
}

static void touchscreen_init(void)
{
	static const struct attribute setting = { "touchscreen", show_setting, store_setting };

	ASSERT(!kernfs_add_attributes(INPUT_DIR, &setting, 1, NULL));
	if (cmdline_value(TOUCHSCREEN_PARAMETER) && attach(0, 0, 0))
		log_info("input: no display for the touch screen");
}
INITCALL(INIT_LATE, touchscreen_init);
