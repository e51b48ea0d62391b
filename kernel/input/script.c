/*
 * Scripted input. Lines that are written to /sys/kernel/input/script are queued, and a thread plays
 * each once programs have read what came before. So none is lost, and a program that only samples
 * the state still sees every press. docs/driving.md has the language.
 */
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/time/time.h"
#include "kernel/tty/tty.h"

#define SCRIPT_STEPS 2048
#define WRITE_BYTES 4096
#define MOST_WAIT_MS 60000
#define LOOK_AGAIN_NS NS_PER_MS
/*
 * A descriptor whose input lies untouched for so long is no longer being read. A program that is
 * busy may well come back to it, and takes all the longer on a loaded host.
 */
#define IDLE_PATIENCE_NS (5000 * NS_PER_MS)
#define BUSY_PATIENCE_NS (30000 * NS_PER_MS)

enum verb {
	TOUCH,
	LIFT,
	PRESS,
	RELEASE,
	WAIT,
};

static const struct {
	const char *word;
	size_t numbers;
} verbs[] = {
	[TOUCH] = { "touch", 3 },     [LIFT] = { "lift", 1 }, [PRESS] = { "press", 1 },
	[RELEASE] = { "release", 1 }, [WAIT] = { "wait", 1 },
};

struct step {
	enum verb verb;
	uint32_t numbers[3];
};

/* The ring and the thread exist while there are steps. A step leaves once it has been played. */
static struct step *steps;
static size_t played, end;
static const struct tty *terminal;

void input_watch_terminal(const struct tty *tty)
{
	terminal = tty;
}

static bool is_awaited(struct input_backlog *backlog, bool unread, size_t position)
{
	if (!unread) {
		backlog->waiting = false;
		return false;
	}
	if (!backlog->waiting || backlog->position != position)
		*backlog = (struct input_backlog){ true, position, time_now_ns(), time_idle_ns() };
	return time_idle_ns() - backlog->idle_ns < IDLE_PATIENCE_NS &&
	       time_now_ns() - backlog->since_ns < BUSY_PATIENCE_NS;
}

static bool terminal_is_behind(void)
{
	static struct input_backlog backlog;
	bool unread =
		terminal && terminal->attended && terminal->input.read != terminal->input.ready;

	return is_awaited(&backlog, unread, unread ? terminal->input.read : 0);
}

static bool programs_are_behind(void)
{
	bool behind = terminal_is_behind();

	list_for_each(device, &input_devices, struct input_device, link)
		list_for_each(reader, &device->readers, struct input_reader, link)
			behind |= is_awaited(&reader->backlog,
					     reader->attended && reader->read != reader->end,
					     reader->read);
	return behind;
}

bool input_pending(void)
{
	return played != end || programs_are_behind();
}

/* The one that a step other than WAIT is for, or NULL. */
static struct input_device *device_of(const struct step *step)
{
	if (step->verb == TOUCH || step->verb == LIFT)
		return touchscreen_device();
	list_for_each(device, &input_devices, struct input_device, link)
		if (input_is_keyboard(device))
			return device;
	return NULL;
}

static void sleep_for(uint64_t ns)
{
	wait_on(NULL, time_now_ns() + ns);
}

static void report(const struct step *step)
{
	struct input_device *device = device_of(step);

	if (!device) /* it has been taken away since */
		return;
	device->scripted = true;
	if (step->verb == TOUCH)
		touchscreen_touch(step->numbers[0], step->numbers[1], step->numbers[2]);
	else if (step->verb == LIFT)
		touchscreen_lift(step->numbers[0]);
	else
		input_report_key(device, step->numbers[0], step->verb == PRESS);
	device->scripted = false;
}

static void play(void *context)
{
	for (; played != end; played++) {
		const struct step *step = &steps[played % SCRIPT_STEPS];

		while (programs_are_behind())
			sleep_for(LOOK_AGAIN_NS);
		if (step->verb == WAIT)
			sleep_for(step->numbers[0] * NS_PER_MS);
		else
			report(step);
		cond_resched();
	}
	kfree(steps);
	steps = NULL;
}

static int check(const struct step *step)
{
	const struct input_device *device = device_of(step);

	if (step->verb == WAIT)
		return step->numbers[0] <= MOST_WAIT_MS ? 0 : -EINVAL;
	if (!device)
		return -ENODEV;
	if (step->verb == PRESS || step->verb == RELEASE)
		return input_has_key(device, step->numbers[0]) ? 0 : -EINVAL;
	if (step->numbers[0] >= INPUT_MT_SLOTS)
		return -EINVAL;
	return step->verb == LIFT || touchscreen_covers(step->numbers[1], step->numbers[2])
		       ? 0
		       : -ERANGE;
}

static int parse(const char *line, size_t bytes, struct step *step)
{
	for (step->verb = 0; step->verb < ARRAY_SIZE(verbs); step->verb++)
		if (input_match(line, bytes, verbs[step->verb].word, step->numbers,
				verbs[step->verb].numbers))
			return check(step);
	return -EINVAL;
}

/* Queues all the lines or none. Never sleeps. */
static int queue(const char *text, size_t bytes)
{
	size_t new_end = end;

	for (size_t at = 0, length; at < bytes; at += length + 1) {
		const char *newline = memchr(text + at, '\n', bytes - at);

		length = newline ? (size_t)(newline - text) - at : bytes - at;
		if (input_match(text + at, length, "", NULL, 0))
			continue;
		if (new_end - played == SCRIPT_STEPS)
			return -EAGAIN;

		int error = parse(text + at, length, &steps[new_end++ % SCRIPT_STEPS]);

		if (error)
			return error;
	}
	end = new_end;
	return 0;
}

/* The thread first runs when the caller sleeps, and ends at once if nothing has been queued. */
static int start_player(void)
{
	steps = kmalloc(SCRIPT_STEPS * sizeof(*steps));
	if (steps && !kernel_thread_start(play, NULL))
		return 0;
	kfree(steps);
	steps = NULL;
	return -ENOMEM;
}

static ssize_t script_write(struct file *file, const void __user *from, size_t bytes,
			    uint64_t offset)
{
	if (bytes > WRITE_BYTES)
		return -EINVAL;

	char *text = kmalloc(bytes);
	int error = text ? copy_from_user(text, from, bytes) : -ENOMEM;

	if (!error && !steps)
		error = start_player();
	if (!error)
		error = queue(text, bytes);
	kfree(text);
	return error ? error : (ssize_t)bytes;
}

static int show_pending(void *context, struct text *text)
{
	text_printf(text, "%d\n", input_pending());
	return 0;
}

static void script_init(void)
{
	static const struct file_ops ops = { .write = script_write, .stream = true };
	static const struct attribute pending = { .name = "pending", .show = show_pending };

	ASSERT(!kernfs_add_file(INPUT_DIR "/script", &ops, NULL));
	ASSERT(!kernfs_add_attributes(INPUT_DIR, &pending, 1, NULL));
}
INITCALL(INIT_SUBSYSTEM, script_init);
