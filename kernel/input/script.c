/*
 * Scripted input. Lines that are written to /sys/kernel/input/script are queued, and a kernel
 * thread plays them. docs/input.md describes the language.
 *
 * A line normally waits until programs have read everything before it, so that a program which only
 * samples the state still sees every press. The exceptions are a finger that moves after a `wait`
 * and a release after a `hold`. They are played on schedule, so that the gesture takes its stated
 * time however often programs poll.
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
	CLOCKWISE,
	COUNTERCLOCKWISE,
	BUTTON,
	WAIT,
	HOLD,
};

static const struct {
	const char *word;
	size_t numbers;
} verbs[] = {
	[TOUCH] = { "touch", 3 },     [LIFT] = { "lift", 1 },	 [PRESS] = { "press", 1 },
	[RELEASE] = { "release", 1 }, [CLOCKWISE] = { "cw", 0 }, [COUNTERCLOCKWISE] = { "ccw", 0 },
	[BUTTON] = { "button", 1 },   [WAIT] = { "wait", 1 },	 [HOLD] = { "hold", 1 },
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

/* The device that reports a step's events, or NULL if there is no such device. */
static struct input_device *device_of(const struct step *step)
{
	switch (step->verb) {
	case TOUCH:
	case LIFT:
		return touchscreen_device();
	case PRESS:
	case RELEASE:
		return input_first_keyboard();
	case CLOCKWISE:
	case COUNTERCLOCKWISE:
		return encoder_device();
	case BUTTON:
		return encoder_button_device();
	default:
		return NULL;
	}
}

static bool is_release(const struct step *step)
{
	return step->verb == LIFT || step->verb == RELEASE ||
	       (step->verb == BUTTON && !step->numbers[0]);
}

static void report(const struct step *step)
{
	struct input_device *device = device_of(step);

	if (!device) /* it has been removed since the line was queued */
		return;
	delivery_begin_packet(device, is_release(step));
	if (step->verb == TOUCH) {
		touchscreen_touch(step->numbers[0], step->numbers[1], step->numbers[2]);
	} else if (step->verb == LIFT) {
		touchscreen_lift(step->numbers[0]);
	} else if (device == encoder_device()) {
		input_report(device, EV_REL, REL_X, step->verb == CLOCKWISE ? 1 : -1);
		input_report(device, EV_SYN, SYN_REPORT, 0);
	} else {
		input_report_key(device, step->verb == BUTTON ? ENCODER_KEY : step->numbers[0],
				 !is_release(step));
	}
	delivery_end_packet(device, is_release(step));
}

static void wait_until_read(void)
{
	while (delivery_is_behind())
		wait_on(NULL, time_now_ns() + LOOK_AGAIN_NS);
}

/*
 * Waits while the key that a step has just pressed repeats. The repeats are not counted as scripted
 * packets, so a program that has had the press need not read them.
 */
static void hold(const struct step *press, uint32_t ms)
{
	struct input_device *device = device_of(press);
	uint64_t start_ns = time_now_ns();

	if (press->verb == PRESS && device && device->repeat_ms[REP_DELAY]) {
		for (uint64_t at_ms = device->repeat_ms[REP_DELAY];
		     at_ms < ms && device->repeat_ms[REP_PERIOD];
		     at_ms += device->repeat_ms[REP_PERIOD]) {
			wait_on(NULL, start_ns + at_ms * NS_PER_MS);
			input_report_key(device, press->numbers[0], true);
		}
	}
	wait_on(NULL, start_ns + ms * NS_PER_MS);
	if (device && device->script.read < device->script.pressed)
		wait_until_read();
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
	struct step previous = { .verb = WAIT };
	bool after_wait = false, after_move = false;

	for (; played != end; played++) {
		const struct step *step = &steps[played % SCRIPT_STEPS];
		bool is_wait = step->verb == WAIT;
		bool is_in_swipe =
			is_wait ? after_move || is_move(played + 1) : after_wait && is_move(played);
		bool is_in_hold = step->verb == HOLD || (previous.verb == HOLD && is_release(step));

		/* A swipe's first move waits too, so that programs see where the finger landed. */
		if (is_in_swipe ? !is_wait && !after_move : !is_in_hold)
			wait_until_read();
		if (!is_in_swipe)
			due_ns = time_now_ns();
		if (is_wait) {
			due_ns += step->numbers[0] * NS_PER_MS;
			wait_on(NULL, due_ns);
		} else if (step->verb == HOLD) {
			hold(&previous, step->numbers[0]);
		} else {
			after_move = is_move(played);
			report(step);
		}
		after_wait = is_wait;
		previous = *step;
		cond_resched();
	}
	kfree(steps);
	steps = NULL;
}

static int check(const struct step *step)
{
	const struct input_device *device = device_of(step);

	if (step->verb == WAIT || step->verb == HOLD)
		return step->numbers[0] <= MOST_WAIT_MS ? 0 : -EINVAL;
	if (!device)
		return -ENODEV;
	if (device == encoder_device())
		return 0;
	if (step->verb == BUTTON)
		return step->numbers[0] <= KEY_PRESSED ? 0 : -EINVAL;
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
