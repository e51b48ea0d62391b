/*
 * Access to the current program's memory. These return -EFAULT for a bad pointer. They take page
 * faults, and sleep if the page belongs to a display that is between two modes.
 */
#pragma once

#include "kernel/lib/base.h"

/* Return 0 or -EFAULT, after which a part may have been copied. */
int copy_from_user(void *to, const void __user *from, size_t bytes);
int copy_to_user(void __user *to, const void *from, size_t bytes);

/* Returns the length, -EFAULT, or -ENAMETOOLONG if the text and its NUL do not fit. */
ssize_t copy_string_from_user(char *to, const char __user *from, size_t size);

/*
 * While this is on, the current thread's "user" pointers are the kernel's own, and unchecked. For
 * passing a kernel buffer to a file's read or write method, and for nothing else.
 */
void user_access_kernel(bool allow);
