/*
 * What stands in for mmap where regions are plain memory. The kernel's own drawing needs none of
 * it: see kernel/display/canvas.h.
 */
#pragma once

#include "kernel/fb/port.h"

/* Between these two, the whole region counts as stored to at every refresh. They nest. */
void plain_region_map(struct port_region *region);
void plain_region_unmap(struct port_region *region);

/*
 * Where the region is now, or NULL while it is being moved. A request to its display may move it,
 * so ask again after anything that may sleep.
 */
void *plain_region_memory(const struct port_region *region, size_t *bytes);
