/*
 * The regions of port.h on plain memory, for a kernel with no mmap and no dirty bits. A port either
 * compiles this file or has regions of its own.
 */
#include "porting/plain_region.h"

struct port_region {
	struct port_region_ops ops;
	void *context;
	size_t references, mappings;
	void *memory; /* NULL while it is suspended */
	size_t bytes;
	bool written; /* it has been mapped since the last port_region_take_dirty() */
};

struct port_region *port_region_create(const struct port_region_ops *ops, void *context)
{
	struct port_region *region = port_alloc(sizeof(*region));

	if (!region)
		return NULL;
	if (ops)
		region->ops = *ops;
	region->context = context;
	region->references = 1;
	return region;
}

void port_region_get(struct port_region *region)
{
	region->references++;
}

void port_region_put(struct port_region *region)
{
	if (--region->references)
		return;
	if (region->ops.release)
		region->ops.release(region->context);
	port_free(region);
}

/* `tail` hides the rest of the last page from programs. Nothing is hidden here, so it is unused. */
void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail)
{
	region->memory = memory;
	region->bytes = bytes;
	region->written = region->mappings > 0;
}

void port_region_suspend(struct port_region *region)
{
	region->memory = NULL;
}

void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context)
{
	bool written = region->written;

	region->written = region->mappings > 0;
	if (written && region->bytes)
		dirty(context, 0, ROUND_UP(region->bytes, PAGE_BYTES));
}

void plain_region_map(struct port_region *region)
{
	port_region_get(region);
	region->written = true;
	if (region->mappings++ == 0 && region->ops.mapped)
		region->ops.mapped(region->context, true);
}

void plain_region_unmap(struct port_region *region)
{
	if (--region->mappings == 0 && region->ops.mapped)
		region->ops.mapped(region->context, false);
	port_region_put(region);
}

void *plain_region_memory(const struct port_region *region, size_t *bytes)
{
	*bytes = region->memory ? region->bytes : 0;
	return region->memory;
}
