/* Starting a program. The launcher describes it first, and each description serves once. */
#pragma once

#include <stddef.h>
#include <sys/types.h>

#include "tools/agent/protocol.h"

#define STREAMS 3
#define STATUS_CANNOT_RUN 126

void launch_describe(const char *piece, size_t length);
void launch_place(enum place place);

/* Gives the program `ends` as its descriptors 0 to 2. Returns its id, or -1 with errno set. */
pid_t launch(const int ends[STREAMS]);
void launch_forget(void);
