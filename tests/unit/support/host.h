/*
 * The controls of the host port, which implements kernel/fb/port.h and kernel/mm/user.h on libc.
 *
 * It has one thread and a clock that moves only when somebody sleeps, so every run is the same.
 * It also checks its callers: breaking a rule of port.h ends the program with a message and a
 * backtrace.
 */
#pragma once

#include "kernel/fb/port.h"
#include "kernel/mm/user.h"

PRINTF_LIKE(1) _Noreturn void host_fail(const char *format, ...);

#define HOST_REQUIRE(condition, ...)            \
	do {                                    \
		if (!(condition))               \
			host_fail(__VA_ARGS__); \
	} while (0)

/* Memory. Regions, locks, timers and mapped buffers count as allocations too. */

size_t host_live_allocations(void);
size_t host_live_bytes(void); /* without mapped buffers, which are the driver's */

/* Makes the nth allocation from now fail, counting from 1; 0 for none. */
void host_fail_allocation(unsigned nth);
bool host_allocation_failure_pending(void);

/* Allocations fail that would take host_live_bytes() past this. */
extern size_t host_memory_limit_bytes;
#define HOST_MEMORY_BYTES GIB /* at first */

/* Lowers that limit as far as can be, as programs would that take all that is not reserved. */
void host_take_all_memory(void);

/* Restores the usual limit, and clears host_meanwhile so that the memory is not taken again. */
void host_return_all_memory(void);

/* Whether the range is page-aligned and inside port_alloc_pages() or port_map_buffer() memory. */
bool host_pages_are_live(const void *memory, size_t bytes);

/* port_page_address() XORs this in. Page-sized bits make neighbouring pages discontiguous. */
extern uintptr_t host_page_scramble;

/* Time and sleep. */

/* Lets time pass, and runs the timers that fall due. */
void host_advance(uint64_t ns);
size_t host_armed_timers(void);

/* Makes the next port_sleep_until() return -ERESTARTSYS. */
void host_interrupt_next_sleep(void);

/* While this is set, the caller is being killed: port_pause() says so, but not to a timer. */
extern bool host_killed;
extern unsigned host_pauses; /* counts the calls */

/* Marks a point where a kernel might run something else. A fake driver's methods call it. */
void host_may_sleep(void);

/* If set, runs at each such point: another program's turn. It must not take a lock. */
extern void (*host_meanwhile)(void);

/* While this is above 0, to sleep is a failure. */
extern unsigned host_atomic_depth;

/*
 * Programs. A program's pointer is any pointer of the test's, or an address that host_map() gave,
 * which only copy_from_user() and copy_to_user() can follow. The first page is bad, NULL included.
 */

#define HOST_BAD_POINTER ((void *)16)

void *host_map(struct port_region *region, size_t bytes);
void host_unmap(void *address);
int host_msync(void *address);

/* A mapping of at least the region's first `bytes`, or NULL. */
void *host_find_mapping(const struct port_region *region, size_t bytes);

/* Whether its region is suspended. With one thread, an access would then never end. */
bool host_mapping_would_sleep(const void *address);

/* Ends the program: removes all its mappings. */
void host_unmap_all(void);

/* Makes one range of the test's memory fault, until the next call. */
enum host_access {
	HOST_NO_ACCESS,
	HOST_READ_ONLY
};
void host_protect(const void *memory, size_t bytes, enum host_access access);

/* Whether a program's mapping leads to the memory that starts here. */
bool host_is_reachable(const void *memory);

/* Fails if a program could reach memory that has been freed. */
void host_check_regions(void);

/* Log. It also goes to standard error if the environment has GAULEY_LOG. */

void host_log(const char *format, va_list arguments);
const char *host_last_log(void);

/* Empties the last line, so that an older one cannot pass for the one that is expected. */
void host_clear_log(void);
