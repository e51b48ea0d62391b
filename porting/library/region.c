/*
 * The regions of kernel/fb/port.h, on the host's page tables.
 *
 * Programs on other CPUs write at any time. That is safe because the subsystem suspends a region
 * before it moves the memory, and reads a page only after its dirty bit is cleared. Both end with a
 * TLB shootdown. For the same reason `tail` is never mapped: the subsystem merges that copy of the
 * last page as if no program were running. The heap gives whole pages, so the real one is safe.
 */
#include "kernel/fbdev/private.h"
#include "porting/library/library.h"

#define MAX_PAGES (PORT_REGION_MAX_BYTES / PAGE_BYTES)

struct port_region {
	struct port_region_ops ops;
	void *context;
	size_t references;
	struct list mappings;

	bool backed;
	uint8_t *memory;
	size_t bytes;

	/* These two are allocated for the first mapping. */
	uint8_t *dirty; /* a bit for each page */
	void *scratch;	/* the page that a mapping gets beyond the end */
};

struct gauley_mapping {
	struct port_region *region;
	void *context;
	size_t first_page, page_count;
	struct list link;
};

#define for_each_mapping(mapping, region) \
	list_for_each(mapping, &(region)->mappings, struct gauley_mapping, link)

struct port_region *port_region_create(const struct port_region_ops *ops, void *context)
{
	struct port_region *region = port_alloc(sizeof(*region));

	if (!region)
		return NULL;
	if (ops)
		region->ops = *ops;
	region->context = context;
	region->references = 1;
	list_init(&region->mappings);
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
	port_free(region->dirty);
	port_free_pages(region->scratch);
	port_free(region);
}

/* Moves a mapping's dirty bits to its region, and perhaps removes its page table entries. */
static void clean(const struct gauley_mapping *mapping, bool remove)
{
	bool changed = remove;

	for (size_t i = 0; i < mapping->page_count; i++) {
		size_t page = mapping->first_page + i;

		if (host.clean_page(mapping->context, i * PAGE_BYTES, remove)) {
			mapping->region->dirty[page / 8] |= 1U << page % 8;
			changed = true;
		}
	}
	if (changed)
		host.flush_tlbs();
}

void port_region_suspend(struct port_region *region)
{
	if (region->backed)
		for_each_mapping(mapping, region)
			clean(mapping, true);
	region->backed = false;
}

void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail)
{
	port_region_suspend(region);
	if (region->dirty)
		memset(region->dirty, 0, MAX_PAGES / 8);
	region->memory = memory;
	region->bytes = bytes;
	region->backed = true;
}

static bool take_page(struct port_region *region, size_t page)
{
	bool dirty = region->dirty[page / 8] & 1U << page % 8;

	region->dirty[page / 8] &= ~(1U << page % 8);
	return dirty;
}

void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context)
{
	size_t end = region->dirty ? DIV_ROUND_UP(region->bytes, PAGE_BYTES) : 0;

	for_each_mapping(mapping, region)
		clean(mapping, false);
	for (size_t page = 0; page < end; page++) {
		size_t first = page;

		while (page < end && take_page(region, page))
			page++;
		if (page > first)
			dirty(context, first * PAGE_BYTES,
			      MIN(page * PAGE_BYTES, region->bytes) - first * PAGE_BYTES);
	}
}

int fbdev_offer_mapping(struct display_buffer *buffer, uint64_t offset, uint64_t bytes,
			struct vm_object **object)
{
	struct port_region *region = buffer->region;

	if (!bytes || offset % PAGE_BYTES ||
	    !range_fits(offset, bytes, ROUND_UP(buffer->bytes, PAGE_BYTES)))
		return -EINVAL;
	if (!region->dirty)
		region->dirty = port_alloc(MAX_PAGES / 8);
	if (!region->scratch)
		region->scratch = port_alloc_pages(PAGE_BYTES);
	return region->dirty && region->scratch ? 0 : -ENOMEM;
}

/* Nothing yields between fbdev_mmap() and the counting, so no mode change can come between. */
int region_map(struct display *display, struct display_buffer *buffer, size_t offset, size_t bytes,
	       void *context, struct gauley_mapping **result)
{
	struct gauley_mapping *mapping = port_alloc(sizeof(*mapping));
	struct port_region *region = buffer->region;
	int error = -ENOMEM;
	bool is_first;

	if (mapping)
		error = display ? fbdev_mmap(display, buffer, offset, bytes, NULL)
				: fbdev_offer_mapping(buffer, offset, bytes, NULL);
	is_first = list_empty(&region->mappings);
	if (error) {
		port_free(mapping);
		return error;
	}
	*mapping = (struct gauley_mapping){ .region = region,
					    .context = context,
					    .first_page = offset / PAGE_BYTES,
					    .page_count = DIV_ROUND_UP(bytes, PAGE_BYTES) };
	list_append(&region->mappings, &mapping->link);
	port_region_get(region);
	if (is_first && region->ops.mapped)
		region->ops.mapped(region->context, true);
	*result = mapping;
	return 0;
}

static void *page_at(const struct port_region *region, size_t page)
{
	return page * PAGE_BYTES < region->bytes ? region->memory + page * PAGE_BYTES
						 : region->scratch;
}

int gauley_fault(struct gauley_mapping *mapping, unsigned long offset)
{
	struct port_region *region = mapping->region;
	size_t index = offset / PAGE_BYTES, page = mapping->first_page + index;
	int error;

	if (index >= mapping->page_count)
		return -EFAULT;
	library_enter();
	while (!region->backed)
		library_yield();
	/* Another thread may have faulted on this page first, and written to it. */
	if (host.clean_page(mapping->context, index * PAGE_BYTES, true)) {
		region->dirty[page / 8] |= 1U << page % 8;
		host.flush_tlbs();
	}
	error = host.map_page(mapping->context, index * PAGE_BYTES, page_at(region, page));
	library_leave();
	return error;
}

int gauley_msync(struct gauley_mapping *mapping)
{
	struct port_region *region = mapping->region;
	int error;

	library_enter();
	error = region->ops.sync ? region->ops.sync(region->context) : 0;
	library_leave();
	return error;
}

void gauley_munmap(struct gauley_mapping *mapping)
{
	struct port_region *region = mapping->region;

	library_enter();
	clean(mapping, true);
	list_remove(&mapping->link);
	port_free(mapping);
	if (list_empty(&region->mappings) && region->ops.mapped)
		region->ops.mapped(region->context, false);
	port_region_put(region);
	library_leave();
}
