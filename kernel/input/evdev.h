/* What the files of kernel/input share. */
#pragma once

#include "kernel/fs/poll.h"
#include "kernel/input/input.h"
#include "kernel/syscall/time.h"

#define INPUT_MAJOR 13
#define FIRST_EVENT_MINOR 64
#define READER_EVENTS 256

struct input_event {
	struct timeval time;
	uint16_t type, code;
	int32_t value;
};

struct input_reader {
	struct input_device *device;
	struct list link;
	bool monotonic; /* times count from boot, not from 1970 */
	bool revoked;	/* by EVIOCREVOKE: it can only be closed */
	size_t read, end;
	struct input_event events[READER_EVENTS];
};

struct input_bits {
	const uint64_t *words; /* NULL for a type of event that has no such set */
	size_t count;
};

/* input.c */

extern struct list input_devices;
extern struct poll_source input_source; /* for all of them, as there are few */

/* The codes of one type that a device can report; for EV_SYN, the types. */
struct input_bits input_capabilities(const struct input_device *device, unsigned type);
bool input_is_keyboard(const struct input_device *device);
bool input_is_mouse(const struct input_device *device);

/* publish.c. Returns 0 or an errno. */
int input_publish(struct input_device *device);

/* mice.c */
void mice_report(unsigned type, unsigned code, int value);

/* evdev.c, evdev_ioctl.c */

static inline unsigned evdev_minor(const struct input_device *device)
{
	return FIRST_EVENT_MINOR + device->number;
}

int evdev_register(struct input_device *device);
void evdev_queue(struct input_reader *reader, unsigned type, unsigned code, int value);
long evdev_ioctl(struct file *file, uint32_t request, void __user *argument);
