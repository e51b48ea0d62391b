/* pagein FILE...: maps and reads every page of the files. */
#include <fcntl.h>

#include "tests/vm/guest/child.h"

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		int fd = CHECK_OK(open(argv[i], O_RDONLY));
		size_t bytes = CHECK_OK(lseek(fd, 0, SEEK_END));
		volatile char *mapping = CHECK_OK(mmap(NULL, bytes, PROT_READ, MAP_SHARED, fd, 0));

		for (size_t at = 0; at < bytes; at += PAGE_BYTES)
			(void)mapping[at];
	}
	return 0;
}
