/* Resource limits, as getrlimit gives them. */
#pragma once

#include "kernel/lib/base.h"

#define RLIM_NLIMITS 16

struct rlimit {
	uint64_t rlim_cur, rlim_max;
};

/* Those that the first process starts with: the kernel's own. */
void limits_init(struct rlimit limits[RLIM_NLIMITS]);
