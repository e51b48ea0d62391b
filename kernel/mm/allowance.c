/* Counts the memory that is set aside for threads. The pages themselves stay free until used. */
#include "kernel/mm/allowance.h"

#include "kernel/mm/page.h"
#include "kernel/proc/thread.h"

#define ALLOWANCE_LIMIT 16 /* one for each display that is changing its mode */

static struct allowance {
	const struct thread *owner;
	size_t bytes;
} allowances[ALLOWANCE_LIMIT];
static size_t count, total_bytes;

static struct allowance *own(void)
{
	for (size_t i = 0; i < count; i++)
		if (allowances[i].owner == current)
			return &allowances[i];
	return NULL;
}

bool allowance_add(size_t bytes)
{
	if ((bytes && !memory_can_spare(bytes)) || (!own() && count == ALLOWANCE_LIMIT))
		return false;
	if (!own())
		allowances[count++] = (struct allowance){ current, 0 };
	allowance_refund(bytes);
	return true;
}

void allowance_end(void)
{
	struct allowance *allowance = own();

	if (!allowance)
		return;
	total_bytes -= allowance->bytes;
	*allowance = allowances[--count];
}

size_t allowance_total_bytes(void)
{
	return total_bytes;
}

bool allowance_covers(size_t bytes)
{
	size_t own_bytes = own() ? own()->bytes : 0;

	return bytes <= own_bytes || memory_can_spare(bytes - own_bytes);
}

void allowance_spend(size_t bytes)
{
	struct allowance *allowance = own();

	if (!allowance)
		return;
	bytes = MIN(ROUND_UP(bytes, PAGE_BYTES), allowance->bytes);
	allowance->bytes -= bytes;
	total_bytes -= bytes;
}

void allowance_refund(size_t bytes)
{
	struct allowance *allowance = own();

	if (!allowance)
		return;
	allowance->bytes += ROUND_UP(bytes, PAGE_BYTES);
	total_bytes += ROUND_UP(bytes, PAGE_BYTES);
}

void allowance_pause(void)
{
	if (own())
		sched_pause();
}
