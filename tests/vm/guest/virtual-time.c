/* What a program sees of the virtual clock. The cases that print are compared between runs. */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "tests/vm/guest/child.h"

#define HOUR_S 3600

/* After a rest readings are short, however many an earlier program made. */
static uint64_t rested_ns(void)
{
	sleep(1);
	return monotonic_ns();
}

/* Readings cost a little, and nothing else does. */
static void check_passed(uint64_t start_ns, uint64_t seconds)
{
	uint64_t passed_ns = monotonic_ns() - start_ns;

	CHECK(passed_ns >= seconds * NS_PER_S && passed_ns < seconds * NS_PER_S + NS_PER_MS);
}

static void ignore(int number)
{
}

static void every_wait_counts_it(void)
{
	const struct itimerspec hour = { .it_value.tv_sec = HOUR_S };
	int timer = CHECK_OK(timerfd_create(CLOCK_REALTIME, 0));
	uint64_t start_ns = rested_ns(), expiries;

	CHECK_EQ(poll(NULL, 0, HOUR_S * 1000), 0);
	check_passed(start_ns, HOUR_S);
	CHECK_OK(timerfd_settime(timer, 0, &hour, NULL));
	CHECK_EQ(read(timer, &expiries, sizeof(expiries)), sizeof(expiries));
	check_passed(start_ns, 2UL * HOUR_S);
	signal(SIGALRM, ignore);
	alarm(HOUR_S);
	CHECK_ERRNO(pause(), EINTR);
	check_passed(start_ns, 3UL * HOUR_S);
}

static void work(unsigned long steps)
{
	for (volatile unsigned long i = 0; i < steps; i++)
		continue;
}

static void work_takes_no_time(void)
{
	uint64_t start_ns = rested_ns();

	work(20000000);
	check_passed(start_ns, 0);
}

static void a_spin_on_the_clock_ends(void)
{
	uint64_t start_ns = monotonic_ns();

	while (monotonic_ns() - start_ns < 10 * NS_PER_S)
		continue;
}

static unsigned long hurry;

static void *tell_the_time(void *argument)
{
	unsigned long number = (uintptr_t)argument;

	for (int round = 0; round < 5; round++) {
		usleep(1000 * (1 + number % 2));
		work(number == hurry ? 0 : 1000000);
		printf("%lu at %lu\n", number, (unsigned long)monotonic_ns());
	}
	return NULL;
}

/* HURRY names the thread that is quick, which must make no difference. */
static void threads_tell_the_time(void)
{
	const char *word = getenv("HURRY");
	pthread_t threads[3];

	hurry = word ? strtoul(word, NULL, 10) : 0;
	for (uintptr_t i = 0; i < ARRAY_SIZE(threads); i++)
		CHECK_EQ(pthread_create(&threads[i], NULL, tell_the_time, (void *)i), 0);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		CHECK_EQ(pthread_join(threads[i], NULL), 0);
}

static atomic_bool told_to_stop;

static void *spin(void *unused)
{
	while (!told_to_stop)
		continue;
	return NULL;
}

static void a_reading_outlasts_a_thread_that_never_sleeps(void)
{
	uint64_t start_ns = rested_ns();
	pthread_t thread;

	CHECK_EQ(pthread_create(&thread, NULL, spin, NULL), 0);
	for (int i = 0; i < 200; i++) /* of which only the first waits */
		check_passed(start_ns, 0);
	told_to_stop = true;
	CHECK_EQ(pthread_join(thread, NULL), 0);
}

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *stop_under_the_lock(void *unused)
{
	pthread_mutex_lock(&lock);
	told_to_stop = true;
	pthread_mutex_unlock(&lock);
	return NULL;
}

/* As a busy thread of Python does with its interpreter's lock, it sleeps only while it holds it. */
static void a_lock_goes_to_the_thread_that_waits(void)
{
	pthread_t thread;

	CHECK_EQ(pthread_create(&thread, NULL, stop_under_the_lock, NULL), 0);
	for (int round = 0; !told_to_stop; round++) {
		CHECK(round < 100);
		pthread_mutex_lock(&lock);
		monotonic_ns();
		pthread_mutex_unlock(&lock);
	}
	CHECK_EQ(pthread_join(thread, NULL), 0);
}

