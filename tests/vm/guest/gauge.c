/*
 * gauge HOW PATH: a UI for a 64x64 panel that shows the colour in a file, as six hexadecimal
 * digits. HOW says when it looks:
 *
 *   reopen  once a second, with a new descriptor
 *   reread  once a second, with the same descriptor
 *   poll    whenever poll() reports a change, as for a GPIO
 *   late    the same, but it draws only a second after it has read the file
 *   whole   all the time, and it fails unless the file is one letter, repeated as often as its code
 *   digits  every millisecond, and it fails unless the file is a digit N repeated N times, or is 0
 */
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define PIXELS (64 * 64)
#define BYTES_PER_CODE 100

static void show(int fd, unsigned delay_s)
{
	static uint32_t pixels[PIXELS];
	char text[16] = { 0 };
	int fb = CHECK_OK(open("/dev/fb0", O_WRONLY));

	CHECK_OK(pread(fd, text, sizeof(text) - 1, 0));
	sleep(delay_s);
	for (int i = 0; i < PIXELS; i++)
		pixels[i] = strtoul(text, NULL, 16);
	CHECK_EQ(write(fb, pixels, sizeof(pixels)), sizeof(pixels));
	close(fb);
}

/* Reads in small pieces, to give a writer every chance to come between them. */
static char check_whole(const char *path)
{
	int fd = CHECK_OK(open(path, O_RDONLY));
	char piece[64], letter = 0;
	ssize_t count, total = 0;

	while ((count = CHECK_OK(read(fd, piece, sizeof(piece))))) {
		letter = total ? letter : piece[0];
		total += count;
		for (ssize_t i = 0; i < count; i++)
			CHECK_EQ(piece[i], letter);
	}
	CHECK(total);
	CHECK_EQ(total, letter * BYTES_PER_CODE);
	close(fd);
	return letter;
}

/* A sleeper that wakes preempts the writer, so this comes between its system calls. */
static void check_digits(int fd)
{
	for (char text[16] = "1"; text[0] != '0'; usleep(1000)) {
		ssize_t count = CHECK_OK(pread(fd, text, sizeof(text), 0));

		CHECK(text[0] == '0' || count == text[0] - '0');
	}
}

int main(int argc, char **argv)
{
	CHECK_EQ(argc, 3);
	if (!strcmp(argv[1], "whole")) {
		while (check_whole(argv[2]) != '.')
			continue;
		return 0;
	}
	if (!strcmp(argv[1], "digits")) {
		check_digits(CHECK_OK(open(argv[2], O_RDONLY)));
		return 0;
	}
	for (int fd = CHECK_OK(open(argv[2], O_RDONLY));;) {
		bool is_late = !strcmp(argv[1], "late");

		show(fd, is_late ? 1 : 0);
		if (is_late || !strcmp(argv[1], "poll"))
			CHECK_EQ(poll(&(struct pollfd){ fd, POLLPRI, 0 }, 1, -1), 1);
		else
			sleep(1);
		if (!strcmp(argv[1], "reopen")) {
			close(fd);
			fd = CHECK_OK(open(argv[2], O_RDONLY));
		}
	}
}
