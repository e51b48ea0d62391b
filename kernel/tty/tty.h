/*
 * The terminal (tty) layer, which sits between a program's read and write and a serial port or the
 * console. A driver embeds a struct tty, passes it each received byte, and takes the bytes to send.
 */
#pragma once

#include "kernel/fs/poll.h"
#include "kernel/input/demand.h"
#include "kernel/proc/process.h"
#include "kernel/tty/termios.h"

#define TTY_MAJOR 4
#define TTY_INPUT_SIZE 4096 /* also the longest line, including its newline */
#define TTY_OUTPUT_SIZE 8192

struct tty;

/* Only `transmit` is required, and only `ioctl` may sleep. */
struct tty_ops {
	/*
	 * Output is queued. Take what the device accepts with tty_take_output(), and the rest
	 * later.
	 */
	void (*transmit)(struct tty *tty);
	/* Returns true while the device is still sending bytes that it has taken. */
	bool (*busy)(struct tty *tty);
	/* Called when tty_wants_input() may have become true. */
	void (*resume_input)(struct tty *tty);
	/* Handles the ioctls that the terminal layer does not know. */
	long (*ioctl)(struct tty *tty, uint32_t cmd, void __user *argument);
	/* Called when any process has exited, after its memory and descriptors are released. */
	void (*process_ended)(struct tty *tty, const struct process *process, bool killed);
	/* Called when the last file is closed, or on a hangup if none is open. */
	void (*closed)(struct tty *tty);
	/* If true, output counts as sent as soon as it is queued. */
	bool never_drains;
};

/* The positions in both ring buffers only increase, and are used modulo the ring's size. */
struct tty {
	const struct tty_ops *ops;
	const char *name; /* NULL for a pseudo-terminal */
	struct list link;
	struct termios termios;
	uint32_t other_speed; /* in baud, for BOTHER */
	struct winsize winsize;
	int session, pgrp; /* 0 unless it is a controlling terminal */
	unsigned open_count;
	bool hung_up;	  /* the other end has closed permanently */
	bool listening;	  /* an open file has asked for input, or has changed the settings */
	bool attended;	  /* an open file has been read or polled */
	uint64_t signals; /* how many signals typed keys have raised */
	struct poll_source source;

	/*
	 * Programs can read from `read` to `ready`. The line being edited is from `ready` to `end`.
	 */
	struct {
		uint16_t items[TTY_INPUT_SIZE];
		size_t read, ready, end;
		size_t consumed; /* like `read`, but discarding input does not advance it */
		struct input_demand demand; /* its position is `consumed` */
		bool literal_next;
		unsigned line_column; /* the column at which the line's echo began */
	} input;

	struct {
		char bytes[TTY_OUTPUT_SIZE];
		size_t sent, end;
		unsigned column;
		bool stopped;
	} output;
};

/*
 * Registers a zeroed terminal as /dev/NAME, which `console=NAME` can select. Returns 0 or an errno.
 */
int tty_register(struct tty *tty, const struct tty_ops *ops, const char *name, unsigned minor);

/* Adds another device node for the same terminal. */
int tty_add_node(struct tty *tty, const char *name, unsigned minor);

/*
 * Returns false while a byte could be lost, or could be processed with settings that the program is
 * about to change. A device that can hold input back should do so until `resume_input`.
 */
bool tty_wants_input(const struct tty *tty);

/* None of these sleeps. Call tty_wake() after a batch of tty_receive() or tty_take_output(). */
void tty_receive(struct tty *tty, uint8_t byte);
size_t tty_take_output(struct tty *tty, char *to, size_t limit);
bool tty_has_output(const struct tty *tty);
void tty_wake(struct tty *tty);
void tty_resize(struct tty *tty, struct winsize size);

/*
 * Called on exit. If the process leads a session, that loses its terminal. `killed` is true if a
 * signal ended the process.
 */
void tty_process_ended(struct process *process, bool killed);
