/* Resource limits, as getrlimit gives them. */
#pragma once

#include "kernel/lib/base.h"

#define LIMIT_COUNT 16

struct limit {
	uint64_t soft, hard;
};

/* Those that the first process starts with: the kernel's own. */
void limits_init(struct limit limits[LIMIT_COUNT]);
