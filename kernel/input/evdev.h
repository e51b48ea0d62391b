/* Declarations that are private to kernel/input. */
#pragma once

#include "kernel/fs/poll.h"
#include "kernel/input/input.h"
#include "kernel/syscall/time.h"

#define INPUT_MAJOR 13
#define FIRST_EVENT_MINOR 64
#define READER_EVENTS 256
#define READER_SCRIPTED_EVENTS 32768
#define READER_MASK_WORDS 21

struct input_event {
	struct timeval time;
	uint16_t type, code;
	int32_t value;
};

/* An event in a reader's queue. */
struct queued_event {
	uint64_t time_ns;
	uint16_t type, code;
	int32_t value;
	uint32_t packet; /* the number of its scripted packet, or 0 */
};

/* Records when a reader was first seen to have unread input, and its position at that time. */
struct input_backlog {
	bool waiting;
	size_t position;
	uint64_t since_ns;
	uint64_t idle_ns; /* time_idle_ns() then */
};

struct input_reader {
	struct input_device *device;
	struct list link;
	bool monotonic;		/* times count from boot, not from 1970 */
	bool revoked;		/* by EVIOCREVOKE: it can only be closed */
	bool attended;		/* it has been read or polled */
	uint32_t packet;	/* the last scripted packet that it has read */
	bool has_sampled_press; /* and not yet the release that follows it */
	struct input_backlog backlog;
	uint64_t masked[READER_MASK_WORDS]; /* the events that it does not want; see evdev_mask.c */

	/* The events from `read` to `ready` are whole packets. The rest await their SYN_REPORT. */
	size_t read, ready, end, capacity;
	struct queued_event *events;
};

struct input_bits {
	const uint64_t *words; /* NULL for a type of event that has no such set */
	size_t count;
};

/* input.c */

extern struct list input_devices;
extern struct poll_source input_source; /* shared by all devices, as there are few */

/* The codes of one type that a device can report; for EV_SYN, the types. */
struct input_bits input_capabilities(const struct input_device *device, unsigned type);
bool input_has_keys(const struct input_device *device); /* other than a pointer's buttons */
bool input_is_keyboard(const struct input_device *device);
struct input_device *input_first_keyboard(void); /* NULL if there is none */
bool input_is_mouse(const struct input_device *device);
bool input_is_touchscreen(const struct input_device *device);
bool input_has_key(const struct input_device *device, unsigned key);

/* The value that one finger has on an axis above ABS_MT_SLOT. */
#define mt_slot_value(device, finger, axis) ((device)->fingers[finger][(axis)-ABS_MT_SLOT - 1])

/* sysfs.c */

int input_add_to_sysfs(struct input_device *device); /* 0 or an errno */
void input_remove_from_sysfs(const struct input_device *device);

/* touchscreen.c. Points are pixels of the screen as it is seen. */

#define INPUT_DIR "/sys/kernel/input"

bool touchscreen_covers(uint32_t x, uint32_t y);
bool touchscreen_is_down(unsigned slot);
void touchscreen_touch(unsigned slot, uint32_t x, uint32_t y);
void touchscreen_lift(unsigned slot);

/* encoder.c. Both are NULL if there is no encoder. */

struct input_device *encoder_device(void);
struct input_device *encoder_button_device(void);

/* delivery.c */

/* Call these when a program reads what those packets reported, and when it samples the state. */
void delivery_note_read(struct input_device *device, uint32_t first, uint32_t last);
void delivery_note_sample(struct input_reader *reader);

/* Whether a program that reads its input has yet to read some. */
bool delivery_is_behind(void);

/* Whether a reader's unread input holds the script up. `position` grows as it reads. */
bool delivery_is_awaited(struct input_backlog *backlog, bool unread, size_t position);

/* The script calls these before and after it reports a packet. */
void delivery_begin_packet(struct input_device *device, bool is_release);
void delivery_end_packet(struct input_device *device, bool is_release);

/* match.c */

/* If the line is `verb` and `count` numbers, between blanks and in any case, reads the numbers. */
bool input_match(const char *line, size_t bytes, const char *verb, uint32_t *numbers, size_t count);

/* mice.c */
void mice_report(struct input_device *device, unsigned type, unsigned code, int value);
bool mice_is_open(void);
bool mice_is_behind(void); /* as delivery_is_behind(), for touches */

/* evdev.c, evdev_ioctl.c, evdev_mask.c */

static inline unsigned evdev_minor(const struct input_device *device)
{
	return FIRST_EVENT_MINOR + device->number;
}

int evdev_register(struct input_device *device);
void evdev_revoke(struct input_reader *reader);
void evdev_queue(struct input_reader *reader, unsigned type, unsigned code, int value);
long evdev_ioctl(struct file *file, uint32_t cmd, void __user *argument);
bool evdev_is_masked(const struct input_reader *reader, unsigned type, unsigned code);
int evdev_get_mask(const struct input_reader *reader, const void __user *argument);
int evdev_set_mask(struct input_reader *reader, const void __user *argument);
