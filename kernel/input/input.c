/* The input core: filters the events that drivers report, and passes them to readers. */
#include "kernel/input/evdev.h"

#include "kernel/lib/cmdline.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

#define FIRST_KEYS 0xfffffffeUL /* Escape to S, by which udev knows a keyboard */

/* Linux gives every keyboard these times at first. */
#define REPEAT_DELAY_MS 250
#define REPEAT_PERIOD_MS 33

/* The codes of Linux's KEY_* names. Between them are buttons, which would make it a pointer. */
static const struct {
	uint16_t first, last;
} key_ranges[] = { { 1, 0xf8 }, { 0x160, 0x21e }, { 0x230, 0x2bd } };

struct list input_devices = LIST_INIT(input_devices);
struct poll_source input_source;
static void (*the_listener)(unsigned type, unsigned code, int value);

void input_listen(void (*listener)(unsigned type, unsigned code, int value))
{
	the_listener = listener;
}

static bool has(const uint64_t *bits, unsigned count, unsigned code)
{
	return code < count && (bits[code / 64] & BIT(code % 64));
}

struct input_bits input_capabilities(const struct input_device *device, unsigned type)
{
	static const uint64_t none[2];

	switch (type) {
	case EV_SYN:
		return (struct input_bits){ &device->types, 1 };
	case EV_KEY:
		return (struct input_bits){ device->keys, KEY_WORDS };
	case EV_REL:
		return (struct input_bits){ &device->relative, 1 };
	case EV_ABS:
		return (struct input_bits){ &device->absolute, 1 };
	case EV_MSC:
		return (struct input_bits){ &device->misc, 1 };
	case EV_FF:
		return (struct input_bits){ none, 2 };
	case EV_SW:
	case EV_LED:
	case EV_SND:
		return (struct input_bits){ none, 1 };
	default:
		return (struct input_bits){ NULL, 0 };
	}
}

bool input_has_key(const struct input_device *device, unsigned key)
{
	return has(device->keys, KEY_COUNT, key);
}

bool input_has_keys(const struct input_device *device)
{
	return device->keys[0] || device->keys[1] || device->keys[2] || device->keys[3];
}

bool input_is_keyboard(const struct input_device *device)
{
	return (device->keys[0] & FIRST_KEYS) == FIRST_KEYS;
}

struct input_device *input_first_keyboard(void)
{
	list_for_each(device, &input_devices, struct input_device, link)
		if (input_is_keyboard(device))
			return device;
	return NULL;
}

bool input_is_mouse(const struct input_device *device)
{
	return input_has_key(device, BTN_LEFT);
}

bool input_is_touchscreen(const struct input_device *device)
{
	bool is_touched = input_has_key(device, BTN_TOUCH) && !input_is_mouse(device);

	return (is_touched || (device->properties & BIT(INPUT_PROP_DIRECT))) &&
	       (device->absolute & BIT(ABS_X));
}

/* Chooses N for /dev/input/eventN. Returns INPUT_DEVICES if none is free. */
static unsigned choose_number(const struct input_device *device)
{
	unsigned keyboard = cmdline_value(TOUCHSCREEN_PARAMETER) ? 1 : 0, mouse = keyboard + 1;
	uint64_t free = UINT64_MAX;

	list_for_each(other, &input_devices, struct input_device, link)
		free &= ~BIT(other->number);
	if (device == touchscreen_device() && keyboard)
		return 0;
	if (input_is_keyboard(device) && (free & BIT(keyboard)))
		return keyboard;
	if (input_is_mouse(device) && (free & BIT(mouse)))
		return mouse;
	return __builtin_ctzl(free & ~(BIT(mouse + 1) - 1));
}

static void reset_state(struct input_device *device)
{
	memset(device->keys_down, 0, sizeof(device->keys_down));
	memset(device->fingers, 0, sizeof(device->fingers));
	device->finger = 0;
	device->repeat_ms[REP_DELAY] = REPEAT_DELAY_MS;
	device->repeat_ms[REP_PERIOD] = REPEAT_PERIOD_MS;
	for (unsigned finger = 0; finger < INPUT_MT_SLOTS; finger++)
		mt_slot_value(device, finger, ABS_MT_TRACKING_ID) = -1;
	for (unsigned axis = 0; axis < ABS_COUNT; axis++)
		device->axes[axis].value = 0;
}

