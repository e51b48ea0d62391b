/*
 * /dev/input/mice: all mice as one that speaks PS/2. As on Linux, a program turns the wheel on by
 * writing the sample rates that an IntelliMouse knows.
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
};

struct mice_reader {
	struct list link;
	struct move moves[MOVES]; /* oldest first; those with the same buttons are added up */
	size_t move_count;
	uint64_t written;
	uint8_t id;
	uint8_t bytes[4]; /* what is left of a packet or an answer */
	size_t byte_count;
};

static struct list readers = LIST_INIT(readers);
static struct poll_source source;
static struct move gathered; /* since the last SYN_REPORT */

static void add(int *sum, long steps)
{
	*sum = (int)CLAMP(*sum + steps, -MOST_DISTANCE, MOST_DISTANCE);
}

static void queue(struct mice_reader *reader)
{
	size_t count = reader->move_count;
	struct move *move;

	if (!count || (count < MOVES && reader->moves[count - 1].buttons != gathered.buttons))
		reader->moves[reader->move_count++] = (struct move){ 0 };
	move = &reader->moves[reader->move_count - 1];
	add(&move->x, gathered.x);
	add(&move->y, gathered.y);
	add(&move->wheel, gathered.wheel);
	move->buttons = gathered.buttons;
}

void mice_report(unsigned type, unsigned code, int value)
{
	if (type == EV_REL && code == REL_X)
		add(&gathered.x, value);
	if (type == EV_REL && code == REL_Y)
		add(&gathered.y, -(long)value);
	if (type == EV_REL && code == REL_WHEEL)
		add(&gathered.wheel, -(long)value);
	if (type == EV_KEY && code >= BTN_LEFT && code <= BTN_MIDDLE) {
		gathered.buttons &= ~BIT(code - BTN_LEFT);
		gathered.buttons |= value ? BIT(code - BTN_LEFT) : 0;
	}
	if (type != EV_SYN)
		return;
	list_for_each(reader, &readers, struct mice_reader, link)
		queue(reader);
	gathered = (struct move){ .buttons = gathered.buttons };
	poll_wake(&source, POLLIN);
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
	if (!move->x && !move->y && !move->wheel)
		memmove(move, move + 1, --reader->move_count * sizeof(*move));
}

static unsigned mice_poll(struct file *file)
{
	const struct mice_reader *reader = file->private;

	return POLLOUT | (reader->byte_count || reader->move_count ? POLLIN : 0);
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
