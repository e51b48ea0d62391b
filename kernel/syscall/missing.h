/* Records missing system calls, ioctls and files in /proc/failures. */
#pragma once

#include "kernel/lib/base.h"

/* Records a system call that is not implemented. */
void missing_syscall(const char *name, uint64_t number);

/* Records what was missing when a system call failed with ENOENT or ENOTTY. It may sleep. */
void missing_argument(const char *name, const uint64_t *arguments, long error);
