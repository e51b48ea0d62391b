/*
 * listener DELAY_MS [busy]: draws a pixel, and prints each event of event0 and event1 as "TYPE CODE
 * VALUE". It reads one event at a time, and sleeps or spins after each EV_SYN. Escape ends it.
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

static uint64_t now_ms(void)
{
	struct timeval now;

	gettimeofday(&now, NULL);
	return now.tv_sec * 1000 + now.tv_usec / 1000;
}

static void delay(unsigned long ms, bool busy)
{
	uint64_t end_ms = now_ms() + ms;

	if (!busy)
		usleep(1000 * ms);
	while (busy && now_ms() < end_ms)
		;
}

int main(int argc, char **argv)
{
	struct pollfd devices[] = { { open("/dev/input/event0", O_RDONLY), POLLIN, 0 },
				    { open("/dev/input/event1", O_RDONLY), POLLIN, 0 } };
	struct event event;

	CHECK(argc == 2 || argc == 3);
	CHECK_OK(write(open("/dev/fb0", O_WRONLY), "abc", 3));
	for (;;) {
		CHECK_OK(poll(devices, 2, -1));
		CHECK_OK(read(devices[!devices[0].revents].fd, &event, sizeof(event)));
		dprintf(STDOUT_FILENO, "%d %d %d\n", event.type, event.code, event.value);
		if (event.type == EV_KEY && event.code == KEY_ESC)
			return 0;
		if (event.type == EV_SYN)
			delay(strtoul(argv[1], NULL, 10), argc == 3);
	}
}
