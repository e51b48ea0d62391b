/* Memory reservations. They are only counted: the pages stay free until they are allocated. */
#include "kernel/mm/reservation.h"

#include "kernel/mm/page.h"
#include "kernel/proc/thread.h"

#define RESERVATION_LIMIT 16 /* one for each display that is changing its mode */

static struct reservation {
	const struct thread *owner;
	size_t bytes;
} reservations[RESERVATION_LIMIT];
static size_t count, total_bytes;

static struct reservation *current_reservation(void)
{
	for (size_t i = 0; i < count; i++)
		if (reservations[i].owner == current)
			return &reservations[i];
	return NULL;
}

bool reservation_add(size_t bytes)
{
	if ((bytes && !memory_can_spare(bytes)) ||
	    (!current_reservation() && count == RESERVATION_LIMIT))
		return false;
	if (!current_reservation())
		reservations[count++] = (struct reservation){ current, 0 };
	reservation_refund(bytes);
	return true;
}

void reservation_end(void)
{
	struct reservation *reservation = current_reservation();

	if (!reservation)
		return;
	total_bytes -= reservation->bytes;
	*reservation = reservations[--count];
}

size_t reservation_total_bytes(void)
{
	return total_bytes;
}

bool reservation_covers(size_t bytes)
{
	size_t own_bytes = current_reservation() ? current_reservation()->bytes : 0;

	return bytes <= own_bytes || memory_can_spare(bytes - own_bytes);
}

void reservation_spend(size_t bytes)
{
	struct reservation *reservation = current_reservation();

	if (!reservation)
		return;
	bytes = MIN(ROUND_UP(bytes, PAGE_BYTES), reservation->bytes);
	reservation->bytes -= bytes;
	total_bytes -= bytes;
}

void reservation_refund(size_t bytes)
{
	struct reservation *reservation = current_reservation();

	if (!reservation)
		return;
	reservation->bytes += ROUND_UP(bytes, PAGE_BYTES);
	total_bytes += ROUND_UP(bytes, PAGE_BYTES);
}

void reservation_pause(void)
{
	if (current_reservation())
		cond_resched();
}