static void readings_wait_again_once_the_busy_thread_is_gone(void)
{
	a_reading_outlasts_a_thread_that_never_sleeps();
	monotonic_ns();
	told_to_stop = false;
	a_lock_goes_to_the_thread_that_waits();
}

static void nag(void)
{
	for (;;) {
		work(1000000);
		kill(getppid(), SIGUSR1);
	}
}

static void signals_do_not_renew_a_readers_patience(void)
{
	uint64_t start_ns = rested_ns();

	signal(SIGUSR1, ignore);

	pid_t child = spawn(nag);

	while (monotonic_ns() - start_ns < 5 * NS_PER_US)
		continue;
	end_child(child);
}

static void exec_renews_a_readers_patience(void)
{
	a_reading_outlasts_a_thread_that_never_sleeps();
	CHECK_OK(execl("/proc/self/exe", "virtual-time", "a_lock_goes_to_the_thread_that_waits",
		       NULL));
}

static void *draw_later(void *screen)
{
	sleep(1);
	memset(screen, 0xff, PAGE_BYTES);
	return NULL;
}

/* This never ends, and after the drawing nothing in it runs again. */
static void a_thread_draws_and_ends(void)
{
	int fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	void *screen = mmap(NULL, PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);
	pthread_t thread;

	CHECK(screen != MAP_FAILED);
	CHECK_EQ(pthread_create(&thread, NULL, draw_later, screen), 0);
	pause();
}

/* The vDSO counts its readings in the last word of a page that every program can write. */
static volatile uint64_t *vdso_spending(void)
{
	return (uint64_t *)(getauxval(AT_SYSINFO_EHDR) - PAGE_BYTES) - 1;
}

/* Any interrupt resets the count, so it takes a few tries. */
static void readings_need_no_system_call(void)
{
	for (int tries = 0; (uint32_t)*vdso_spending() != 2 * NS_PER_US; tries++) {
		CHECK(tries < 100);
		rested_ns();
		monotonic_ns();
	}
}

static void writing_to_the_vdso_gains_no_more_than_readings(void)
{
	static const uint64_t values[] = { UINT64_MAX, INT32_MAX, 999, 0, 12345, NS_PER_S };
	char *data = (char *)(vdso_spending() + 1);

	CHECK_EQ(outcome_of_access(data, true), KILLED_BY(SIGSEGV));
	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		uint64_t start_ns = rested_ns(), passed_ns;

		memset(data - PAGE_BYTES, 0xff, PAGE_BYTES);
		*vdso_spending() = values[i];
		sched_yield();
		passed_ns = monotonic_ns() - start_ns;
		CHECK(passed_ns < NS_PER_MS);
		CHECK_EQ(passed_ns % NS_PER_US, 0);
	}
}

/* A longer mapping of the writable page would reach the data and code that all programs share. */
static void the_vdso_cannot_grow(void)
{
	char *page = (char *)(vdso_spending() + 1) - PAGE_BYTES;

	CHECK(mremap(page, PAGE_BYTES, 3 * PAGE_BYTES, MREMAP_MAYMOVE) == MAP_FAILED);
}

static const struct test_case cases[] = {
	CASE(every_wait_counts_it),
	CASE(work_takes_no_time),
	CASE(a_spin_on_the_clock_ends),
	CASE(threads_tell_the_time),
	CASE(a_reading_outlasts_a_thread_that_never_sleeps),
	CASE(a_lock_goes_to_the_thread_that_waits),
	CASE(readings_wait_again_once_the_busy_thread_is_gone),
	CASE(signals_do_not_renew_a_readers_patience),
	CASE(exec_renews_a_readers_patience),
	CASE(a_thread_draws_and_ends),
	CASE(readings_need_no_system_call),
	CASE(writing_to_the_vdso_gains_no_more_than_readings),
	CASE(the_vdso_cannot_grow),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
