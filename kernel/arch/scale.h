/* From cpu_timestamp() to the real clock, for the kernel and the vDSO alike. */
#pragma once

#include "kernel/lib/base.h"

#define SCALE_SHIFT 32

struct counter_scale {
	uint64_t start_count, start_ns;
	uint64_t ns_per_count; /* times 2 to the SCALE_SHIFT; 0 while it is not known */
};

static inline uint64_t counter_to_ns(const struct counter_scale *scale, uint64_t count)
{
	__uint128_t product = (__uint128_t)(count - scale->start_count) * scale->ns_per_count;

	return scale->start_ns + (uint64_t)(product >> SCALE_SHIFT);
}
