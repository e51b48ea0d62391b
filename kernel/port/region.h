/* Connects the framebuffer subsystem's regions to this kernel's mmap. */
#pragma once

#include "kernel/fb/port.h"
#include "kernel/mm/object.h"

/* Returns the region's VM object, without a new reference. */
struct vm_object *port_region_object(struct port_region *region);
