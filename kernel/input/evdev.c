/* /dev/input/eventN: each open file has a queue of events of its own. */
#include "kernel/input/evdev.h"

#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/page.h"
#include "kernel/syscall/compat.h"
#include "kernel/time/time.h"

/* It is the same whether the C library's time_t has 32 or 64 bits. */
struct compat_input_event {
	uint32_t input_event_sec, input_event_usec;
	uint16_t type, code;
	int32_t value;
};

COMPAT_LAYOUT(event_layout, input_event, compat_input_event, FIELD_AS(time.tv_sec, input_event_sec),
	      FIELD_AS(time.tv_usec, input_event_usec), FIELD(type), FIELD(code), FIELD(value))

/* Leaves the queue as it is if memory is short. */
static void resize_queue(struct input_reader *reader, size_t capacity)
{
	size_t bytes = capacity * sizeof(struct queued_event);
	struct queued_event *events = memory_can_spare(bytes) ? kmalloc(bytes) : NULL;

	if (!events)
		return;
	for (size_t i = reader->read; i != reader->end; i++)
		events[i % capacity] = reader->events[i % reader->capacity];
	kfree(reader->events);
	reader->events = events;
	reader->capacity = capacity;
}

static bool is_full(const struct input_reader *reader)
{
	return reader->end - reader->read == reader->capacity;
}

/* Gives all of a packet's events one time, and lets them be read. */
static void end_packet(struct input_reader *reader)
{
	uint64_t now_ns = reader->monotonic ? time_now_ns() : time_wall_ns();

	for (; reader->ready != reader->end; reader->ready++)
		reader->events[reader->ready % reader->capacity].time_ns = now_ns;
}

void evdev_queue(struct input_reader *reader, unsigned type, unsigned code, int value)
{
	const struct input_device *device = reader->device;
	uint32_t packet = device->script.is_playing ? device->script.played : 0;
	bool ends_packet = type == EV_SYN && code == SYN_REPORT;

	if (evdev_is_masked(reader, type, code) || (ends_packet && reader->ready == reader->end))
		return;
	/* Scripted events must not be lost, so the queue grows for them. */
	if (is_full(reader) && packet && reader->capacity < READER_SCRIPTED_EVENTS)
		resize_queue(reader, 2 * reader->capacity);
	/* A reader that falls behind is told so, and can ask for the keys' state afresh. */
	if (is_full(reader)) {
		reader->read = reader->ready = reader->end;
		reader->events[reader->end++ % reader->capacity] =
			(struct queued_event){ 0, EV_SYN, SYN_DROPPED, 0, 0 };
	}
	reader->events[reader->end++ % reader->capacity] =
		(struct queued_event){ 0, type, code, value, packet };
	if (ends_packet)
		end_packet(reader);
}

void evdev_revoke(struct input_reader *reader)
{
	if (reader->device->grabber == reader)
		reader->device->grabber = NULL;
	list_remove(&reader->link);
	reader->revoked = true;
	poll_wake(&input_source, POLLHUP);
}

static int evdev_open(struct file *file)
{
	struct input_device *device = file->context;
	int error = device->open ? device->open() : 0;
	struct input_reader *reader;

	if (error)
		return error;
	reader = kmalloc(sizeof(*reader));
	if (reader)
		resize_queue(reader, READER_EVENTS);
	if (!reader || !reader->events) {
		kfree(reader);
		return -ENOMEM;
	}
	reader->device = device;
	reader->packet = device->script.read;
	list_append(&device->readers, &reader->link);
	file->private = reader;
	file->source = &input_source;
	return 0;
}

static void evdev_release(struct file *file)
{
	struct input_reader *reader = file->private;

	if (reader->device->grabber == reader)
		reader->device->grabber = NULL;
	list_remove(&reader->link);
	kfree(reader->events);
	kfree(reader);
}

static void note_poll(struct input_reader *reader)
{
	struct input_device *device = reader->device;

	reader->attended = true;
	if (reader->read == reader->ready && reader->packet == device->script.read)
		input_demand_note(&device->script.demand, reader->packet);
}

static ssize_t evdev_read(struct file *file, void __user *to, size_t bytes, uint64_t offset)
{
	struct input_reader *reader = file->private;
	size_t event_bytes = user_size(event_layout()), count = 0;
	int error = bytes < event_bytes ? -EINVAL : 0;

	if (!bytes)
		return 0;
	note_poll(reader);
	while (!error && !reader->revoked && reader->read == reader->ready)
		error = poll_wait_for(file, NEVER);
	if (reader->revoked)
		return -ENODEV;
	while (!error && reader->read != reader->ready && bytes - count >= event_bytes) {
		size_t position = reader->read;
		struct queued_event queued = reader->events[position % reader->capacity];
		struct input_event event = { timeval_of(queued.time_ns), queued.type, queued.code,
					     queued.value };

		error = struct_to_user(to + count, &event, event_layout());
		if (error)
			break;
		/* The copy may have slept, while the queue overflowed. */
		reader->read = MAX(reader->read, position + 1);
		reader->packet = MAX(reader->packet, queued.packet);
		delivery_note_read(reader->device, queued.packet, queued.packet);
		count += event_bytes;
	}
	return count ? (ssize_t)count : error;
}

/* Events that a program writes are reported as if the device had sent them. */
static ssize_t evdev_write(struct file *file, const void __user *from, size_t bytes,
			   uint64_t offset)
{
	const struct input_reader *reader = file->private;
	size_t event_bytes = user_size(event_layout()), count = 0;
	struct input_event event;

	if (reader->revoked)
		return -ENODEV;
	if (bytes && bytes < event_bytes)
		return -EINVAL;
	for (; count + event_bytes <= MIN(bytes, READER_EVENTS * event_bytes);
	     count += event_bytes) {
		if (struct_from_user(&event, from + count, event_layout()))
			return count ? (ssize_t)count : -EFAULT;
		input_report(file->context, event.type, event.code, event.value);
	}
	return (ssize_t)count;
}

static unsigned evdev_poll(struct file *file)
{
	struct input_reader *reader = file->private;

	note_poll(reader);
	if (reader->revoked)
		return POLLHUP | POLLERR;
	return POLLOUT | (reader->read != reader->ready ? POLLIN : 0);
}

static const struct file_ops evdev_ops = {
	.open = evdev_open,
	.release = evdev_release,
	.read = evdev_read,
	.write = evdev_write,
	.ioctl = evdev_ioctl,
	.poll = evdev_poll,
	.stream = true,
};

int evdev_register(struct input_device *device)
{
	char path[sizeof("input/event4294967295")];

	snprintf(path, sizeof(path), "input/event%u", device->number);
	return dev_register(path, INPUT_MAJOR, evdev_minor(device), &evdev_ops, device);
}
