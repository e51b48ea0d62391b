/* Futexes: 32-bit words in user memory on which threads sleep. */
#pragma once

#include "kernel/proc/wait.h"

/* futex.c */

int futex_wait(const uint32_t __user *uaddr, uint32_t expected, struct deadline deadline);
int futex_wake(uint32_t __user *uaddr, int count);

/* Reads a word, and faults its page in so that a write will not sleep. Returns 0 or -EFAULT. */
int futex_read_for_update(uint32_t __user *uaddr, uint32_t *value);

/* futex_owner.c */

int futex_lock_pi(uint32_t __user *uaddr, struct deadline deadline);
int futex_unlock_pi(uint32_t __user *uaddr);

/* Marks the robust mutexes that the current thread holds with FUTEX_OWNER_DIED. */
void futex_exit_robust_list(void);
