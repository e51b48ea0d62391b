/* The EVIOC requests, by which toolkits learn what a device is. */
#include "kernel/fs/file.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/proc/failure.h"
#include "kernel/syscall/clocks.h"
#include "kernel/syscall/compat.h"

#define EVIOCGVERSION 0x80044501
#define EVIOCGID 0x80084502
#define EVIOCGREP 0x80084503
#define EVIOCSREP 0x40084503
#define EVIOCGKEYCODE 0x80084504
#define EVIOCGKEYCODE_V2 0x80284504
#define EVIOCGEFFECTS 0x80044584
#define EVIOCGRAB 0x40044590
#define EVIOCREVOKE 0x40044591
#define EVIOCGMASK 0x80104592
#define EVIOCSMASK 0x40104593
#define EVIOCSCLOCKID 0x400445a0

/* These carry the size of the caller's buffer in SIZE_FIELD. */
#define SIZE_FIELD 0x3fff0000U
#define SIZE_SHIFT 16
#define EVIOCGNAME 0x80004506
#define EVIOCGPHYS 0x80004507
#define EVIOCGUNIQ 0x80004508
#define EVIOCGPROP 0x80004509
#define EVIOCGMTSLOTS 0x8000450a
#define EVIOCGKEY 0x80004518
#define EVIOCGLED 0x80004519
#define EVIOCGSND 0x8000451a
#define EVIOCGSW 0x8000451b
#define EVIOCGBIT 0x80004520	 /* plus the type */
#define EVIOCGABS 0x80004540	 /* plus the axis */
#define BIT_AND_AXIS_IOCTLS 0x60 /* from EVIOCGBIT to the last EVIOCGABS */
#define EVIOCSABS 0x401845c0	 /* plus the axis */
#define TYPE_FIELD 0xff00U

#define EV_VERSION 0x010001

#define INPUT_KEYMAP_BY_INDEX 1

struct input_keymap_entry {
	uint8_t flags, len;
	uint16_t index;
	uint32_t keycode;
	uint8_t scancode[32];
};

struct answer {
	const void *data; /* NULL if there is none */
	size_t bytes;
};

static const uint64_t no_bits;

/* A bitmap of at most 32 bits, which takes one of the caller's longs. */
static struct answer word(const uint64_t *bits)
{
	return (struct answer){ bits, user_word_bytes() };
}

static struct answer text(const char *string)
{
	return (struct answer){ *string ? string : NULL, strlen(string) + 1 };
}

static struct answer describe(const struct input_device *device, uint32_t cmd)
{
	struct input_bits bits = input_capabilities(device, cmd - EVIOCGBIT);

	if (device->absolute && cmd - EVIOCGABS < ABS_COUNT)
		return (struct answer){ &device->axes[cmd - EVIOCGABS],
					sizeof(struct input_absinfo) };
	switch (cmd) {
	case EVIOCGNAME:
		return text(device->name);
	case EVIOCGPHYS:
		return text(device->location);
	case EVIOCGPROP:
		return word(&device->properties);
	case EVIOCGKEY:
		return (struct answer){ device->keys_down, sizeof(device->keys_down) };
	case EVIOCGLED:
	case EVIOCGSND:
	case EVIOCGSW:
		return word(&no_bits);
	default:
		if (bits.count == 1 && cmd != EVIOCGBIT + EV_ABS)
			return word(bits.words);
		return (struct answer){ bits.words, bits.count * sizeof(*bits.words) };
	}
}

/* The caller's buffer starts with an axis, and gets each finger's value after that. */
static int answer_fingers(const struct input_device *device, int32_t __user *buffer, size_t bytes)
{
	int32_t values[INPUT_MT_SLOTS];
	uint32_t axis;

	if (bytes < sizeof(axis) || !(device->absolute & BIT(ABS_MT_SLOT)))
		return -EINVAL;
	if (copy_from_user(&axis, buffer, sizeof(axis)))
		return -EFAULT;
	if (axis <= ABS_MT_SLOT || axis >= ABS_COUNT)
		return -EINVAL;
	for (unsigned finger = 0; finger < INPUT_MT_SLOTS; finger++)
		values[finger] = mt_slot_value(device, finger, axis);
	return copy_to_user(buffer + 1, values, MIN(sizeof(values), bytes - sizeof(axis)));
}

/* Calibration tools change what an axis says of itself. The events stay as they are. */
static int set_axis(struct input_device *device, unsigned axis, const void __user *from)
{
	struct input_absinfo wanted;

	if (!device->absolute || axis == ABS_MT_SLOT)
		return -EINVAL;
	if (copy_from_user(&wanted, from, sizeof(wanted)))
		return -EFAULT;
	device->axes[axis] = wanted;
	return 0;
}

