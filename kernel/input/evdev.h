/* An open /dev/input/eventN. */
#pragma once

#include "kernel/input/input.h"
#include "kernel/syscall/time.h"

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
	size_t read, end;
	struct input_event events[READER_EVENTS];
};

void evdev_queue(struct input_reader *reader, unsigned type, unsigned code, int value);

struct file;
long evdev_ioctl(struct file *file, uint32_t request, void __user *argument);
