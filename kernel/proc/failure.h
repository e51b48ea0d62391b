/* What went wrong for programs, which /proc/failures tells whoever wants to explain a failure. */
#pragma once

#include "kernel/lib/base.h"

struct file;
struct inode;
struct process;

/* The current process ends by a signal, which came at the instruction at `pc`. */
void failure_note_signal(int signal, int code, uintptr_t address, uintptr_t pc);

void failure_note_memory(const struct process *killed, size_t bytes);
void failure_note_syscall(const char *name);
void failure_note_ioctl(const struct file *file, uint32_t cmd);

/* A directory could not be listed. `error` is a negative errno. */
void failure_note_listing(const struct inode *dir, int error);

/* The current process has sent a request for a console to a standard stream that is a pipe. */
void failure_note_console(void);

/* A path that does not exist. A relative one starts at the descriptor `at`, or AT_FDCWD. */
void failure_note_path(int at, const char *path);
