/*
 * Terminals: what stands between a program's read and write and a serial port or the screen. A
 * driver embeds a struct tty, hands it each byte that arrives, and takes the bytes to send.
 */
#pragma once

#include "kernel/fs/poll.h"
#include "kernel/proc/process.h"
#include "kernel/tty/termios.h"

#define TTY_MAJOR 4
#define TTY_INPUT_SIZE 4096 /* also the longest line, with its newline */
#define TTY_OUTPUT_SIZE 8192

struct tty;

/* Only `transmit` is required, and only `ioctl` may sleep. */
struct tty_ops {
	/* There is output. Take what the device can with tty_take_output(), and the rest later. */
	void (*transmit)(struct tty *tty);
	/* Whether bytes that were taken are still on their way out. */
	bool (*busy)(struct tty *tty);
	/* tty_wants_input() may have become true. */
	void (*resume_input)(struct tty *tty);
	/* Requests that the terminal layer does not know. */
	long (*ioctl)(struct tty *tty, uint32_t cmd, void __user *argument);
	/* Any process has ended, and its memory and descriptors are gone. */
	void (*process_ended)(struct tty *tty, const struct process *process, bool killed);
	/* Its last file has been closed, or it has been hung up with none open. */
	void (*closed)(struct tty *tty);
	/* Output counts as sent once it is queued. */
	bool never_drains;
};

/* The positions in both rings only ever grow, and are reduced when used. */
struct tty {
	const struct tty_ops *ops;
	const char *name; /* NULL for a pseudo-terminal */
	struct list link;
	struct termios termios;
	struct winsize winsize;
	int session, pgrp; /* 0 unless it is a controlling terminal */
	unsigned open_count;
	bool hung_up;	/* its other end has gone for good */
	bool listening; /* an open file has asked for input, or chosen how it is treated */
	bool attended;	/* and one has been read or polled */
	struct poll_source source;

	/* Programs may read from `read` to `ready`. The line being edited goes on to `end`. */
	struct {
		uint16_t items[TTY_INPUT_SIZE];
		size_t read, ready, end;
		bool quote_next;
		unsigned line_column; /* where the echo of the line began */
	} input;

	struct {
		char bytes[TTY_OUTPUT_SIZE];
		size_t sent, end;
		unsigned column;
		bool stopped;
	} output;
};

/* Sets up a zeroed terminal as /dev/NAME, which `console=NAME` can choose. Returns an errno. */
int tty_register(struct tty *tty, const struct tty_ops *ops, const char *name, unsigned minor);

/* Another node for the same terminal. */
int tty_add_node(struct tty *tty, const char *name, unsigned minor);

/*
 * False while a byte could be lost, or be treated by settings that the program is about to change.
 * A device that can hold its input back should do so until `resume_input`.
 */
bool tty_wants_input(const struct tty *tty);

/* None of these sleeps. Call tty_wake() after a batch of the first two. */
void tty_receive(struct tty *tty, uint8_t byte);
size_t tty_take_output(struct tty *tty, char *to, size_t limit);
bool tty_has_output(const struct tty *tty);
void tty_wake(struct tty *tty);
void tty_resize(struct tty *tty, struct winsize size);

/* For exit: a session loses its terminal with its leader. `killed` means by a signal. */
void tty_process_ended(struct process *process, bool killed);
