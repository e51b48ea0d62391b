/*
 * What the files of gauley.o share. They are a port of the subsystem onto struct gauley_host, which
 * follows the recipe for SMP kernels in docs/porting.md.
 */
#pragma once

#include "kernel/fbdev/fbdev.h"
#include "porting/defaults/defaults.h"
#include "porting/gauley.h"

extern struct gauley_host host;

/* lock.c: every entry point runs between these two. */
void library_enter(void);
void library_leave(void);

/* lock.c: lets other threads run, and enter the library. */
void library_yield(void);

/* start.c: the state of /dev/fbN, or NULL if there is no such display. */
struct fbdev *library_fbdev(uint64_t number);

/* console.c: takes in the queued text, and draws it. */
void console_poll(void);

/* region.c: maps a buffer of the display's default client, or a dumb buffer if `display` is NULL.
 */
int region_map(struct display *display, struct display_buffer *buffer, size_t offset, size_t bytes,
	       void *context, struct gauley_mapping **result);
