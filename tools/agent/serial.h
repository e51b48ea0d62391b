/* The far ends of the board's serial ports, by number. Errors are negative errno values. */
#pragma once

#include <poll.h>
#include <stddef.h>

#include "tools/agent/protocol.h"

int serial_create(unsigned number, const char *path);

/* Gives the port as much input as it takes, and sends a struct serial_reply. */
int serial_exchange(unsigned number, const char *input, size_t bytes);

void serials_prepare_poll(struct pollfd fds[SERIALS_MAX]);
void serials_relay(const struct pollfd fds[SERIALS_MAX]);
