/* Buffers for layers: zeroed pages with an address, which live until their last user goes. */
#include "kernel/fbdev/private.h"

struct dma_buf {
	struct display_buffer buffer;
	uint32_t address;
	struct list link;
};

static struct list buffers = LIST_INIT(buffers); /* by address */
static size_t buffer_count, total_bytes;

static void release(struct display_buffer *buffer)
{
	struct dma_buf *dma_buf = container_of(buffer, struct dma_buf, buffer);

	buffer_count--;
	total_bytes -= buffer->bytes;
	list_remove(&dma_buf->link);
	port_free_pages(buffer->memory);
	port_free(dma_buf);
}

uint32_t dma_buf_address(const struct display_buffer *buffer)
{
	if (buffer->release != release)
		return 0;
	return container_of(buffer, const struct dma_buf, buffer)->address;
}

/*
 * The lowest free addresses, and the link that they come before; NULL if there are none. A page
 * stays free after each buffer, so that an address just past one is not the next one's.
 */
static struct list *find_gap(size_t bytes, uint32_t *found)
{
	uint64_t address = DMA_BUF_FIRST_ADDRESS;
	struct list *before = &buffers;

	list_for_each(other, &buffers, struct dma_buf, link) {
		if (address + bytes < other->address) {
			before = &other->link;
			break;
		}
		address = other->address + other->buffer.bytes + PAGE_BYTES;
	}
	*found = (uint32_t)address;
	return address + bytes <= UINT32_MAX ? before : NULL;
}

/* Clearing a large buffer takes long. Others may run meanwhile only if its memory is reserved. */
static void *allocate(size_t bytes)
{
	void *memory = port_reserve(bytes) ? port_alloc_pages(bytes) : NULL;

	port_unreserve();
	return memory;
}

static bool within_limits(size_t bytes)
{
	return buffer_count < DMA_BUF_LIMIT && total_bytes + bytes <= DMA_BUF_TOTAL_BYTES;
}

int dma_buf_create(uint64_t bytes, struct display_buffer **buffer)
{
	struct dma_buf *dma_buf;
	struct list *before;
	uint32_t address;
	void *memory;

	if (!bytes || bytes > PORT_REGION_MAX_BYTES)
		return -EINVAL;
	bytes = ROUND_UP(bytes, PAGE_BYTES);
	memory = within_limits(bytes) ? allocate(bytes) : NULL;

	/* Other buffers may have come and gone by now. */
	before = memory && within_limits(bytes) ? find_gap(bytes, &address) : NULL;
	dma_buf = before ? port_alloc(sizeof(*dma_buf)) : NULL;
	if (!dma_buf || display_buffer_init(&dma_buf->buffer, release)) {
		port_free_pages(memory);
		port_free(dma_buf);
		return -ENOMEM;
	}
	dma_buf->buffer.memory = memory;
	dma_buf->buffer.bytes = bytes;
	port_region_back(dma_buf->buffer.region, memory, bytes, NULL);
	dma_buf->address = address;
	list_append(before, &dma_buf->link);
	buffer_count++;
	total_bytes += bytes;
	*buffer = &dma_buf->buffer;
	return 0;
}
