/*
 * virtual-trace SEED THREADS: threads read the virtual clock and sleep at random, while a timer
 * sends signals. Prints a digest of all the times that they saw, in the order of seeing them.
 */
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define STEPS 1500
#define MOST_THREADS 8
#define FNV_PRIME 0x100000001b3

static uint64_t digest, start_ns[CLOCK_BOOTTIME + 1];

static void note(uint64_t value)
{
	digest = (digest ^ value) * FNV_PRIME;
}

static uint64_t read_ns(clockid_t clock)
{
	struct timespec now;

	CHECK_OK(clock_gettime(clock, &now));
	CHECK((uint64_t)now.tv_nsec < NS_PER_S);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static void note_clock(clockid_t clock)
{
	note(read_ns(clock) - start_ns[clock]);
}

static unsigned below(uint64_t *state, unsigned limit)
{
	*state = *state * 6364136223846793005 + 1442695040888963407;
	return (unsigned)(*state >> 33) % limit;
}

/* Sleeps are whole microseconds, so deadlines often coincide with each other and with readings. */
static void step(uint64_t *state)
{
	static const unsigned bursts[] = { 2, 2, 10, 10, 10, 40, 40, 700 };
	struct timeval now;

	switch (below(state, 8)) {
	case 0:
		note(usleep(below(state, 20)));
		break;
	case 1:
		note(usleep(below(state, 3000)));
		break;
	case 2:
		note(poll(NULL, 0, (int)below(state, 30)));
		break;
	case 3:
		CHECK_OK(gettimeofday(&now, NULL));
		note(now.tv_sec * NS_PER_S + now.tv_usec * NS_PER_US - start_ns[CLOCK_REALTIME]);
		break;
	case 4:
		note_clock(below(state, CLOCK_BOOTTIME + 1));
		break;
	case 5:
		sched_yield();
		break;
	default:
		for (unsigned i = below(state, bursts[below(state, ARRAY_SIZE(bursts))]); i; i--)
			note_clock(i % 3 ? CLOCK_MONOTONIC : CLOCK_REALTIME);
	}
}

static void *take_steps(void *seed)
{
	uint64_t state = (uintptr_t)seed;

	for (int i = 0; i < STEPS; i++)
		step(&state);
	return NULL;
}

static void on_alarm(int number)
{
	note_clock(CLOCK_MONOTONIC);
}

int main(int argc, char **argv)
{
	const struct itimerval timer = { .it_interval.tv_usec = 47003, .it_value.tv_usec = 100 };
	const struct sigaction action = { .sa_handler = on_alarm, .sa_flags = SA_RESTART };
	pthread_t threads[MOST_THREADS];
	uintptr_t seed, count;

	CHECK_EQ(argc, 3);
	seed = strtoul(argv[1], NULL, 10) * MOST_THREADS;
	count = strtoul(argv[2], NULL, 10);
	CHECK(count <= MOST_THREADS);
	sleep(1);
	for (clockid_t clock = 0; clock <= CLOCK_BOOTTIME; clock++)
		start_ns[clock] = read_ns(clock);
	CHECK_OK(sigaction(SIGALRM, &action, NULL));
	CHECK_OK(setitimer(ITIMER_REAL, &timer, NULL));
	for (size_t i = 0; i < count; i++)
		CHECK(!pthread_create(&threads[i], NULL, take_steps, (void *)(seed + i)));
	for (size_t i = 0; i < count; i++)
		CHECK(!pthread_join(threads[i], NULL));
	printf("%016llx\n", (unsigned long long)digest);
	return 0;
}
