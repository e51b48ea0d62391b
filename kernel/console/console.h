/*
 * The console: one virtual terminal, /dev/tty0 and /dev/tty1, shown on a display if the command
 * line has console=tty0. This header is shared by console.c, ioctl.c and view.c.
 */
#pragma once

#include "kernel/console/keyboard.h"
#include "kernel/tty/tty.h"

/* The argument of VT_SETMODE. There is no other terminal to switch to, so it is only stored. */
struct vt_mode {
	uint8_t mode, waitv;
	int16_t relsig, acqsig, frsig;
};

struct console {
	struct tty tty;
	struct terminal terminal;
	struct keyboard keyboard;
	struct vt_mode switching;
	bool graphics; /* KD_GRAPHICS */
	/* The processes that last set those two modes. If one is killed, its mode is reset. */
	int graphics_owner, keyboard_owner;
};

/* ioctl.c */
long console_ioctl(struct tty *tty, uint32_t cmd, void __user *argument);
void console_process_ended(struct tty *tty, const struct process *process, bool killed);

/* view.c. The others do nothing before view_start(). Only the first and the last may sleep. */
void view_start(struct console *console);
void view_on_output(void);
void view_on_key(void);
void view_on_kill(const struct process *process);
void view_restore(void);
void view_show_panic(void);
