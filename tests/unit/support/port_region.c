/*
 * The host port's regions, and the programs that map them. A mapping is a range of addresses with
 * nothing behind it; copy_from_user() and copy_to_user() do for it what page tables would.
 */
#include <stdlib.h>
#include <sys/mman.h>

#include "kernel/lib/list.h"
#include "tests/unit/support/host.h"

#define MAPPING_LIMIT 64

struct port_region {
	const struct port_region_ops *ops;
	void *context;
	size_t references, mappings;
	bool backed;
	uint8_t *memory, *tail;
	size_t bytes;
	bool *dirty; /* for each page */
};

static struct mapping {
	struct port_region *region; /* NULL if the slot is free */
	void *address;
	size_t bytes;
} mappings[MAPPING_LIMIT];

static struct {
	uintptr_t start, end;
	enum host_access access;
} protected;

struct port_region *port_region_create(const struct port_region_ops *ops, void *context)
{
	static const struct port_region_ops no_ops;
	struct port_region *region = port_alloc(sizeof(*region));

	if (!region)
		return NULL;
	region->ops = ops ? ops : &no_ops;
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
	HOST_REQUIRE(region->references > region->mappings, "a region is put once too often");
	if (--region->references)
		return;
	host_atomic_depth++;
	if (region->ops->release)
		region->ops->release(region->context);
	host_atomic_depth--;
	free(region->dirty);
	port_free(region);
}

static void check_backing(const struct port_region *region)
{
	HOST_REQUIRE(host_pages_are_live(region->memory, region->bytes) &&
			     (!region->tail || host_pages_are_live(region->tail, PAGE_BYTES)),
		     "a region is backed by memory that is freed, too short or not whole pages");
}

void port_region_back(struct port_region *region, void *memory, size_t bytes, void *tail)
{
	HOST_REQUIRE(bytes <= PORT_REGION_MAX_BYTES, "a region of %zu bytes", bytes);
	free(region->dirty);
	region->dirty = calloc(bytes / PAGE_BYTES + 1, sizeof(bool));
	region->backed = true;
	region->memory = memory;
	region->bytes = bytes;
	region->tail = tail;
	if (bytes)
		check_backing(region);
}

void port_region_suspend(struct port_region *region)
{
	region->backed = false;
}

void port_region_take_dirty(struct port_region *region,
			    void (*dirty)(void *context, size_t offset, size_t bytes),
			    void *context)
{
	size_t pages = DIV_ROUND_UP(region->bytes, PAGE_BYTES);

	for (size_t first = 0, end; first < pages; first = end + 1) {
		for (end = first; end < pages && region->dirty[end]; end++)
			region->dirty[end] = false;
		if (end > first)
			dirty(context, first * PAGE_BYTES, (end - first) * PAGE_BYTES);
	}
}

/* What follows plays the programs. A kernel has mmap and a page fault handler in its place. */

/* A mapping owns one more page, so that the address just after it is nobody else's. */
static struct mapping *mapping_at(const void *address)
{
	for (struct mapping *mapping = mappings; mapping < mappings + MAPPING_LIMIT; mapping++)
		if (mapping->address &&
		    (uintptr_t)address - (uintptr_t)mapping->address < mapping->bytes + PAGE_BYTES)
			return mapping;
	return NULL;
}

