/* Core files. */
#pragma once

#include "kernel/proc/thread.h"

/* Bytes that are put together in two passes: the first, with no room, only counts them. */
struct core_buffer {
	char *data;
	size_t capacity, bytes;
};

void core_append(struct core_buffer *buffer, const void *data, size_t bytes);

/* Appends the notes on the current process, using a page as scratch. Never sleeps. */
void core_append_notes(struct core_buffer *buffer, const struct siginfo *info, char *scratch);

/*
 * Saves the current process where /proc/sys/kernel/core_pattern says, and returns whether it did.
 * The other threads must not have run since they were told to end.
 */
bool core_dump(const struct siginfo *info);
