/*
 * churn SEED ROUNDS: fragments memory, as hours of use would. It scatters long-lived objects (file
 * pages, names, pipes, processes, small dma-bufs and its own pages) all over it. Then it prints a
 * line, keeps them until its input ends, and checks that none was damaged. Run it in an empty
 * directory.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include "tests/vm/guest/child.h"
#include "uapi/aicfb.h"

#define KEPT 128 /* of each kind; a new one replaces one at random */
#define KEPT_PROCESSES 8
#define STEP_BYTES (256 * KIB)
#define SPARE_BYTES (4 * MIB)

static struct holding {
	uint8_t *page;
	int file, pipe, buffer;
	pid_t process;
} holdings[KEPT];

static int heap;

static void check_and_drop(struct holding *holding, uint8_t mark)
{
	uint8_t page[PAGE_BYTES];

	if (!holding->page)
		return;
	CHECK(all_bytes_are(holding->page, PAGE_BYTES, mark));
	CHECK_EQ(pread(holding->file, page, PAGE_BYTES, 0), PAGE_BYTES);
	CHECK(all_bytes_are(page, PAGE_BYTES, mark));
	CHECK_EQ(read(holding->pipe, page, PAGE_BYTES), PAGE_BYTES);
	CHECK(all_bytes_are(page, PAGE_BYTES, mark));
	CHECK(!munmap(holding->page, PAGE_BYTES) && !close(holding->file));
	CHECK(!close(holding->pipe) && !close(holding->buffer));
	if (holding->process)
		end_child(holding->process);
}

static void wait_empty_handed(void)
{
	CHECK_OK(syscall(SYS_close_range, 0, INT32_MAX, 0));
	wait_for_ever();
}

static void replace(int index)
{
	struct dma_heap_allocation_data buffer = { .len = 1, .fd_flags = O_RDWR };
	struct holding *holding = &holdings[index];
	char name[16];
	int ends[2];

	check_and_drop(holding, index);
	snprintf(name, sizeof(name), "%d", index);
	unlink(name);
	holding->page = memset(map_anonymous(PAGE_BYTES, MAP_PRIVATE), index, PAGE_BYTES);
	holding->file = CHECK_OK(open(name, O_RDWR | O_CREAT, 0644));
	CHECK_EQ(write(holding->file, holding->page, PAGE_BYTES), PAGE_BYTES);
	CHECK_OK(pipe(ends));
	CHECK_EQ(write(ends[1], holding->page, PAGE_BYTES), PAGE_BYTES);
	close(ends[1]);
	holding->pipe = ends[0];
	CHECK_OK(ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &buffer));
	holding->buffer = (int)buffer.fd;
	holding->process = index < KEPT_PROCESSES ? spawn(wait_empty_handed) : 0;
}

/* This must not fork, because the child would keep the filler's pages in use. */
static void fill_memory_around_holdings(void)
{
	size_t bytes = ROUND_DOWN(free_memory_bytes() - SPARE_BYTES, STEP_BYTES);
	uint8_t *filler = map_anonymous(bytes, MAP_PRIVATE);

	for (size_t at = 0; at < bytes && free_memory_bytes() > SPARE_BYTES; at += STEP_BYTES) {
		for (size_t page = 0; page < STEP_BYTES; page += PAGE_BYTES)
			filler[at + page] = 1;
		replace(KEPT_PROCESSES + rand() % (KEPT - KEPT_PROCESSES));
	}
	CHECK_OK(munmap(filler, bytes));
}

int main(int argc, char **argv)
{
	CHECK_EQ(argc, 3);
	heap = CHECK_OK(open("/dev/dma_heap/system", O_RDWR));
	srand(atoi(argv[1]));
	for (int round = atoi(argv[2]); round > 0; round--) {
		fill_memory_around_holdings();
		replace(rand() % KEPT_PROCESSES);
	}
	dprintf(1, "scattered\n");
	while (getchar() != EOF)
		continue;
	for (int i = 0; i < KEPT; i++)
		check_and_drop(&holdings[i], i);
	return 0;
}
