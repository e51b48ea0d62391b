/* The user whom programs run as, and who owns the files that a test makes. At first it is root. */
#pragma once

#include <stddef.h>

/* Takes 32-bit IDs: the user, the group, and the supplementary groups. Returns 0 or -EINVAL. */
int user_set(const char *payload, size_t bytes);

/* In a child: takes the user's IDs. Returns 0, or -1 with errno set. */
int user_become(void);
