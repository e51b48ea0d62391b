/* Sifts what drivers report, and hands it to those who listen. */
#include "kernel/input/evdev.h"

#define FIRST_KEYS 0xfffffffeUL /* Escape to S, by which udev knows a keyboard */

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
		return (struct input_bits){ &device->axes, 1 };
	case EV_MSC:
		return (struct input_bits){ &device->misc, 1 };
	case EV_FF:
		return (struct input_bits){ none, 2 };
	case EV_ABS:
	case EV_SW:
	case EV_LED:
	case EV_SND:
		return (struct input_bits){ none, 1 };
	default:
		return (struct input_bits){ NULL, 0 };
	}
}

bool input_is_keyboard(const struct input_device *device)
{
	return (device->keys[0] & FIRST_KEYS) == FIRST_KEYS;
}

bool input_is_mouse(const struct input_device *device)
{
	return (device->axes & BIT(REL_X)) && has(device->keys, KEY_COUNT, BTN_LEFT);
}

int input_register(struct input_device *device, unsigned number)
{
	int error;

	device->number = number;
	list_init(&device->readers);
	error = evdev_register(device);
	if (error)
		return error;
	list_append(&input_devices, &device->link);
	return input_publish(device);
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

static bool is_news(struct input_device *device, unsigned type, unsigned code, int *value)
{
	switch (type) {
	case EV_SYN:
		return code == SYN_REPORT && device->reported;
	case EV_KEY:
		return has(device->keys, KEY_COUNT, code) && track_key(device, code, value);
	case EV_REL:
		return has(&device->axes, 64, code) && *value;
	case EV_MSC:
		return has(&device->misc, 64, code);
	default:
		return false;
	}
}

void input_report(struct input_device *device, unsigned type, unsigned code, int value)
{
	if (!is_news(device, type, code, &value))
		return;
	device->reported = type != EV_SYN;
	list_for_each(reader, &device->readers, struct input_reader, link)
		if (!device->grabber || reader == device->grabber)
			evdev_queue(reader, type, code, value);
	/* A key that was down before a grab, as Enter often is, must not stay down for others. */
	if (!device->grabber || (type == EV_KEY && value == KEY_RELEASED)) {
		if (the_listener)
			the_listener(type, code, value);
		if (input_is_mouse(device))
			mice_report(type, code, value);
	}
	if (type == EV_SYN)
		poll_announce(&input_source, POLLIN);
}
