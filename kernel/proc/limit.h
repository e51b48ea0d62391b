/* Resource limits (rlimits). */
#pragma once

#include "kernel/lib/base.h"

#define RLIM_NLIMITS 16

struct rlimit {
	uint64_t rlim_cur, rlim_max;
};

/* Sets init's limits, which are the kernel's fixed ones. */
void limits_init(struct rlimit limits[RLIM_NLIMITS]);