/* Returns how many bytes the caller got, or 0 for an axis. As on Linux, unknown is -EINVAL. */
static long answer_sized(const struct file *file, uint32_t cmd, void __user *to)
{
	uint32_t kind = cmd & ~SIZE_FIELD;
	struct answer answer = describe(file->context, kind);
	size_t room = (cmd & SIZE_FIELD) >> SIZE_SHIFT, bytes = MIN(answer.bytes, room);

	if (kind == EVIOCGKEY || kind == EVIOCGMTSLOTS || kind - EVIOCGABS < ABS_COUNT)
		delivery_note_sample(file->private);
	if (answer.data && copy_to_user(to, answer.data, bytes))
		return -EFAULT;
	if (answer.data)
		return kind >= EVIOCGABS ? 0 : (long)bytes;
	if (kind == EVIOCGMTSLOTS)
		return answer_fingers(file->context, to, room);
	if (cmd - EVIOCSABS < ABS_COUNT)
		return set_axis(file->context, cmd - EVIOCSABS, to);
	if (kind == EVIOCGPHYS || kind == EVIOCGUNIQ)
		return -ENOENT;
	/* Linux too refuses questions about what a device does not have. */
	if ((cmd & TYPE_FIELD) == (EVIOCGBIT & TYPE_FIELD) &&
	    kind - EVIOCGBIT >= BIT_AND_AXIS_IOCTLS)
		failure_note_ioctl(file, cmd);
	return -EINVAL;
}

static int grab(struct input_reader *reader, bool wanted)
{
	struct input_device *device = reader->device;

	if (device->grabber != (wanted ? NULL : reader))
		return wanted ? -EBUSY : -EINVAL;
	device->grabber = wanted ? reader : NULL;
	return 0;
}

static int revoke(struct input_reader *reader)
{
	evdev_revoke(reader);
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

/* This sets the rate of a key that a script holds. The host's keyboard keeps its own. */
static int set_repeat(struct input_reader *reader, const void __user *from)
{
	struct input_device *device = reader->device;
	int32_t repeat_ms[REP_COUNT];

	if (!(device->types & BIT(EV_REP)))
		return -ENOSYS;
	if (copy_from_user(repeat_ms, from, sizeof(repeat_ms)))
		return -EFAULT;
	if (!device->grabber || device->grabber == reader)
		for (unsigned code = 0; code < REP_COUNT; code++)
			input_report(device, EV_REP, code, repeat_ms[code]);
	return 0;
}

/* A device that reports scan codes has a keymap, with the scan code as its index. */
static int look_up_key(const struct input_device *device, uint32_t scan_code, uint32_t *key)
{
	if (!(device->misc & BIT(MSC_SCAN)) || scan_code > UINT8_MAX)
		return -EINVAL;
	*key = input_key_of_scan_code((uint8_t)scan_code);
	return 0;
}

static int get_keycode(const struct input_device *device, uint32_t __user *pair)
{
	uint32_t scan_code, key;

	if (copy_from_user(&scan_code, pair, sizeof(scan_code)))
		return -EFAULT;
	return look_up_key(device, scan_code, &key) ?: copy_to_user(pair + 1, &key, sizeof(key));
}

static int get_keymap_entry(const struct input_device *device, void __user *argument)
{
	struct input_keymap_entry entry;
	uint32_t scan_code = 0;

	if (copy_from_user(&entry, argument, sizeof(entry)))
		return -EFAULT;
	if (entry.flags & INPUT_KEYMAP_BY_INDEX)
		scan_code = entry.index;
	else if (entry.len == 1 || entry.len == 2 || entry.len == 4)
		memcpy(&scan_code, entry.scancode, entry.len);
	else
		return -EINVAL;
	if (look_up_key(device, scan_code, &entry.keycode))
		return -EINVAL;
	entry.index = (uint16_t)scan_code;
	entry.len = sizeof(scan_code);
	memcpy(entry.scancode, &scan_code, sizeof(scan_code));
	return copy_to_user(argument, &entry, sizeof(entry));
}

long evdev_ioctl(struct file *file, uint32_t cmd, void __user *argument)
{
	static const int32_t version = EV_VERSION;
	const struct input_device *device = file->context;
	struct input_reader *reader = file->private;

	if (reader->revoked)
		return -ENODEV;
	switch (cmd) {
	case EVIOCGVERSION:
		return copy_to_user(argument, &version, sizeof(version));
	case EVIOCGID:
		return copy_to_user(argument, &device->id, sizeof(device->id));
	case EVIOCGREP:
		if (!(device->types & BIT(EV_REP)))
			return -ENOSYS;
		return copy_to_user(argument, device->repeat_ms, sizeof(device->repeat_ms));
	case EVIOCSREP:
		return set_repeat(reader, argument);
	case EVIOCGKEYCODE:
		return get_keycode(device, argument);
	case EVIOCGKEYCODE_V2:
		return get_keymap_entry(device, argument);
	case EVIOCGMASK:
		return evdev_get_mask(reader, argument);
	case EVIOCSMASK:
		return evdev_set_mask(reader, argument);
	case EVIOCGEFFECTS:
		return copy_to_user(argument, &no_bits, sizeof(int32_t));
	case EVIOCREVOKE:
		return argument ? -EINVAL : revoke(reader);
	case EVIOCGRAB:
		return grab(reader, argument != NULL);
	case EVIOCSCLOCKID:
		return set_clock(reader, argument);
	default:
		return answer_sized(file, cmd, argument);
	}
}
