/* Notes what a system call found to be missing, for /proc/failures. */
#pragma once

#include "kernel/lib/base.h"

/* For a call that nobody defines. */
void missing_syscall(const char *name, uint64_t number);

/* For a call that has failed with ENOENT or ENOTTY. May sleep. */
void missing_argument(const char *name, const uint64_t *arguments, long error);
