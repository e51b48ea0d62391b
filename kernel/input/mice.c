/*
 * /dev/input/mice: all mice, tablets and touch screens as one mouse that speaks PS/2. As on Linux,
 * a program turns the wheel on by writing the sample rates that an IntelliMouse knows.
 */
#include "kernel/fs/poll.h"
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"

#define MICE_MINOR 63
#define MOVES 16
#define MOST_STEPS 127
#define MOST_WHEEL_STEPS 7
#define MOST_DISTANCE (1 << 20)

/* As on Linux, an absolute device moves a pointer on a screen of this size, from its centre. */
#define SCREEN_WIDTH 1024
#define SCREEN_HEIGHT 768

#define COMMAND_STATUS 0xe9
#define COMMAND_GET_ID 0xf2
#define COMMAND_RESET 0xff
#define ACKNOWLEDGE 0xfa
#define TEST_PASSED 0xaa

/* The last six bytes written, that choose a protocol: three times "set the rate" and a rate. */
#define KNOCK_MASK 0xffffffffffffUL
#define KNOCK_WHEEL 0xf3c8f364f350UL
#define KNOCK_EXPLORER 0xf3c8f3c8f350UL

enum {
	ID_PLAIN = 0,
	ID_WHEEL = 3,
	ID_EXPLORER = 4,
};

#define FLAG_ALWAYS 0x08
#define FLAG_X_NEGATIVE 0x10
#define FLAG_Y_NEGATIVE 0x20

/* In the protocol's directions: Y counts upwards and the wheel downwards. */
struct move {
	int x, y, wheel;
	uint8_t buttons;
	uint32_t first_packet, last_packet; /* the scripted touches that it stands for, or 0 */
};

struct mice_reader {
	struct list link;
	struct move moves[MOVES]; /* oldest first; those with the same buttons are added up */
	size_t move_count;
	uint64_t written;
	uint8_t id;
	uint8_t bytes[4]; /* what is left of a packet or an answer */
	size_t byte_count;
	int x, y;	 /* where the queued moves lead on that screen */
	uint8_t buttons; /* after the queued moves */

	/* For delivery.c, as in struct input_reader. */
	bool attended;
	uint32_t packet;
	size_t bytes_read;
	struct input_backlog backlog;
};

static struct list readers = LIST_INIT(readers);
static struct poll_source source;
static struct move gathered; /* since the last SYN_REPORT */

static void add(int *sum, long steps)
{
	*sum = (int)CLAMP(*sum + steps, -MOST_DISTANCE, MOST_DISTANCE);
}

static int scale(const struct input_absinfo *axis, int pixels)
{
	int64_t steps = MAX((int64_t)axis->maximum - axis->minimum, 1);

	return (int)(CLAMP((int64_t)axis->value - axis->minimum, 0, steps) * pixels / steps);
}

/* Moves the reader's pointer by the device's packet, and returns that move. */
static struct move follow(struct mice_reader *reader, const struct input_device *device)
{
	struct move move = gathered;

	if (device->absolute & BIT(ABS_X)) {
		move.x = scale(&device->axes[ABS_X], SCREEN_WIDTH) - reader->x;
		move.y = SCREEN_HEIGHT - scale(&device->axes[ABS_Y], SCREEN_HEIGHT) - reader->y;
	}
	reader->x = CLAMP(reader->x + move.x, 0, SCREEN_WIDTH);
	reader->y = CLAMP(reader->y + move.y, 0, SCREEN_HEIGHT);
	move.first_packet = move.last_packet =
		device->script.is_playing ? device->script.played : 0;
	return move;
}

static void note_read(struct mice_reader *reader, const struct move *move)
{
	struct input_device *touchscreen = touchscreen_device();

	reader->packet = MAX(reader->packet, move->last_packet);
	if (touchscreen)
		delivery_note_read(touchscreen, move->first_packet, move->last_packet);
}

