/*
 * Accesses a file through a shared mapping. `mapper read FILE` prints "mapped", waits for a line,
 * and prints the sum of the bytes. `mapper fill FILE BYTES` sets the size, writes 'm' everywhere,
 * and exits without msync or munmap.
 */
#include <fcntl.h>

#include "tests/vm/guest/child.h"

static void sum(const char *path)
{
	int fd = CHECK_OK(open(path, O_RDONLY));
	size_t bytes = CHECK_OK(lseek(fd, 0, SEEK_END)), total = 0;
	const uint8_t *mapping = CHECK_OK(mmap(NULL, bytes, PROT_READ, MAP_SHARED, fd, 0));

	puts("mapped");
	fflush(stdout);
	getchar();
	for (size_t i = 0; i < bytes; i++)
		total += mapping[i];
	printf("%zu\n", total);
}

static void fill(const char *path, size_t bytes)
{
	int fd = CHECK_OK(open(path, O_RDWR | O_CREAT, 0644));

	CHECK_OK(ftruncate(fd, bytes));
	memset(CHECK_OK(mmap(NULL, bytes, PROT_WRITE, MAP_SHARED, fd, 0)), 'm', bytes);
}

int main(int argc, char **argv)
{
	CHECK(argc >= 3);
	if (argc > 3)
		fill(argv[2], strtoul(argv[3], NULL, 10));
	else
		sum(argv[2]);
	return 0;
}
