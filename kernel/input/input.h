/*
 * Input devices. A driver describes one and reports its events, in Linux's codes. They reach
 * programs through /dev/input/eventN, and the console through input_listen().
 */
#pragma once

#include "kernel/fs/kernfs.h"
#include "kernel/input/codes.h"
#include "kernel/proc/wait.h"

#define KEY_WORDS (KEY_COUNT / 64)
#define INPUT_DEVICES 32
#define INPUT_MT_SLOTS 10
#define MT_AXES (ABS_COUNT - ABS_MT_SLOT - 1)

struct input_device {
	const char *name, *location;
	struct {
		uint16_t bus, vendor, product, version;
	} id;
	/* A bit for each type of event, and for each code, that it can report. */
	uint64_t types, relative, absolute, misc, keys[KEY_WORDS];
	struct input_absinfo
		axes[ABS_COUNT]; /* the absolute ones; the input layer keeps the values */
	uint64_t properties;	 /* Linux's INPUT_PROP bits */
	/* Optional. Runs at every open, and may sleep. Returns 0 or an errno. */
	int (*open)(void);

	/* The input layer's own. */
	uint64_t keys_down[KEY_WORDS];
	int32_t fingers[INPUT_MT_SLOTS][MT_AXES];
	unsigned finger; /* the last that ABS_MT_SLOT chose */
	bool reported;	 /* something, since the last SYN_REPORT */
	bool scripted;	 /* the events being reported come from a script, and must not be lost */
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

/*
 * Makes /dev/input/eventN and what describes it, at boot or later. The first keyboard and the first
 * mouse have fixed numbers, and so has a touch screen that is there at boot. Returns 0 or an errno.
 */
int input_register(struct input_device *device);

/* Files that are open get ENODEV. They still point to the device, which must therefore stay. */
void input_unregister(struct input_device *device);

/*
 * Report a group of events, then SYN_REPORT. What says nothing is dropped: no motion, an axis's
 * present value, the release of a key that is up, and a second press unless the device has EV_REP.
 * Never sleeps.
 */
void input_report(struct input_device *device, unsigned type, unsigned code, int value);

/* One whole group: the key's PC scan code if it has one, the key, and SYN_REPORT. */
void input_report_key(struct input_device *device, unsigned key, bool pressed);

/* The key with that value of MSC_SCAN, or 0. */
unsigned input_key_of_scan_code(uint8_t scan_code);

#define TOUCHSCREEN_PARAMETER                                               \
	"touchscreen" /* on the kernel's command line: there is one at boot \
		       */

struct input_device *touchscreen_device(void); /* NULL if there is none */

/* Makes a pointer the first finger on the touch screen, if any. Its axes span the whole mode. */
void touchscreen_point(const struct input_absinfo *x, const struct input_absinfo *y, bool pressed);

/*
 * Whether a script has lines left, or input waits on a descriptor that a program reads or polls.
 * Nothing announces a change. Never sleeps.
 */
bool input_pending(void);

/* Names the terminal that the listener types on, so that its unread input counts too. */
struct tty;
void input_watch_terminal(const struct tty *tty);

/* Sets the one function that hears all devices. It must not sleep. */
void input_listen(void (*listener)(unsigned type, unsigned code, int value));