static void queue(struct mice_reader *reader, struct move move)
{
	size_t count = reader->move_count;
	bool clicks = move.buttons != reader->buttons;
	struct move *last;

	/* A second finger, for example, moves nothing. The reader has all that it can get of it. */
	if (!count && !clicks && !move.x && !move.y && !move.wheel) {
		if (reader->attended)
			note_read(reader, &move);
		return;
	}
	if (!count || (clicks && count < MOVES))
		reader->moves[reader->move_count++] = (struct move){ 0 };
	last = &reader->moves[reader->move_count - 1];
	add(&last->x, move.x);
	add(&last->y, move.y);
	add(&last->wheel, move.wheel);
	last->buttons = reader->buttons = move.buttons;
	last->first_packet = last->first_packet ?: move.first_packet;
	last->last_packet = MAX(last->last_packet, move.last_packet);
}

void mice_report(struct input_device *device, unsigned type, unsigned code, int value)
{
	if (type == EV_REL && code == REL_X)
		add(&gathered.x, value);
	if (type == EV_REL && code == REL_Y)
		add(&gathered.y, -(long)value);
	if (type == EV_REL && code == REL_WHEEL)
		add(&gathered.wheel, -(long)value);
	if (type == EV_KEY && code == BTN_TOUCH)
		code = BTN_LEFT;
	if (type == EV_KEY && code >= BTN_LEFT && code <= BTN_MIDDLE) {
		gathered.buttons &= ~BIT(code - BTN_LEFT);
		gathered.buttons |= value ? BIT(code - BTN_LEFT) : 0;
	}
	if (type != EV_SYN || code != SYN_REPORT)
		return;
	list_for_each(reader, &readers, struct mice_reader, link)
		queue(reader, follow(reader, device));
	gathered = (struct move){ .buttons = gathered.buttons };
	poll_wake(&source, POLLIN);
}

bool mice_is_open(void)
{
	return !list_empty(&readers);
}

static bool has_input(const struct mice_reader *reader)
{
	return reader->byte_count || reader->move_count;
}

bool mice_is_behind(void)
{
	bool behind = false;

	list_for_each(reader, &readers, struct mice_reader, link) {
		bool has_touch =
			reader->move_count && reader->moves[reader->move_count - 1].last_packet;

		behind |= delivery_is_awaited(&reader->backlog, reader->attended && has_touch,
					      reader->bytes_read);
	}
	return behind;
}

/* A program that looks at both devices in turn must not seem to have come back for more. */
static void note_poll(struct mice_reader *reader)
{
	struct input_device *touchscreen = touchscreen_device();

	reader->attended = true;
	if (!touchscreen || has_input(reader) || reader->packet != touchscreen->script.read)
		return;
	list_for_each(other, &touchscreen->readers, struct input_reader, link)
		if (other->attended)
			return;
	input_demand_note(&touchscreen->script.demand, reader->packet);
}

static int take_steps(int *distance, int most)
{
	int steps = CLAMP(*distance, -most, most);

	*distance -= steps;
	return steps;
}

/* A long move takes several packets. */
static void make_packet(struct mice_reader *reader)
{
	struct move *move = &reader->moves[0];
	int x = take_steps(&move->x, MOST_STEPS), y = take_steps(&move->y, MOST_STEPS);
	int wheel =
		take_steps(&move->wheel, reader->id == ID_PLAIN ? MOST_DISTANCE : MOST_WHEEL_STEPS);

	reader->bytes[0] = FLAG_ALWAYS | move->buttons | (x < 0 ? FLAG_X_NEGATIVE : 0) |
			   (y < 0 ? FLAG_Y_NEGATIVE : 0);
	reader->bytes[1] = (uint8_t)x;
	reader->bytes[2] = (uint8_t)y;
	reader->bytes[3] = (uint8_t)(reader->id == ID_EXPLORER ? wheel & 0xf : wheel);
	reader->byte_count = reader->id == ID_PLAIN ? 3 : 4;
	note_read(reader, move);
	if (!move->x && !move->y && !move->wheel)
		memmove(move, move + 1, --reader->move_count * sizeof(*move));
}

