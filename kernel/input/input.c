/* Sifts what drivers report, and hands it to those who listen. */
#include "kernel/fs/file.h"
#include "kernel/input/evdev.h"

static void (*the_listener)(unsigned type, unsigned code, int value);

void input_listen(void (*listener)(unsigned type, unsigned code, int value))
{
	the_listener = listener;
}

static bool has(const uint64_t *bits, unsigned count, unsigned code)
{
	return code < count && (bits[code / 64] & BIT(code % 64));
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
	/* A key that was down before a grab, as Enter often is, must not stay down for the
	 * listener. */
	if (the_listener && (!device->grabber || (type == EV_KEY && value == KEY_RELEASED)))
		the_listener(type, code, value);
	if (type == EV_SYN) {
		wake_all(&device->arrived);
		poll_notify();
	}
}
