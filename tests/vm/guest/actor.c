/*
 * actor STEP...: a UI for a 64x64 panel that does what its arguments say, one after another. A step
 * is NAME or NAME=NUMBER; the table at the end has the names. Tests use it to play both sound and
 * faulty programs.
 */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "kernel/input/codes.h"

#define PIXELS (64 * 64)
#define DEVICES 2 /* the touch screen and the keyboard */
#define KEY_BYTES 96
#define EVIOCGKEY ((int)(0x80004518 | KEY_BYTES << 16))
/* Backtraces should show these functions by name. */
#define NAMED __attribute__((noinline))

struct event {
	struct timeval time;
	uint16_t type, code;
	int32_t value;
};

static struct pollfd devices[DEVICES];
static volatile bool flag;
static __thread char **next_step, **last_step;

static void act(void);

static long now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void fill(long colour)
{
	static uint32_t pixels[PIXELS];
	int fb = open("/dev/fb0", O_WRONLY);

	for (int i = 0; i < PIXELS; i++)
		pixels[i] = colour;
	if (write(fb, pixels, sizeof(pixels)) != sizeof(pixels))
		exit(2);
	close(fb);
}

static void nap(long ms)
{
	usleep(ms * 1000);
}

static void watch_clock(long ms)
{
	for (long end_ms = now_ms() + ms; now_ms() < end_ms;)
		;
}

/* Real work, which makes no system call. */
static void compute(long millions)
{
	for (volatile long i = 0; i < millions * 1000000; i++)
		;
}

static void open_devices(long unused)
{
	static const char *const paths[DEVICES] = { "/dev/input/event0", "/dev/input/event1" };

	for (int i = 0; i < DEVICES; i++)
		devices[i] = (struct pollfd){ open(paths[i], O_RDONLY | O_NONBLOCK), POLLIN, 0 };
}

static void close_devices(long unused)
{
	for (int i = 0; i < DEVICES; i++)
		close(devices[i].fd);
}

/* Reads all that waits. Returns whether a key or the finger has changed to that state. */
static bool read_events(bool is_down)
{
	struct event event;
	bool has_changed = false;

	for (int i = 0; i < DEVICES; i++)
		while (read(devices[i].fd, &event, sizeof(event)) > 0)
			has_changed |= event.type == EV_KEY && event.value == is_down;
	return has_changed;
}

/* Blocks for input, or with a period, polls for it. */
static void await(bool is_down, long period_ms)
{
	while (!read_events(is_down))
		poll(devices, period_ms ? 0 : DEVICES, period_ms ? period_ms : -1);
}

static void await_press(long period_ms)
{
	await(true, period_ms);
}

static void await_release(long period_ms)
{
	await(false, period_ms);
}

static void time_gesture(long period_ms)
{
	await_press(period_ms);

	long start_ms = now_ms();

	await_release(period_ms);
	fprintf(stderr, "%ld\n", now_ms() - start_ms);
}

static void serve(long period_ms)
{
	for (;;)
		await_release(period_ms);
}

/* Waits for a touch without reading any event. */
static void sample(long period_ms)
{
	uint8_t keys[KEY_BYTES] = { 0 };

	while (ioctl(devices[0].fd, EVIOCGKEY, keys) >= 0 && !keys[BTN_TOUCH / 8])
		nap(period_ms);
}

static void busy_poll(long unused)
{
	while (!read_events(false))
		now_ms();
}

NAMED static void deadlock(long unused)
{
	for (;;)
		pause();
}

NAMED static void spin_until_flag(long unused)
{
	while (!flag)
		;
}

static void set_flag(long unused)
{
	flag = true;
}

NAMED static void write_to_nowhere(long address)
{
	*(volatile int *)address = 1;
}

NAMED static void give_up(long unused)
{
	abort();
}

static void raise_signal(long number)
{
	raise(number);
}

static void leave(long status)
{
	exit(status);
}

static void print(long number)
{
	printf("out %ld\n", number);
}

static void warn(long number)
{
	fprintf(stderr, "warning %ld\n", number);
}

static void open_socket(long family)
{
	socket(family, SOCK_RAW, 0);
}

/* A child process does the next few steps, and its parent skips them. */
static void start_child(long steps)
{
	if (fork())
		next_step += steps;
	else
		last_step = next_step + steps - 1;
}

static void *run_thread(void *steps)
{
	next_step = ((char ***)steps)[0];
	last_step = ((char ***)steps)[1];
	free(steps);
	act();
	return NULL;
}

static void start_thread(long steps)
{
	char ***range = malloc(2 * sizeof(*range));
	pthread_t thread;

	range[0] = next_step;
	range[1] = next_step + steps - 1;
	next_step += steps;
	pthread_create(&thread, NULL, run_thread, range);
}

static const struct {
	const char *name;
	void (*run)(long number);
} actions[] = {
	{ "fill", fill },
	{ "sleep", nap },
	{ "watch-clock", watch_clock },
	{ "compute", compute },
	{ "open", open_devices },
	{ "close", close_devices },
	{ "press", await_press },
	{ "release", await_release },
	{ "time-gesture", time_gesture },
	{ "serve", serve },
	{ "sample", sample },
	{ "busy-poll", busy_poll },
	{ "deadlock", deadlock },
	{ "spin", spin_until_flag },
	{ "set-flag", set_flag },
	{ "poke", write_to_nowhere },
	{ "abort", give_up },
	{ "raise", raise_signal },
	{ "exit", leave },
	{ "print", print },
	{ "warn", warn },
	{ "socket", open_socket },
	{ "child", start_child },
	{ "thread", start_thread },
};

NAMED static void act(void)
{
	while (next_step <= last_step) {
		const char *step = *next_step++;
		size_t length = strcspn(step, "="), i = 0;

		while (strlen(actions[i].name) != length ||
		       memcmp(actions[i].name, step, length) != 0)
			if (++i == sizeof(actions) / sizeof(*actions))
				exit(2);
		actions[i].run(step[length] ? strtol(step + length + 1, NULL, 0) : 0);
	}
}

int main(int argc, char **argv)
{
	next_step = argv + 1;
	last_step = argv + argc - 1;
	act();
	return 0;
}
