/*
 * What a toolkit does for ten minutes while nobody touches the screen. It fails unless the clock
 * has moved as far as it should.
 */
#include <errno.h>
#include <fcntl.h>
#include <time.h>
#include <unistd.h>

#define ROUNDS 120000
#define READINGS 8
#define SLEEP_US 5000

int main(void)
{
	int input = open("/dev/input/event0", O_RDONLY | O_NONBLOCK);
	char events[256];
	struct timespec now;

	for (int round = 0; round < ROUNDS; round++) {
		for (int i = 0; i < READINGS; i++)
			clock_gettime(CLOCK_MONOTONIC, &now);
		if (read(input, events, sizeof(events)) >= 0 || errno != EAGAIN)
			return 1;
		usleep(SLEEP_US);
	}
	return now.tv_sec != 601;
}
