/*
 * The console: one virtual terminal, /dev/tty0 and /dev/tty1, shown on a display if the command
 * line has console=tty0. This is what its three files share.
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
	/* The processes that last set these, whose violent death undoes them. */
	int graphics_owner, keyboard_owner;
};

/* ioctl.c */
long console_ioctl(struct tty *tty, uint32_t cmd, void __user *argument);
void console_process_ended(struct tty *tty, const struct process *process, bool killed);

/* view.c. Until view_start() the others do nothing. Only the first and the last may sleep. */
void view_start(struct console *console);
void view_note_output(void);
void view_note_key(void);
void view_note_killed(const struct process *process);
void view_come_back(void);
void view_show_panic(void);
