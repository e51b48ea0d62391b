/*
 * One program, on the kernel's own file system built for the host. Each call returns what
 * the system call would, with errors negated. host.h has the rest: host_unmap and host_msync.
 */
#pragma once

#include "tests/unit/support/host.h"

/* Makes an empty root and the program. The second call frees them, and all files that are left. */
void program_boot(void);
void program_shut_down(void);

int program_open(const char *path); /* for reading and writing, as far as the file allows */
int program_close(int fd);
long program_ioctl(int fd, uint32_t request, void *argument);
ssize_t program_pread(int fd, void *to, size_t bytes, uint64_t offset);
ssize_t program_pwrite(int fd, const void *from, size_t bytes, uint64_t offset);
int program_fsync(int fd);
uint64_t program_size(int fd);
int program_mmap(int fd, size_t bytes, uint8_t **mapping);
int program_mmap_at(int fd, uint64_t offset, size_t bytes, uint8_t **mapping); /* a DRM buffer */

/* As `cat`: the text stays until the next call. An error gives "error N". */
const char *program_cat(const char *path);

/* As `echo -n`. Returns 0 or an errno. */
int program_echo(const char *path, const char *text);

/* Closes every descriptor and removes every mapping. */
void program_exit(void);