/* The addresses of a mapping that is gone stay bad until its slot is used again. */
static void give_addresses(struct mapping *mapping, size_t bytes)
{
	if (mapping->address)
		munmap(mapping->address, mapping->bytes + PAGE_BYTES);
	mapping->bytes = ROUND_UP(bytes, PAGE_BYTES);
	mapping->address = mmap(NULL, mapping->bytes + PAGE_BYTES, PROT_NONE,
				MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	HOST_REQUIRE(mapping->address != MAP_FAILED, "the host is out of addresses");
}

static void report_mapped(struct port_region *region, bool mapped)
{
	host_atomic_depth++;
	if (region->ops->mapped)
		region->ops->mapped(region->context, mapped);
	host_atomic_depth--;
}

void *host_map(struct port_region *region, size_t bytes)
{
	struct mapping *mapping = mappings;

	while (mapping->region)
		HOST_REQUIRE(++mapping < mappings + MAPPING_LIMIT, "too many mappings");
	give_addresses(mapping, bytes);
	mapping->region = region;
	port_region_get(region);
	if (region->mappings++ == 0)
		report_mapped(region, true);
	return mapping->address;
}

void host_unmap(void *address)
{
	struct port_region *region = mapping_at(address)->region;

	mapping_at(address)->region = NULL;
	if (--region->mappings == 0)
		report_mapped(region, false);
	port_region_put(region);
}

void host_unmap_all(void)
{
	for (size_t i = 0; i < MAPPING_LIMIT; i++)
		if (mappings[i].region)
			host_unmap(mappings[i].address);
}

int host_msync(void *address)
{
	struct port_region *region = mapping_at(address)->region;

	return region->ops->sync ? region->ops->sync(region->context) : 0;
}

void *host_find_mapping(const struct port_region *region, size_t bytes)
{
	for (size_t i = 0; i < MAPPING_LIMIT; i++)
		if (mappings[i].region == region && mappings[i].bytes >= bytes)
			return mappings[i].address;
	return NULL;
}

bool host_mapping_would_sleep(const void *address)
{
	return !mapping_at(address)->region->backed;
}

bool host_is_reachable(const void *memory)
{
	for (size_t i = 0; i < MAPPING_LIMIT; i++)
		if (mappings[i].region && mappings[i].region->backed &&
		    mappings[i].region->memory == memory)
			return true;
	return false;
}

void host_check_regions(void)
{
	for (size_t i = 0; i < MAPPING_LIMIT; i++)
		if (mappings[i].region && mappings[i].region->backed && mappings[i].region->bytes)
			check_backing(mappings[i].region);
}

void host_protect(const void *memory, size_t bytes, enum host_access access)
{
	protected.start = (uintptr_t)memory;
	protected.end = protected.start + bytes;
	protected.access = access;
}

static uint8_t *region_page(struct port_region *region, size_t page, bool store)
{
	static uint8_t scrap[PAGE_BYTES];

	HOST_REQUIRE(region->backed, "deadlock: a program touches a region that stays suspended");
	if (page * PAGE_BYTES >= region->bytes)
		return scrap;
	region->dirty[page] |= store;
	if (region->tail && page == region->bytes / PAGE_BYTES)
		return region->tail;
	return region->memory + page * PAGE_BYTES;
}

/* Where a program's address really is, or NULL. Cuts *bytes to what lies together there. */
static void *translate(uintptr_t address, size_t *bytes, bool store)
{
	struct mapping *mapping = mapping_at((void *)address);
	size_t offset = mapping ? address - (uintptr_t)mapping->address : 0;

	*bytes = MIN(*bytes, PAGE_BYTES - address % PAGE_BYTES);
	if (mapping && mapping->region && offset < mapping->bytes)
		return region_page(mapping->region, offset / PAGE_BYTES, store) +
		       offset % PAGE_BYTES;
	if (address < PAGE_BYTES || mapping)
		return NULL;
	if (address < protected.start)
		*bytes = MIN(*bytes, protected.start - address);
	else if (address < protected.end && (store || protected.access == HOST_NO_ACCESS))
		return NULL;
	return (void *)address;
}

static int copy_user(uintptr_t user, uint8_t *kernel, size_t bytes, bool store)
{
	host_may_sleep();
	for (size_t done = 0, step; done < bytes; done += step) {
		step = bytes - done;
		void *real = translate(user + done, &step, store);

		if (!real)
			return -EFAULT;
		memmove(store ? real : kernel + done, store ? kernel + done : real, step);
	}
	return 0;
}

int copy_from_user(void *to, const void __user *from, size_t bytes)
{
	return copy_user((uintptr_t)from, to, bytes, false);
}

int copy_to_user(void __user *to, const void *from, size_t bytes)
{
	return copy_user((uintptr_t)to, (uint8_t *)from, bytes, true);
}
