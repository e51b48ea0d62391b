/* Starts a program. The launcher describes it first, and each description is used once. */
#pragma once

#include <stddef.h>
#include <sys/types.h>

#include "tools/agent/protocol.h"

#define STREAMS 3
#define STATUS_CANNOT_RUN 126

extern unsigned launch_flags; /* enum job_flags */

void launch_describe(const char *piece, size_t length);

/* Gives the program `ends` as its descriptors 0 to 2. Returns its id, or -1 with errno set. */
pid_t launch(const int ends[STREAMS]);
void launch_forget(void);
