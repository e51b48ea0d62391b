/* Futexes: words of a program's memory that threads sleep on. */
#pragma once

#include "kernel/lib/base.h"

/* futex.c */

int futex_wait(const uint32_t __user *uaddr, uint32_t expected, uint64_t deadline_ns);
int futex_wake(uint32_t __user *uaddr, int count);

/* Reads a word that the caller can then write without a sleep in between. Returns 0 or -EFAULT. */
int futex_read_to_change(uint32_t __user *uaddr, uint32_t *value);

/* futex_owner.c */

int futex_lock_pi(uint32_t __user *uaddr, uint64_t deadline_ns);
int futex_unlock_pi(uint32_t __user *uaddr);

/* Marks the robust mutexes that the current thread holds as having lost their owner. */
void futex_exit_robust_list(void);
