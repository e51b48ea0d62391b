/* soak MODE_CHANGES FLUSHES: cycles fb0 through all its modes repeatedly, and then flushes it. */
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define ROOT "/sys/fbdev/fb0"

/* Draws in each mode, so that the next mode change has an image to save. */
static void change_modes(int root, long count)
{
	int mode = CHECK_OK(open(ROOT "/mode", O_WRONLY));
	int index = 0;

	for (long done = 0; done < count;) {
		char text[16];

		if (pwrite(mode, text, snprintf(text, sizeof(text), "%d", ++index), 0) < 0) {
			CHECK(errno == EINVAL && index > 0);
			index = -1;
			continue;
		}
		CHECK_EQ(pwrite(root, "soak", 4, 0), 4);
		done++;
	}
	CHECK_OK(pwrite(mode, "0", 1, 0));
}

static void flush(int root, long count)
{
	off_t bytes = CHECK_OK(lseek(root, 0, SEEK_END));
	uint8_t *pixels = CHECK_OK(mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, root, 0));

	for (long i = 0; i < count; i++) {
		pixels[i * 4099 % bytes] = i;
		CHECK_OK(fsync(root));
	}
}

int main(int argc, char **argv)
{
	int root = CHECK_OK(open(ROOT, O_RDWR));

	CHECK(argc == 3);
	change_modes(root, strtol(argv[1], NULL, 10));
	flush(root, strtol(argv[2], NULL, 10));
	return 0;
}
