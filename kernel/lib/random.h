/* Random bytes for /dev/urandom and getrandom: fast, and not fit for keys. */
#pragma once

#include "kernel/lib/base.h"

void random_fill(void *to, size_t bytes);
