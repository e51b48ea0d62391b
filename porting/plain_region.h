/*
 * A substitute for mmap, for a kernel whose regions are plain memory. Drawing from inside the
 * kernel does not need it: see kernel/display/canvas.h.
 */
#pragma once

#include "kernel/fb/port.h"

/* Between these two, every refresh treats the whole region as dirty. Calls may nest. */
void plain_region_map(struct port_region *region);
void plain_region_unmap(struct port_region *region);

/*
 * Returns the region's memory, or NULL during a migration. Any commit on its display may migrate
 * it, so call this again after anything that may sleep.
 */
void *plain_region_memory(const struct port_region *region, size_t *bytes);
