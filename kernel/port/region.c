/*
 * Gauley's implementation of the regions of kernel/fb/port.h. A region is a VM object over a buffer
 * of the subsystem, which programs can map. It finds their writes by the page tables' dirty bits.
 */
#include "kernel/port/region.h"

#include "kernel/mm/heap.h"
#include "kernel/mm/page_table.h"
#include "kernel/proc/wait.h"

#define WORD_BITS 64
#define MAX_PAGES (PORT_REGION_MAX_BYTES / PAGE_BYTES)

struct port_region {
	struct vm_object object;
	const struct port_region_ops *ops;
	void *context;

	bool backed;
	struct wait_queue backed_again;
	void *memory, *tail, *scrap;
	size_t bytes;
	size_t most_pages; /* its largest size while mapped; an access beyond that faults */

	uint64_t *dirty;	       /* a bit for each page */
	size_t dirty_first, dirty_end; /* the range of pages that may have a bit set */
};

static struct port_region *region_of(struct vm_object *object)
{
	return container_of(object, struct port_region, object);
}

static size_t page_count(const struct port_region *region)
{
	return MIN(DIV_ROUND_UP(region->bytes, PAGE_BYTES), MAX_PAGES);
}

static int region_page(struct vm_object *object, size_t index, uint64_t *pte)
{
	struct port_region *region = region_of(object);
	const void *page;

	if (!region->backed) {
		vm_object_get(object);
		wait_uninterruptible(&region->backed_again, NEVER);
		vm_object_put(object);
		return -EAGAIN;
	}
	if (index >= region->most_pages)
		return -EFAULT;
	if (index >= page_count(region))
		page = region->scrap;
	else if (region->tail && index == region->bytes / PAGE_BYTES)
		page = region->tail;
	else
		page = region->memory + index * PAGE_BYTES;
	*pte = kernel_pte((uintptr_t)page);
	return 0;
}

static void region_dirtied(struct vm_object *object, size_t index)
{
	struct port_region *region = region_of(object);

	if (index >= page_count(region))
		return;
	region->dirty[index / WORD_BITS] |= BIT(index % WORD_BITS);
	region->dirty_first = region->dirty_end ? MIN(region->dirty_first, index) : index;
	region->dirty_end = MAX(region->dirty_end, index + 1);
}

static void region_mapped(struct vm_object *object, bool mapped)
{
	struct port_region *region = region_of(object);

	region->most_pages = page_count(region);
	if (region->ops->mapped)
		region->ops->mapped(region->context, mapped);
}

static int region_sync(struct vm_object *object)
{
	struct port_region *region = region_of(object);

	return region->ops->sync ? region->ops->sync(region->context) : 0;
}

static size_t region_reach(struct vm_object *object, size_t bytes)
{
	struct port_region *region = region_of(object);

	return region->ops->may_grow && region->ops->may_grow(region->context, bytes)
		       ? PORT_REGION_MAX_BYTES
		       : 0;
}

static void destroy(struct port_region *region)
{
	kfree(region->dirty);
	kfree(region->scrap);
	kfree(region);
}

static void region_release(struct vm_object *object)
{
	struct port_region *region = region_of(object);

	if (region->ops->release)
		region->ops->release(region->context);
	destroy(region);
}

struct port_region *port_region_create(const struct port_region_ops *ops, void *context)
{
	static const struct vm_object_ops object_ops = {
		.page = region_page,
		.release = region_release,
		.dirtied = region_dirtied,
		.mapped = region_mapped,
		.sync = region_sync,
		.reach = region_reach,
		.dont_expand = true,
	};
	static const struct port_region_ops no_ops;
	struct port_region *region = kmalloc(sizeof(*region));

	if (!region)
		return NULL;
	region->dirty = kmalloc(MAX_PAGES / 8);
	region->scrap = page_alloc();
	if (!region->dirty || !region->scrap) {
		destroy(region);
		return NULL;
	}
	vm_object_init(&region->object, &object_ops);
	region->ops = ops ? ops : &no_ops;
	region->context = context;
	return region;
}

struct vm_object *port_region_object(struct port_region *region)
{
	return &region->object;
}

void port_region_get(struct port_region *region)
{
	vm_object_get(&region->object);
}

void port_region_put(struct port_region *region)
{
	vm_object_put(&region->object);
}

static bool take_page(struct port_region *region, size_t index)
{
	uint64_t *word = &region->dirty[index / WORD_BITS];
	bool dirty = *word & BIT(index % WORD_BITS);

	*word &= ~BIT(index % WORD_BITS);
	return dirty;
}

void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context)
{
	size_t end;

	vm_object_collect_dirty(&region->object);
	end = region->dirty_end;
	region->dirty_end = 0;
	for (size_t index = region->dirty_first; index < end; index++) {
		size_t first = index;

		while (index < end && take_page(region, index))
			index++;
		if (index > first)
			dirty(context, first * PAGE_BYTES,
			      MIN(index * PAGE_BYTES, region->bytes) - first * PAGE_BYTES);
	}
}

void port_region_suspend(struct port_region *region)
{
	vm_object_revoke(&region->object, 0);
	region->backed = false;
}

void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail)
{
	port_region_suspend(region);
	memset(region->dirty, 0, DIV_ROUND_UP(region->dirty_end, 8));
	memset(region->scrap, 0, PAGE_BYTES);
	region->dirty_end = 0;
	region->memory = memory;
	region->bytes = bytes;
	region->tail = tail;
	region->most_pages = MAX(region->most_pages, page_count(region));
	region->backed = true;
	wake_all(&region->backed_again);
}