/* A script can press any key on a keyboard, so that it also stands in for a board's buttons. */
static void add_all_keys(struct input_device *device)
{
	for (size_t i = 0; i < ARRAY_SIZE(key_ranges); i++)
		for (unsigned key = key_ranges[i].first; key <= key_ranges[i].last; key++)
			input_add_key(device, key);
}

int input_register(struct input_device *device)
{
	int error;

	if (input_is_keyboard(device))
		add_all_keys(device);
	device->number = choose_number(device);
	if (device->number >= INPUT_DEVICES)
		return -ENFILE;
	list_init(&device->readers);
	reset_state(device);
	list_append(&input_devices, &device->link);
	error = evdev_register(device) ?: input_add_to_sysfs(device);
	if (error)
		input_unregister(device);
	return error;
}

void input_unregister(struct input_device *device)
{
	while (!list_empty(&device->readers))
		evdev_revoke(list_first(&device->readers, struct input_reader, link));
	list_remove(&device->link);
	input_remove_from_sysfs(device);
}

static void deliver(struct input_device *device, unsigned type, unsigned code, int value)
{
	list_for_each(reader, &device->readers, struct input_reader, link)
		if (!device->grabber || reader == device->grabber)
			evdev_queue(reader, type, code, value);
}

/* As on Linux, readers get ABS_MT_SLOT only when something in the new slot has changed. */
static bool track_axis(struct input_device *device, unsigned axis, int value)
{
	int32_t *reported_slot = &device->axes[ABS_MT_SLOT].value;
	int32_t *last = axis > ABS_MT_SLOT ? &mt_slot_value(device, device->finger, axis)
					   : &device->axes[axis].value;

	/* In protocol A, each packet repeats every finger. */
	if (axis > ABS_MT_SLOT && !(device->absolute & BIT(ABS_MT_SLOT)))
		return true;
	if (axis == ABS_MT_SLOT && value >= 0 && value < INPUT_MT_SLOTS)
		device->finger = value;
	if (axis == ABS_MT_SLOT || *last == value)
		return false;
	*last = value;
	if (axis > ABS_MT_SLOT && *reported_slot != (int32_t)device->finger) {
		*reported_slot = (int32_t)device->finger;
		deliver(device, EV_ABS, ABS_MT_SLOT, *reported_slot);
	}
	return true;
}

static bool track_key(struct input_device *device, unsigned key, int *value)
{
	bool down = has(device->keys_down, KEY_COUNT, key);

	if (down == (*value != KEY_RELEASED)) {
		*value = KEY_REPEATED;
		return down && (device->types & BIT(EV_REP));
	}
	device->keys_down[key / 64] ^= BIT(key % 64);
	*value = down ? KEY_RELEASED : KEY_PRESSED;
	return true;
}

static bool track_repeat(struct input_device *device, unsigned code, int value)
{
	if (code >= REP_COUNT || value < 0 || device->repeat_ms[code] == (uint32_t)value)
		return false;
	device->repeat_ms[code] = (uint32_t)value;
	return true;
}

static bool changes_state(struct input_device *device, unsigned type, unsigned code, int *value)
{
	switch (type) {
	case EV_SYN:
		return code == SYN_MT_REPORT || (code == SYN_REPORT && device->reported);
	case EV_KEY:
		return input_has_key(device, code) && track_key(device, code, value);
	case EV_REL:
		return has(&device->relative, 64, code) && *value;
	case EV_ABS:
		return has(&device->absolute, ABS_COUNT, code) && track_axis(device, code, *value);
	case EV_MSC:
		return has(&device->misc, 64, code);
	case EV_REP:
		return (device->types & BIT(EV_REP)) && track_repeat(device, code, *value);
	default:
		return false;
	}
}

void input_report(struct input_device *device, unsigned type, unsigned code, int value)
{
	bool ends_packet = type == EV_SYN && code == SYN_REPORT;

	if (!changes_state(device, type, code, &value))
		return;
	if (device->script.is_playing && !device->script.is_numbered) {
		device->script.played++;
		device->script.is_numbered = true;
	}
	device->reported = !ends_packet;
	deliver(device, type, code, value);
	/* A key that was down before a grab, as Enter often is, must not stay down for others. */
	if (!device->grabber || (type == EV_KEY && value == KEY_RELEASED)) {
		if (the_listener)
			the_listener(type, code, value);
		if (input_is_mouse(device) || input_is_touchscreen(device))
			mice_report(device, type, code, value);
	}
	if (ends_packet)
		poll_wake(&input_source, POLLIN);
}
