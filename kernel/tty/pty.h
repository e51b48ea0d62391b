/* What pty.c shares with serial.c. */
#pragma once

#include "kernel/tty/internal.h"

#define RS485_WORDS 8	     /* struct serial_rs485 */
#define SERIAL_INFO_WORDS 12 /* the start of struct serial_struct, before its pointers */

/* A pty exists until its master and all its slave files are closed. */
struct pty {
	struct tty tty;
	struct poll_source master;
	unsigned number;
	struct inode *inode; /* the slave's inode */
	bool locked;	     /* the slave cannot be opened yet */
	bool slave_was_open;
	bool packet_mode;    /* TIOCPKT: each read starts with a status byte */
	bool master_waiting; /* the master has found the input queue full */

	/* These are only for a serial port. */
	bool is_serial;
	uint32_t modem_outputs;
	uint32_t rs485[RS485_WORDS], serial_info[SERIAL_INFO_WORDS];
};

static inline struct pty *pty_of(struct tty *tty)
{
	return container_of(tty, struct pty, tty);
}

/* Handles the ioctls of serial_abi.h, on the master. */
long serial_master_ioctl(struct pty *pty, uint32_t cmd, void __user *argument);

/* Handles the ioctls that only a serial port has. */
long serial_ioctl(struct tty *tty, uint32_t cmd, void __user *argument);

/* Call this when the last file of a serial port has been closed. */
void serial_closed(struct pty *pty);
