/* The serial port to the launcher. A failure of it ends the agent. */
#pragma once

#include <sys/types.h>

#include "tools/agent/protocol.h"

/* Returns its descriptor, to poll. */
int port_open(void);
void port_read(void *data, size_t length);
void port_send(enum event kind, unsigned slot, const void *payload, size_t length);

/* Sends what one read of the descriptor gives, and returns what that read did. */
ssize_t port_relay(enum event kind, unsigned slot, int fd);