static unsigned mice_poll(struct file *file)
{
	note_poll(file->private);
	return POLLOUT | (has_input(file->private) ? POLLIN : 0);
}

static ssize_t mice_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct mice_reader *reader = file->private;
	uint8_t taken[sizeof(reader->bytes)];

	while (!(mice_poll(file) & POLLIN)) {
		int error = poll_wait_for(file, NEVER);

		if (error)
			return error;
	}
	if (!reader->byte_count)
		make_packet(reader);
	bytes = MIN(bytes, reader->byte_count);
	memcpy(taken, reader->bytes, bytes);
	reader->byte_count -= bytes;
	reader->bytes_read += bytes;
	memmove(reader->bytes, reader->bytes + bytes, reader->byte_count);
	return copy_to_user(to, taken, bytes) ? -EFAULT : (ssize_t)bytes;
}

/* The answer replaces whatever has not been read of the last. */
static void obey(struct mice_reader *reader, uint8_t command)
{
	static const uint8_t status[] = { ACKNOWLEDGE, 0x60, 3, 200 };
	static const uint8_t reset[] = { ACKNOWLEDGE, TEST_PASSED, ID_PLAIN };

	reader->written = (reader->written << 8 | command) & KNOCK_MASK;
	if (reader->written == KNOCK_WHEEL || reader->written == KNOCK_EXPLORER)
		reader->id = reader->written == KNOCK_WHEEL ? ID_WHEEL : ID_EXPLORER;
	reader->bytes[0] = ACKNOWLEDGE;
	reader->byte_count = 1;
	if (command == COMMAND_GET_ID) {
		reader->bytes[reader->byte_count++] = reader->id;
	} else if (command == COMMAND_STATUS) {
		memcpy(reader->bytes, status, sizeof(status));
		reader->byte_count = sizeof(status);
	} else if (command == COMMAND_RESET) {
		memcpy(reader->bytes, reset, sizeof(reset));
		reader->byte_count = sizeof(reset);
		reader->id = ID_PLAIN;
	}
}

static ssize_t mice_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset)
{
	uint8_t commands[64];

	bytes = MIN(bytes, sizeof(commands));
	if (copy_from_user(commands, from, bytes))
		return -EFAULT;
	for (size_t i = 0; i < bytes; i++)
		obey(file->private, commands[i]);
	poll_wake(&source, POLLIN);
	return (ssize_t)bytes;
}

/* It opens even with no mouse, or with one that does not answer. */
static int mice_open(struct file *file)
{
	struct mice_reader *reader;

	list_for_each(device, &input_devices, struct input_device, link)
		if (input_is_mouse(device) && device->open)
			device->open();
	reader = kmalloc(sizeof(*reader));
	if (!reader)
		return -ENOMEM;
	reader->x = SCREEN_WIDTH / 2;
	reader->y = SCREEN_HEIGHT / 2;
	reader->packet = touchscreen_device() ? touchscreen_device()->script.read : 0;
	list_append(&readers, &reader->link);
	file->private = reader;
	file->source = &source;
	return 0;
}

static void mice_release(struct file *file)
{
	struct mice_reader *reader = file->private;

	list_remove(&reader->link);
	kfree(reader);
}

static void mice_init(void)
{
	static const struct file_ops ops = {
		.open = mice_open,
		.release = mice_release,
		.read = mice_read,
		.write = mice_write,
		.poll = mice_poll,
		.stream = true,
	};

	ASSERT(!dev_register("input/mice", INPUT_MAJOR, MICE_MINOR, &ops, NULL));
}
INITCALL(INIT_SUBSYSTEM, mice_init);
