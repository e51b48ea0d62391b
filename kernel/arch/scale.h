/* Converts cpu_timestamp() values to nanoseconds. Both the kernel and the vDSO use it. */
#pragma once

#include "kernel/lib/base.h"

#define SCALE_SHIFT 32

struct counter_scale {
	uint64_t start_count, start_ns;
	uint64_t ns_per_count; /* shifted left by SCALE_SHIFT; 0 until it is calibrated */
};

static inline uint64_t counter_to_ns(const struct counter_scale *scale, uint64_t count)
{
	__uint128_t product = (__uint128_t)(count - scale->start_count) * scale->ns_per_count;

	return scale->start_ns + (uint64_t)(product >> SCALE_SHIFT);
}
