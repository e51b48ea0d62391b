/* The host port's memory: libc's, with a record of each block to count leaks and catch misuse. */
#include <stdlib.h>

#include "kernel/lib/list.h"
#include "tests/unit/support/host.h"

enum block_kind {
	BLOCK_HEAP,
	BLOCK_PAGES,
	BLOCK_BUFFER
};

struct block {
	struct list link;
	enum block_kind kind;
	void *memory;
	size_t bytes;
};

size_t host_memory_limit_bytes = HOST_MEMORY_BYTES;
uintptr_t host_page_scramble;

static struct list blocks = LIST_INIT(blocks);
static size_t live_allocations, live_bytes;
static unsigned allocations_until_failure;
static bool reserving;
static size_t reserved_bytes;

static bool must_fail(size_t bytes)
{
	if (allocations_until_failure && --allocations_until_failure == 0)
		return true;
	return bytes && !range_fits(live_bytes + reserved_bytes, bytes, host_memory_limit_bytes);
}

bool port_reserve(size_t bytes)
{
	if (bytes && must_fail(bytes))
		return false;
	reserving = true;
	reserved_bytes += bytes;
	return true;
}

void port_unreserve(void)
{
	reserving = false;
	reserved_bytes = 0;
}

void host_take_all_memory(void)
{
	host_memory_limit_bytes = live_bytes + reserved_bytes;
}

void host_return_all_memory(void)
{
	host_meanwhile = NULL;
	host_memory_limit_bytes = HOST_MEMORY_BYTES;
}

static void *remember(enum block_kind kind, void *memory, size_t bytes)
{
	struct block *block = malloc(sizeof(*block));

	HOST_REQUIRE(block && memory, "the host is out of memory");
	*block = (struct block){ .kind = kind, .memory = memory, .bytes = bytes };
	list_append(blocks.next, &block->link); /* the youngest goes first, so is found first */
	live_allocations++;
	live_bytes += kind == BLOCK_BUFFER ? 0 : bytes;
	return memory;
}

static void forget(enum block_kind kind, const void *memory)
{
	if (!memory)
		return;
	list_for_each(block, &blocks, struct block, link) {
		if (block->memory != memory || block->kind != kind)
			continue;
		live_allocations--;
		live_bytes -= kind == BLOCK_BUFFER ? 0 : block->bytes;
		list_remove(&block->link);
		free(block);
		return;
	}
	host_fail("%p is freed twice, or by the wrong function", memory);
}

void *port_alloc(size_t bytes)
{
	return must_fail(bytes) ? NULL : remember(BLOCK_HEAP, calloc(1, bytes), bytes);
}

void port_free(void *memory)
{
	forget(BLOCK_HEAP, memory);
	free(memory);
}

void *port_alloc_pages(size_t bytes)
{
	bytes = ROUND_UP(bytes, PAGE_BYTES);
	size_t own_bytes = MIN(bytes, reserved_bytes);

	if (reserving)
		host_may_sleep();
	if (must_fail(bytes - own_bytes))
		return NULL;
	reserved_bytes -= own_bytes;
	return memset(remember(BLOCK_PAGES, aligned_alloc(PAGE_BYTES, bytes), bytes), 0, bytes);
}

void port_free_pages(void *memory)
{
	size_t before = live_bytes;

	forget(BLOCK_PAGES, memory);
	free(memory);
	reserved_bytes += reserving ? before - live_bytes : 0;
}

bool port_is_ram(void __phys *address)
{
	list_for_each(block, &blocks, struct block, link)
		if (block->kind == BLOCK_PAGES && block->memory == (void __force *)address)
			return true;
	return false;
}

uint64_t port_page_address(const void *memory)
{
	return (uintptr_t)memory ^ host_page_scramble;
}

/* On the host, a physical address is just a pointer. */
void *port_map_buffer(void __phys *base, size_t bytes)
{
	return must_fail(0) ? NULL : remember(BLOCK_BUFFER, (void __force *)base, bytes);
}

void port_unmap_buffer(void *memory)
{
	forget(BLOCK_BUFFER, memory);
}

bool host_pages_are_live(const void *memory, size_t bytes)
{
	if ((uintptr_t)memory % PAGE_BYTES)
		return false;
	list_for_each(block, &blocks, struct block, link)
		if (block->kind != BLOCK_HEAP &&
		    range_fits((uintptr_t)memory - (uintptr_t)block->memory, bytes, block->bytes))
			return true;
	return false;
}

size_t host_live_allocations(void)
{
	return live_allocations;
}

size_t host_live_bytes(void)
{
	return live_bytes;
}

void host_fail_allocation(unsigned nth)
{
	allocations_until_failure = nth;
}

bool host_allocation_failure_pending(void)
{
	return allocations_until_failure != 0;
}
