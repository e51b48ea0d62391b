/* The whole port: it gives gauley.o memory, a clock, one lock and the page tables. */
#include "kernel.h"

static char heap[32 << 20];
static int locked;

static void lock(void)
{
	while (__atomic_exchange_n(&locked, 1, __ATOMIC_ACQUIRE))
		nap();
}

static void unlock(void)
{
	__atomic_store_n(&locked, 0, __ATOMIC_RELEASE);
}

static void log_line(const char *line)
{
	print(line);
	print("\n");
}

static int map_page(void *context, unsigned long offset, void *page)
{
	struct window *window = context;

	__atomic_store_n(&window->entries[offset / PAGE], PTE_OF(page) | PTE_WRITABLE_DATA,
			 __ATOMIC_RELEASE);
	return 0;
}

static int clean_page(void *context, unsigned long offset, int remove)
{
	struct window *window = context;
	unsigned long old = __atomic_fetch_and(&window->entries[offset / PAGE],
					       remove ? 0 : ~PTE_DIRTY, __ATOMIC_SEQ_CST);

	return (old & PTE_DIRTY) != 0;
}

int start_displays(void)
{
	static const struct gauley_host host = {
		.heap = heap,
		.heap_bytes = sizeof(heap),
		.now_ns = now_ns,
		.log = log_line,
		.lock = lock,
		.unlock = unlock,
		.yield = nap,
		.map_page = map_page,
		.clean_page = clean_page,
		.flush_tlbs = shoot_down_tlbs,
		.virtio_mmio = { .address = 0x10001000, .step_bytes = 0x1000, .count = 8 },
		.pci = { .ecam_address = 0x30000000,
			 .ecam_bytes = 0x10000000,
			 .ports_address = 0x03000000,
			 .memory_address = 0x40000000,
			 .memory_bytes = 0x40000000 },
		.video = "640x480",
	};

	return gauley_start(&host);
}

/* The mmap system call. Returns NULL on failure. */
void *map_file(struct window *window, struct gauley_file *file, unsigned long offset,
	       unsigned long bytes)
{
	if (bytes > WINDOW_BYTES || gauley_mmap(file, offset, bytes, window, &window->mapping))
		return NULL;
	return (char *)WINDOWS + (window - windows) * WINDOW_BYTES;
}

int handle_fault(struct window *window, unsigned long offset)
{
	return window->mapping ? gauley_fault(window->mapping, offset) : -1;
}
