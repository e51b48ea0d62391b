/*
 * listener DELAY_MS: draws a pixel, and prints each event of event0 and event1 as "TYPE CODE
 * VALUE". It reads one at a time, and sleeps after each group. Escape ends it.
 */
#include <fcntl.h>
#include <poll.h>
#include <sys/time.h>
#include <unistd.h>

#include "kernel/input/codes.h"
#include "tests/vm/guest/check.h"

#define KEY_ESC 1

struct event {
	struct timeval time;
	uint16_t type, code;
	int32_t value;
};

int main(int argc, char **argv)
{
	struct pollfd devices[] = { { open("/dev/input/event0", O_RDONLY), POLLIN, 0 },
				    { open("/dev/input/event1", O_RDONLY), POLLIN, 0 } };
	struct event event;

	CHECK(argc == 2);
	CHECK_OK(write(open("/dev/fb0", O_WRONLY), "abc", 3));
	for (;;) {
		CHECK_OK(poll(devices, 2, -1));
		CHECK_OK(read(devices[!devices[0].revents].fd, &event, sizeof(event)));
		dprintf(STDOUT_FILENO, "%d %d %d\n", event.type, event.code, event.value);
		if (event.type == EV_KEY && event.code == KEY_ESC)
			return 0;
		if (event.type == EV_SYN)
			usleep(1000 * strtoul(argv[1], NULL, 10));
	}
}
