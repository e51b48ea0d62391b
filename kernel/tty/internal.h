/* The terminal layer's private interface. */
#pragma once

#include "kernel/fs/file.h"
#include "kernel/lib/errno.h"
#include "kernel/mm/user.h"
#include "kernel/proc/signal.h"
#include "kernel/tty/tty.h"

#define TTYAUX_MAJOR 5
#define TTY_TAB_COLUMNS 8
#define TTY_DELETE 0x7f

/* An item in the input ring is a byte, ORed with these flags. */
#define TTY_ENDS_LINE 0x100
#define TTY_NO_BYTE 0x200 /* the end-of-file character ends a line, but is not read */

static inline bool tty_lflag(const struct tty *tty, uint32_t flag)
{
	return tty->termios.c_lflag & flag;
}

static inline uint16_t *tty_item(struct tty *tty, size_t position)
{
	return &tty->input.items[position % TTY_INPUT_SIZE];
}

/* Returns true for a UTF-8 continuation byte, which takes no column. */
static inline bool tty_is_utf8_continuation(const struct tty *tty, uint8_t byte)
{
	return (tty->termios.c_iflag & IUTF8) && (byte & 0xc0) == 0x80;
}

static inline int tty_put_int(void __user *to, int value)
{
	return copy_to_user(to, &value, sizeof(value));
}

/* tty.c */
void tty_set_up(struct tty *tty, const struct tty_ops *ops);
int tty_open(struct file *file); /* opens the terminal in file->context */
void tty_release(struct file *file);
unsigned tty_poll(struct file *file);
int tty_redirect_console(struct file *file);
struct file *tty_get_write_target(struct file *file);

/* This may free the terminal, through its `closed` method. */
void tty_hang_up(struct tty *tty);

#define TTY_FILE_OPS(open_function)                                                      \
	{                                                                                \
		.open = (open_function), .release = tty_release, .read = tty_read,       \
		.write = tty_write, .ioctl = tty_ioctl, .poll = tty_poll, .stream = true \
	}

/* input.c */
bool tty_has_input_space(const struct tty *tty);
void tty_discard_input(struct tty *tty);
void tty_input_mode_changed(struct tty *tty);

/* read.c */
void tty_listen(struct tty *tty);
void tty_note_poll(struct tty *tty); /* call this at the start of a read or a poll */
size_t tty_readable_bytes(struct tty *tty);
bool tty_can_read(const struct tty *tty);
ssize_t tty_read(struct file *file, void __user *to, size_t bytes, uint64_t offset);

/* output.c */
bool tty_can_write(const struct tty *tty);
size_t tty_unsent_bytes(const struct tty *tty);
void tty_discard_output(struct tty *tty);
void tty_put(struct tty *tty, uint8_t byte);
void tty_set_stopped(struct tty *tty, bool stopped);
int tty_drain(struct tty *tty);
ssize_t tty_write(struct file *file, const void __user *from, size_t bytes, uint64_t offset);

/* session.c */
int tty_check_foreground(struct tty *tty, int signal);
void tty_signal_foreground(struct tty *tty, int signal);
void tty_end_session(struct tty *tty);
int tty_take_control(struct tty *tty, bool steal);
int tty_give_up_control(struct tty *tty, struct process *process);
int tty_set_foreground(struct tty *tty, int group);

/* ioctl.c */
long tty_ioctl(struct file *file, uint32_t cmd, void __user *argument);
