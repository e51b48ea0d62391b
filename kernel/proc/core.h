/* ELF core files. */
#pragma once

#include "kernel/proc/elf_format.h"
#include "kernel/proc/thread.h"

/* A buffer that is filled in two passes. In the first it has no capacity, and only counts bytes. */
struct core_buffer {
	const struct abi *abi; /* of the process; a 32-bit one has a 32-bit core file */
	char *data;
	size_t capacity, bytes;
};

void core_append(struct core_buffer *buffer, const void *data, size_t bytes);
void core_append_struct(struct core_buffer *buffer, const void *data,
			const struct compat_layout *layout);
void core_append_word(struct core_buffer *buffer, uint64_t word);

/* Returns the offset of a program header. They directly follow the ELF header. */
size_t core_header_offset(const struct core_buffer *buffer, size_t index);

/* These write in place, in the process's width, if the buffer has the capacity. */
void core_put_file_header(struct core_buffer *buffer, size_t program_headers);
void core_put_header(struct core_buffer *buffer, size_t index, const struct elf64_phdr *header);

struct elf64_phdr core_get_header(const struct core_buffer *buffer, size_t index);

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
