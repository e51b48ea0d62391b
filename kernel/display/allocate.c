/* Allocates the buffers that programs ask for, within limits, and gives each an address. */
#include "kernel/display/private.h"

static struct list buffers = LIST_INIT(buffers); /* sorted by address */
static size_t buffer_count, total_bytes;

static size_t allocated_bytes(const struct display_buffer *buffer)
{
	return ROUND_UP(buffer->storage.bytes, PAGE_BYTES);
}

/*
 * Finds the lowest free range of addresses, and returns the link that it comes before, or NULL. A
 * page stays free after each buffer, so that an address just past one does not name the next.
 */
static struct list *find_gap(size_t bytes, uint32_t *found)
{
	uint64_t address = DISPLAY_BUFFER_FIRST_ADDRESS;
	struct list *before = &buffers;

	list_for_each(other, &buffers, struct display_buffer, link) {
		if (address + bytes < other->address) {
			before = &other->link;
			break;
		}
		address = (uint64_t)other->address + allocated_bytes(other) + PAGE_BYTES;
	}
	*found = (uint32_t)address;
	return address + bytes <= UINT32_MAX ? before : NULL;
}

/* Clearing a large buffer takes long. The reservation lets other threads run meanwhile. */
static void *allocate_pages(size_t bytes)
{
	void *memory = port_reserve(bytes) ? port_alloc_pages(bytes) : NULL;

	port_unreserve();
	return memory;
}

static bool within_limits(size_t bytes)
{
	return buffer_count < DISPLAY_BUFFER_LIMIT &&
	       total_bytes + bytes <= DISPLAY_BUFFER_TOTAL_BYTES;
}

int display_buffer_create(struct display *display, uint64_t bytes, struct display_buffer **buffer)
{
	size_t page_bytes = (size_t)ROUND_UP(bytes, PAGE_BYTES);
	struct display_buffer *created;
	struct list *before;
	uint32_t address;
	void *ram;

	if (!bytes || bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	ram = within_limits(page_bytes) ? allocate_pages(page_bytes) : NULL;

	/* Other threads may have created buffers during the allocation. */
	before = ram && within_limits(page_bytes) ? find_gap(page_bytes, &address) : NULL;
	created = before ? display_buffer_create_empty(display) : NULL;
	if (!created) {
		port_free_pages(ram);
		return -ENOMEM;
	}
	created->memory = created->storage.ram = ram;
	created->bytes = created->storage.bytes = (size_t)bytes;
	created->address = address;
	port_region_back(created->region, ram, created->bytes, NULL);
	list_append(before, &created->link);
	buffer_count++;
	total_bytes += page_bytes;
	*buffer = created;
	return 0;
}

void display_buffer_unregister(struct display_buffer *buffer)
{
	buffer_count--;
	total_bytes -= allocated_bytes(buffer);
	list_remove(&buffer->link);
}

int display_buffer_pin(struct display_buffer *buffer)
{
	struct display *display = buffer->display;
	struct display_client *owner;
	int error;

	if (!display || !buffer_keeps_ram(buffer))
		return 0;
	error = fb_lock_killable(display->fb);
	if (error)
		return error;
	owner = display->owner;
	buffer->pinned = true;
	if (display_resident(owner, &owner->current->config) == buffer)
		error = display_recommit(owner, 0);
	if (error)
		buffer->pinned = false;
	else
		buffer->display = NULL;
	fb_unlock(display->fb);
	return error;
}
