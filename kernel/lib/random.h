/* Random bytes for /dev/urandom and getrandom. They are fast, but not fit for cryptography. */
#pragma once

#include "kernel/lib/base.h"

void random_fill(void *to, size_t bytes);
