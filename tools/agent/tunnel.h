/* Carries TCP connections between the guest's loopback and the launcher. See protocol.h. */
#pragma once

#include <poll.h>

#include "tools/agent/protocol.h"

#define TUNNEL_FDS (REVERSE_PORTS_MAX + TUNNELS_MAX)

/* Carries out REQUEST_LISTEN. Returns 0 or a negative errno. */
int tunnels_listen(const char *payload);

/* Relays all that programs have sent so far, whatever the window. */
void tunnels_drain(void);

/* Takes the rest of a notice from the port, and acts on it. */
void tunnels_serve_notice(const struct message_header *header);

/* Returns how many of the entries it has filled in. */
unsigned tunnels_prepare_poll(struct pollfd fds[TUNNEL_FDS]);
void tunnels_relay(const struct pollfd *fds, unsigned count);
