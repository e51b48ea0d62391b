/* Where the framebuffer subsystem's regions meet this kernel's mmap. */
#pragma once

#include "kernel/fb/port.h"
#include "kernel/mm/object.h"

/* The region as an object, with no new reference. */
struct vm_object *port_region_object(struct port_region *region);
