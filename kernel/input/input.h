/*
 * Input devices. A driver describes one and reports its events, in Linux's codes. They reach
 * programs through /dev/input/eventN, and the console through input_listen().
 */
#pragma once

#include "kernel/fs/kernfs.h"
#include "kernel/input/codes.h"
#include "kernel/input/demand.h"
#include "kernel/proc/wait.h"

#define KEY_WORDS (KEY_COUNT / 64)
#define INPUT_DEVICES 32
#define INPUT_MT_SLOTS 10
#define MT_AXES (ABS_COUNT - ABS_MT_SLOT - 1)

struct input_device {
	const char *name, *location;
	const char *by_path; /* optional: where udev would put a link to its node */
	struct {
		uint16_t bus, vendor, product, version;
	} id;
	/* A bit for each type of event, and for each code, that it can report. */
	uint64_t types, relative, absolute, misc, keys[KEY_WORDS];
	/* The ranges of the absolute axes. The input core maintains their current values. */
	struct input_absinfo axes[ABS_COUNT];
	uint64_t properties; /* Linux's INPUT_PROP bits */
	/* Optional. Runs at every open, and may sleep. Returns 0 or an errno. */
	int (*open)(void);

	/* The rest is private to the input core. */
	uint64_t keys_down[KEY_WORDS];
	int32_t fingers[INPUT_MT_SLOTS][MT_AXES];
	unsigned finger; /* the slot that ABS_MT_SLOT last selected */
	bool reported;	 /* whether there has been an event since the last SYN_REPORT */
	uint32_t repeat_ms[REP_COUNT];
	/* Counts of scripted packets. See delivery.c. */
	struct {
		bool is_playing;  /* the events being reported come from a script */
		bool is_numbered; /* they have been counted in `played` */
		uint32_t played;  /* the number of the last packet */
		uint32_t pressed; /* the number of the last one that was not a release */
		uint32_t read;	  /* the highest number that a program has read */
		uint32_t skipped; /* the last one that nobody read although a later one was */
		uint32_t handled; /* the highest one after which its reader came back for more */
		struct input_demand demand; /* its position is a packet's number */
	} script;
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
 * Creates /dev/input/eventN and its sysfs files, at boot or later. The first keyboard and the first
 * mouse have fixed numbers, and so has a touch screen that is there at boot. Returns 0 or an errno.
 */
int input_register(struct input_device *device);

/* Files that are open get ENODEV. They still point to the device, which must therefore stay. */
void input_unregister(struct input_device *device);

/*
 * Reports one event. A packet is a series of events that ends with SYN_REPORT. Events that change
 * nothing are dropped: zero motion, an axis's current value, the release of a key that is up, and
 * a second press unless the device has EV_REP. Readers get only whole packets. Never sleeps.
 */
void input_report(struct input_device *device, unsigned type, unsigned code, int value);

/* Reports a whole packet: the key's PC scan code if it has one, the key, and SYN_REPORT. */
void input_report_key(struct input_device *device, unsigned key, bool pressed);

/* The key with that value of MSC_SCAN, or 0. */
unsigned input_key_of_scan_code(uint8_t scan_code);

/* The kernel parameter that creates the touch screen at boot. */
#define TOUCHSCREEN_PARAMETER "touchscreen"

struct input_device *touchscreen_device(void); /* NULL if there is none */

/* Lets a tablet, whose axes span the whole mode, act as finger 0 on the touch screen, if any. */
void touchscreen_point(const struct input_absinfo *x, const struct input_absinfo *y, bool pressed);

/*
 * Whether a script has lines left, or input waits on a descriptor that a program reads or polls.
 * There is no wake-up when this changes. Never sleeps.
 */
bool input_pending(void);

/* Names the terminal that the listener types on, so that its unread input counts too. */
struct tty;
void input_watch_terminal(const struct tty *tty);

/* Sets the one function that receives the events of all devices. It must not sleep. */
void input_listen(void (*listener)(unsigned type, unsigned code, int value));
