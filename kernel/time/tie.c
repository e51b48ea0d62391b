/*
 * Decides when real time has to break a tie under the virtual clock.
 *
 * A thread normally keeps the CPU until it sleeps, however long that takes, so that the order of
 * events does not depend on the host's speed. But a thread that busy-waits for another would then
 * wait for ever. So once the guest has stalled, the scheduler falls back on time slices. The run
 * may then no longer repeat, which is recorded in /proc/failures.
 *
 * The guest has stalled when threads have been kept waiting for STALL_NS with no idle moment, or
 * sooner when the running thread is visibly spinning.
 */
#include "kernel/mm/address_space.h"
#include "kernel/proc/failure.h"
#include "kernel/proc/thread.h"
#include "kernel/time/virtual.h"

#define STALL_NS (15 * NS_PER_S)
#define SAMPLE_INTERVAL_NS (10 * NS_PER_MS)
/* A longer gap between two samples means that the host did not run the guest. */
#define LONGEST_GAP_NS (2 * SAMPLE_INTERVAL_NS)
#define RECENT_SAMPLES 8
#define SPIN_SAMPLES 30
#define STACK_BELOW_BYTES 128 /* the red zone of x86-64 */
#define STACK_SAMPLE_BYTES 512
#define FNV_PRIME 0x100000001b3UL

static bool tie_was_broken;
static uint64_t stalled_ns, last_sample_ns;
static uint64_t recent_states[RECENT_SAMPLES];
static unsigned samples, repeats;

static uint64_t hash_bytes(uint64_t hash, const void *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		hash = (hash ^ ((const uint8_t *)data)[i]) * FNV_PRIME;
	return hash;
}

/* A thread that does real work changes its registers or local variables, or makes system calls. */
static uint64_t hash_current_state(void)
{
	uintptr_t start = current->frame->sp - STACK_BELOW_BYTES;
	uint64_t hash = hash_bytes(current->syscalls, current->frame, sizeof(*current->frame));
	static uint8_t stack[STACK_SAMPLE_BYTES];

	if (!range_fits(start, sizeof(stack), USER_END))
		return hash;
	mm_read(current->process->mm, stack, start, sizeof(stack));
	return hash_bytes(hash, stack, sizeof(stack));
}

/* Whether the current thread is in a state that one of the recent samples also found. */
static bool state_repeats(void)
{
	bool seen = false;

	if (!current->process || !current->process->mm || current->sleeping ||
	    trap_frame_is_syscall(current->frame))
		return false;

	uint64_t state = hash_current_state();

	for (size_t i = 0; i < RECENT_SAMPLES; i++)
		seen |= recent_states[i] == state;
	if (!seen)
		recent_states[samples++ % RECENT_SAMPLES] = state;
	return seen;
}

uint64_t tie_watch(uint64_t real_ns)
{
	uint64_t gap_ns = real_ns - last_sample_ns;

	if (tie_may_be_broken())
		return NEVER;
	if (gap_ns >= SAMPLE_INTERVAL_NS) {
		last_sample_ns = real_ns;
		stalled_ns += MIN(gap_ns, LONGEST_GAP_NS);
		repeats = state_repeats() ? repeats + 1 : 0;
	}
	return last_sample_ns + SAMPLE_INTERVAL_NS;
}

void tie_note_idle(void)
{
	stalled_ns = 0;
	repeats = 0;
}

bool tie_may_be_broken(void)
{
	return tie_was_broken || stalled_ns >= STALL_NS || repeats >= SPIN_SAMPLES;
}

void tie_note_broken(void)
{
	if (!tie_was_broken)
		failure_note_tie();
	tie_was_broken = true;
}
