/*
 * Access to the current program's memory. These functions return -EFAULT for a bad pointer. They
 * can take page faults, and so may sleep, for example on a display's buffer during a mode change.
 */
#pragma once

#include "kernel/lib/base.h"

/* These return 0 or -EFAULT. After an error, part of the data may have been copied. */
int copy_from_user(void *to, const void __user *from, size_t bytes);
int copy_to_user(void __user *to, const void *from, size_t bytes);

/* Returns the length, -EFAULT, or -ENAMETOOLONG if the text and its NUL do not fit. */
ssize_t copy_string_from_user(char *to, const char __user *from, size_t size);

/*
 * While this is on, the current thread's __user pointers are kernel pointers and are not checked,
 * as with Linux's former set_fs(KERNEL_DS). Use it only to pass a kernel buffer to a file's read or
 * write method.
 */
void user_access_kernel(bool allow);
