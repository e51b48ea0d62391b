/*
 * Input devices. A driver describes one and reports its events, in Linux's codes. They reach
 * programs through /dev/input/eventN, and the console through input_listen().
 */
#pragma once

#include "kernel/fs/tree.h"
#include "kernel/proc/wait.h"

enum {
	EV_SYN,
	EV_KEY,
	EV_REL,
	EV_ABS,
	EV_MSC,
	EV_SW
};
enum {
	EV_LED = 0x11,
	EV_SND,
	EV_REP = 0x14,
	EV_FF
};
enum {
	SYN_REPORT,
	SYN_DROPPED = 3
};
enum {
	REL_X,
	REL_Y,
	REL_WHEEL = 8
};
enum {
	MSC_SCAN = 4
}; /* a PC scan code, plus SCAN_EXTENDED if it follows 0xe0 */
enum {
	BTN_LEFT = 0x110,
	BTN_RIGHT,
	BTN_MIDDLE,
	KEY_COUNT = 0x300
};
enum {
	KEY_RELEASED,
	KEY_PRESSED,
	KEY_REPEATED
}; /* the values of EV_KEY */

#define SCAN_EXTENDED 0x80
#define BUS_I8042 0x11
#define KEY_WORDS (KEY_COUNT / 64)

struct input_device {
	const char *name, *location;
	struct {
		uint16_t bus, vendor, product, version;
	} id;
	/* A bit for each type of event, and for each code, that it can report. */
	uint64_t types, axes, misc, keys[KEY_WORDS];
	uint64_t properties; /* Linux's INPUT_PROP bits */
	/* Optional. Runs at every open, and may sleep. Returns 0 or an errno. */
	int (*open)(void);

	/* The input layer's own. */
	uint64_t keys_down[KEY_WORDS];
	bool reported; /* something, since the last SYN_REPORT */
	struct list readers;
	struct input_reader *grabber; /* if set, nobody else gets events */
	unsigned number;
	struct list link; /* in `input_devices` */
	struct attribute udev_record;
	char udev_name[sizeof("c13:4294967295")];
};

static inline void input_add_key(struct input_device *device, unsigned key)
{
	device->keys[key / 64] |= BIT(key % 64);
}

/* Makes /dev/input/eventNUMBER and what describes it, at boot or later. Returns 0 or an errno. */
int input_register(struct input_device *device, unsigned number);

/*
 * Report a group of events, then SYN_REPORT. What says nothing is dropped: no motion, the release
 * of a key that is up, and a second press unless the device has EV_REP. Never sleeps.
 */
void input_report(struct input_device *device, unsigned type, unsigned code, int value);

/* Sets the one function that hears all devices. It must not sleep. */
void input_listen(void (*listener)(unsigned type, unsigned code, int value));
