/* Gauley's own ioctls on the master of a pseudo-terminal, which the launcher's agent uses. */
#pragma once

#include <stdint.h>

/* Takes a path. Moves the slave there, and makes it act as a serial port. */
#define PTY_MAKE_SERIAL 0x54e0
/* Gives a struct serial_status. */
#define PTY_GET_SERIAL_STATUS 0x54e1

struct serial_status {
	uint32_t is_open;
	uint32_t is_attended;  /* since it was opened, a program has read or polled it */
	uint32_t unread_bytes; /* of input */
};
