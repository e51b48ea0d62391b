/*
 * Scripted input. Lines that are written to /sys/kernel/input/script are queued, and a kernel
 * thread plays them. docs/input.md describes the language.
 *
 * A line normally waits until programs have read everything before it, so that a program which only
 * samples the state still sees every press. The exception is a finger that moves after a `wait`:
 * that is played on schedule, so that a swipe takes its stated time however often programs poll.
 */
#include "kernel/input/evdev.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/heap.h"
#include "kernel/mm/user.h"
#include "kernel/time/time.h"

#define SCRIPT_STEPS 2048
#define WRITE_BYTES 4096
#define MOST_WAIT_MS 60000
#define LOOK_AGAIN_NS NS_PER_MS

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

/* A ring buffer of the parsed lines. It and the thread exist only while lines are queued. */
static struct step *steps;
static size_t played, end;

bool input_pending(void)
{
	return played != end || delivery_is_behind();
}

/* The device for a step other than WAIT, or NULL if there is no such device. */
static struct input_device *device_of(const struct step *step)
{
	return step->verb == TOUCH || step->verb == LIFT ? touchscreen_device()
							 : input_first_keyboard();
}

static void report(const struct step *step)
{
	struct input_device *device = device_of(step);
	bool is_release = step->verb == LIFT || step->verb == RELEASE;

	if (!device) /* it has been removed since the line was queued */
		return;
	delivery_begin_packet(device, is_release);
	if (step->verb == TOUCH)
		touchscreen_touch(step->numbers[0], step->numbers[1], step->numbers[2]);
	else if (step->verb == LIFT)
		touchscreen_lift(step->numbers[0]);
	else
		input_report_key(device, step->numbers[0], step->verb == PRESS);
	delivery_end_packet(device, is_release);
}

static void wait_until_read(void)
{
	while (delivery_is_behind())
		wait_on(NULL, time_now_ns() + LOOK_AGAIN_NS);
}

/* Whether the queued step at that position moves a finger that is already down. */
static bool is_move(size_t position)
{
	const struct step *step = &steps[position % SCRIPT_STEPS];

	return position != end && step->verb == TOUCH && touchscreen_is_down(step->numbers[0]);
}

static void play(void *context)
{
	uint64_t due_ns = time_now_ns(); /* the time from which the next `wait` counts */
	bool after_wait = false, after_move = false;

	for (; played != end; played++) {
		const struct step *step = &steps[played % SCRIPT_STEPS];
		bool is_wait = step->verb == WAIT;
		bool is_in_swipe =
			is_wait ? after_move || is_move(played + 1) : after_wait && is_move(played);

		/* A swipe's first move waits too, so that programs see where the finger landed. */
		if (!is_in_swipe || (!is_wait && !after_move))
			wait_until_read();
		if (!is_in_swipe)
			due_ns = time_now_ns();
		if (is_wait) {
			due_ns += step->numbers[0] * NS_PER_MS;
			wait_on(NULL, due_ns);
		} else {
			after_move = is_move(played);
			report(step);
		}
		after_wait = is_wait;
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

static void script_init(void)
{
	static const struct file_ops ops = { .write = script_write, .stream = true };

	ASSERT(!kernfs_add_file(INPUT_DIR "/script", &ops, NULL));
}
INITCALL(INIT_SUBSYSTEM, script_init);
