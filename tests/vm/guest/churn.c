/*
 * churn SEED ROUNDS: scatters things that stay (pages of files, names, pipes, processes, small
 * dma-bufs, its own pages) all over memory, as hours of use would. Then it prints a line and keeps
 * them until its input ends, when it checks that none was damaged. Run it in an empty folder.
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

static struct keepsake {
	uint8_t *page;
	int file, pipe, buffer;
	pid_t process;
} keepsakes[KEPT];

static int heap;

static void check_and_drop(struct keepsake *keepsake, uint8_t mark)
{
	uint8_t page[PAGE_BYTES];

	if (!keepsake->page)
		return;
	CHECK(all_bytes_are(keepsake->page, PAGE_BYTES, mark));
	CHECK_EQ(pread(keepsake->file, page, PAGE_BYTES, 0), PAGE_BYTES);
	CHECK(all_bytes_are(page, PAGE_BYTES, mark));
	CHECK_EQ(read(keepsake->pipe, page, PAGE_BYTES), PAGE_BYTES);
	CHECK(all_bytes_are(page, PAGE_BYTES, mark));
	CHECK(!munmap(keepsake->page, PAGE_BYTES) && !close(keepsake->file));
	CHECK(!close(keepsake->pipe) && !close(keepsake->buffer));
	if (keepsake->process)
		end_child(keepsake->process);
}

static void wait_empty_handed(void)
{
	CHECK_OK(syscall(SYS_close_range, 0, INT32_MAX, 0));
	wait_for_ever();
}

static void replace(int index)
{
	struct dma_heap_allocation_data buffer = { .len = 1, .fd_flags = O_RDWR };
	struct keepsake *keepsake = &keepsakes[index];
	char name[16];
	int ends[2];

	check_and_drop(keepsake, index);
	snprintf(name, sizeof(name), "%d", index);
	unlink(name);
	keepsake->page = memset(map_anonymous(PAGE_BYTES, MAP_PRIVATE), index, PAGE_BYTES);
	keepsake->file = CHECK_OK(open(name, O_RDWR | O_CREAT, 0644));
	CHECK_EQ(write(keepsake->file, keepsake->page, PAGE_BYTES), PAGE_BYTES);
	CHECK_OK(pipe(ends));
	CHECK_EQ(write(ends[1], keepsake->page, PAGE_BYTES), PAGE_BYTES);
	close(ends[1]);
	keepsake->pipe = ends[0];
	CHECK_OK(ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &buffer));
	keepsake->buffer = (int)buffer.fd;
	keepsake->process = index < KEPT_PROCESSES ? spawn(wait_empty_handed) : 0;
}

/* No process is made here: it would keep the filler alive. */
static void fill_memory_around_keepsakes(void)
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
		fill_memory_around_keepsakes();
		replace(rand() % KEPT_PROCESSES);
	}
	dprintf(1, "scattered\n");
	while (getchar() != EOF)
		continue;
	for (int i = 0; i < KEPT; i++)
		check_and_drop(&keepsakes[i], i);
	return 0;
}
