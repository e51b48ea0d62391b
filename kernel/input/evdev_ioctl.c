/* The EVIOC requests, by which toolkits learn what a device is. */
#include "kernel/fs/file.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"

#define EVIOCGVERSION 0x80044501
#define EVIOCGID 0x80084502
#define EVIOCGREP 0x80084503
#define EVIOCGRAB 0x40044590
#define EVIOCSCLOCKID 0x400445a0

/* These carry the size of the caller's buffer in SIZE_FIELD. */
#define SIZE_FIELD 0x3fff0000U
#define SIZE_SHIFT 16
#define EVIOCGNAME 0x80004506
#define EVIOCGPHYS 0x80004507
#define EVIOCGUNIQ 0x80004508
#define EVIOCGPROP 0x80004509
#define EVIOCGKEY 0x80004518
#define EVIOCGLED 0x80004519
#define EVIOCGSND 0x8000451a
#define EVIOCGSW 0x8000451b
#define EVIOCGBIT 0x80004520 /* plus the type */

#define EV_VERSION 0x010001

enum {
	CLOCK_REALTIME,
	CLOCK_MONOTONIC,
	CLOCK_BOOTTIME = 7
};

struct answer {
	const void *data; /* NULL if there is none */
	size_t bytes;
};

static const uint64_t no_bits[2];

static struct answer word(const uint64_t *bits)
{
	return (struct answer){ bits, sizeof(*bits) };
}

static struct answer text(const char *string)
{
	return (struct answer){ string, strlen(string) + 1 };
}

static struct answer describe(const struct input_device *device, uint32_t request)
{
	switch (request) {
	case EVIOCGNAME:
		return text(device->name);
	case EVIOCGPHYS:
		return text(device->location);
	case EVIOCGKEY:
		return (struct answer){ device->keys_down, sizeof(device->keys_down) };
	case EVIOCGBIT:
		return word(&device->types);
	case EVIOCGBIT + EV_KEY:
		return (struct answer){ device->keys, sizeof(device->keys) };
	case EVIOCGBIT + EV_REL:
		return word(&device->axes);
	case EVIOCGBIT + EV_MSC:
		return word(&device->misc);
	case EVIOCGBIT + EV_FF:
		return (struct answer){ no_bits, sizeof(no_bits) };
	case EVIOCGBIT + EV_ABS:
	case EVIOCGBIT + EV_SW:
	case EVIOCGBIT + EV_LED:
	case EVIOCGBIT + EV_SND:
	case EVIOCGPROP:
	case EVIOCGLED:
	case EVIOCGSND:
	case EVIOCGSW:
		return word(no_bits);
	default:
		return (struct answer){ NULL, 0 };
	}
}

/* Returns how many bytes the caller got. Like Linux, evdev says EINVAL to an unknown request. */
static long answer_sized(const struct input_device *device, uint32_t request, void __user *to)
{
	struct answer answer = describe(device, request & ~SIZE_FIELD);
	size_t bytes = MIN(answer.bytes, (request & SIZE_FIELD) >> SIZE_SHIFT);

	if (!answer.data)
		return (request & ~SIZE_FIELD) == EVIOCGUNIQ ? -ENOENT : -EINVAL;
	return copy_to_user(to, answer.data, bytes) ? -EFAULT : (long)bytes;
}

static int grab(struct input_reader *reader, bool wanted)
{
	struct input_device *device = reader->device;

	if (device->grabber != (wanted ? NULL : reader))
		return wanted ? -EBUSY : -EINVAL;
	device->grabber = wanted ? reader : NULL;
	return 0;
}

static int set_clock(struct input_reader *reader, const void __user *from)
{
	int clock;

	if (copy_from_user(&clock, from, sizeof(clock)))
		return -EFAULT;
	if (clock != CLOCK_REALTIME && clock != CLOCK_MONOTONIC && clock != CLOCK_BOOTTIME)
		return -EINVAL;
	reader->monotonic = clock != CLOCK_REALTIME;
	return 0;
}

long evdev_ioctl(struct file *file, uint32_t request, void __user *argument)
{
	/* The keyboard repeats by itself, at the delay and period that it starts with. */
	static const uint32_t repeat_ms[] = { 500, 92 };
	static const int32_t version = EV_VERSION;
	const struct input_device *device = file->context;

	switch (request) {
	case EVIOCGVERSION:
		return copy_to_user(argument, &version, sizeof(version));
	case EVIOCGID:
		return copy_to_user(argument, &device->id, sizeof(device->id));
	case EVIOCGREP:
		if (!(device->types & BIT(EV_REP)))
			return -ENOSYS;
		return copy_to_user(argument, repeat_ms, sizeof(repeat_ms));
	case EVIOCGRAB:
		return grab(file->private, argument != NULL);
	case EVIOCSCLOCKID:
		return set_clock(file->private, argument);
	default:
		return answer_sized(device, request, argument);
	}
}
