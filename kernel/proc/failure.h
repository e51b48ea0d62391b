/* The record in /proc/failures of what went wrong for programs. The launcher reports from it. */
#pragma once

#include "kernel/lib/base.h"

struct fault;
struct file;
struct inode;
struct process;

/* The current process is dying of a signal, which need not come from a real fault. */
void failure_note_signal(const struct fault *fault);

/* The OOM killer has chosen this process, which held that much memory. */
void failure_note_memory(const struct process *killed, size_t bytes);

/* A program has used a system call, ioctl or socket family that Gauley does not have. */
void failure_note_syscall(const char *name);
void failure_note_ioctl(const struct file *file, uint32_t cmd);
void failure_note_socket(int family);

/* A TCP connection has failed: its IPv6 address is not the guest's, or nothing listens there. */
void failure_note_unreachable(const uint8_t address[16], unsigned port);
void failure_note_refused(unsigned port);

/* A directory could not be listed. `error` is a negative errno. */
void failure_note_listing(const struct inode *dir, int error);

/* The current process has sent a console's ioctl to a standard stream that is a pipe. */
void failure_note_console(void);

/* A path does not exist. A relative path starts at the descriptor `at`, which may be AT_FDCWD. */
void failure_note_path(int at, const char *path);

/* Under the virtual clock, real time has decided to let another thread overtake the current one. */
void failure_note_tie(void);
