/*
 * Ready-made parts of a port. Each file in this directory stands alone, so compile those that you
 * want and write the rest yourself.
 */
#pragma once

#include "drivers/port.h"
#include "kernel/fb/port.h"

/*
 * heap.c implements port_alloc(), port_alloc_pages(), port_alloc_dma() and their inverses over one
 * range of physically contiguous RAM. Call this before any of them.
 */
void port_heap_init(void *memory, size_t bytes);

/*
 * timers.c implements the port_timer functions without threads. This runs the timers that are due.
 * Call it regularly from a place where no device's lock is held, such as the idle loop.
 */
void port_run_timers(void);

/* log.c implements port_log() with kernel/lib/format.c, and passes each line to this function. */
void port_write_log(const char *line);

/* memory.c has memcpy() and memset(). kernel/lib/string.c has the other string functions. */
