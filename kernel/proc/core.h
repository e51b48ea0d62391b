/* ELF core files. */
#pragma once

#include "kernel/proc/elf_format.h"
#include "kernel/proc/thread.h"

/* A buffer that is filled in two passes. In the first it has no capacity, and only counts bytes. */
struct core_buffer {
	char *data;
	size_t capacity, bytes;
};

void core_append(struct core_buffer *buffer, const void *data, size_t bytes);

/* The ELF header of a core file whose program headers follow it directly. */
struct elf64_ehdr core_file_header(size_t program_headers);

/*
 * Appends the notes that describe a process. Debuggers take its thread `first` for the one that got
 * the signal. `scratch` is a page. Never sleeps.
 */
void core_append_notes(struct core_buffer *buffer, struct thread *first, const struct siginfo *info,
		       char *scratch);

/*
 * Dumps the current process to the path in /proc/sys/kernel/core_pattern, and returns whether it
 * did. The other threads must not have run since they were told to exit.
 */
bool core_dump(const struct siginfo *info);
