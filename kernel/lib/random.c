/*
 * The SplitMix64 generator, mixed with the CPU's timestamp counter at each call. Under the virtual
 * clock the counter is left out, so that runs repeat. Each thread has its own state, so the order
 * in which threads run does not matter either.
 */
#include "kernel/lib/random.h"

#include "kernel/arch/cpu.h"
#include "kernel/lib/string.h"
#include "kernel/proc/thread.h"
#include "kernel/time/time.h"

static uint64_t next(void)
{
	uint64_t value = current->random_state += 0x9e3779b97f4a7c15;

	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

void random_fill(void *to, size_t bytes)
{
	uint64_t value;

	current->random_state = next() ^ (time_is_virtual ? 0 : cpu_timestamp());
	for (; bytes >= sizeof(value); to += sizeof(value), bytes -= sizeof(value)) {
		value = next();
		__builtin_memcpy(to, &value, sizeof(value));
	}
	value = next();
	memcpy(to, &value, bytes);
}
