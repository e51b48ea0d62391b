/* Setting the date, and the timers that wait for one. This changes the date, so never run it on a
 * host. */
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define HOUR 3600
#define NOON 1893499200 /* on 2030-01-01 */
#define SLACK 60	/* seconds that a slow host may take */
#define FUTEX_WAIT_BITSET_ON_DATE (9 | 256)

#define CHECK_NEAR(actual, expected) CHECK(labs((long)((actual) - (expected))) <= SLACK)

/* On the hour, from a start before the boot. */
static const struct itimerspec hourly = { { HOUR, 0 }, { HOUR, 0 } };

static void set_date(time_t seconds)
{
	CHECK_OK(clock_settime(CLOCK_REALTIME, &(struct timespec){ seconds, 0 }));
}

static int start_timerfd(int flags, struct itimerspec setting)
{
	int fd = CHECK_OK(timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK));

	CHECK_OK(timerfd_settime(fd, flags, &setting, NULL));
	return fd;
}

static uint64_t expiries(int fd)
{
	uint64_t count = 0;

	CHECK(read(fd, &count, sizeof(count)) > 0 || errno == EAGAIN);
	return count;
}

static time_t seconds_left(int fd)
{
	struct itimerspec left;

	CHECK_OK(timerfd_gettime(fd, &left));
	return left.it_value.tv_sec;
}

static void every_reading_follows_the_date(void)
{
	uint64_t before_ns = monotonic_ns();
	struct timeval now;

	for (time_t date = NOON; date > NOON / 4; date -= NOON / 2) {
		CHECK_OK(settimeofday(&(struct timeval){ date, 0 }, NULL));
		CHECK_NEAR(time(NULL), date);
		CHECK_OK(gettimeofday(&now, NULL));
		CHECK_NEAR(now.tv_sec, date);
	}
	CHECK(monotonic_ns() - before_ns < SLACK * NS_PER_S);
	CHECK_ERRNO(clock_settime(CLOCK_MONOTONIC, &(struct timespec){ NOON, 0 }), EINVAL);
	CHECK_ERRNO(clock_settime(CLOCK_REALTIME, &(struct timespec){ 0, 0 }), EINVAL);
	CHECK_ERRNO(clock_settime(CLOCK_REALTIME, &(struct timespec){ NOON, -1 }), EINVAL);
}

static void a_timerfd_keeps_its_phase(void)
{
	set_date(NOON + 600);

	int fd = start_timerfd(TFD_TIMER_ABSTIME, hourly), relative = start_timerfd(0, hourly);

	CHECK_EQ(expiries(fd), NOON / HOUR);
	CHECK_NEAR(seconds_left(fd), 3000);
	set_date(NOON + 2 * HOUR + 1200);
	CHECK_NEAR(seconds_left(fd), 2400);
	set_date(NOON);
	CHECK_EQ(expiries(fd), 2);
	CHECK_NEAR(seconds_left(fd), 3 * HOUR);
	CHECK_NEAR(seconds_left(relative), HOUR);
}

static void setting_the_date_cancels_a_timerfd(void)
{
	const struct itimerspec later = { .it_value = { NOON + HOUR, 0 } };
	const int flags = TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET;
	uint64_t count;

	set_date(NOON);

	struct pollfd timer = { start_timerfd(flags, later), POLLIN, 0 };

	CHECK_EQ(poll(&timer, 1, 0), 0);
	set_date(NOON - HOUR);
	CHECK_EQ(poll(&timer, 1, 0), 1);
	CHECK_ERRNO(read(timer.fd, &count, sizeof(count)), ECANCELED);
	CHECK_ERRNO(read(timer.fd, &count, sizeof(count)), EAGAIN);
	set_date(NOON);
	CHECK_ERRNO(timerfd_settime(timer.fd, flags, &later, NULL), ECANCELED);
	CHECK_NEAR(seconds_left(timer.fd), HOUR);
}

static void a_posix_timer_keeps_its_phase(void)
{
	const struct timespec patience = { SLACK, 0 };
	struct itimerspec left;
	sigset_t alarm;
	timer_t timer;

	sigemptyset(&alarm);
	sigaddset(&alarm, SIGALRM);
	sigprocmask(SIG_BLOCK, &alarm, NULL);
	set_date(NOON + 600);
	CHECK_OK(timer_create(CLOCK_REALTIME, NULL, &timer));
	CHECK_OK(timer_settime(timer, TIMER_ABSTIME, &hourly, NULL));
	CHECK_EQ(sigtimedwait(&alarm, NULL, &patience), SIGALRM);
	CHECK_OK(timer_gettime(timer, &left));
	CHECK_NEAR(left.it_value.tv_sec, 3000);
	set_date(NOON + HOUR + 1200);
	CHECK_EQ(sigtimedwait(&alarm, NULL, &patience), SIGALRM);
	CHECK_OK(timer_gettime(timer, &left));
	CHECK_NEAR(left.it_value.tv_sec, 2400);
	CHECK_OK(timer_delete(timer));
}

static void sleep_for_date(time_t date)
{
	CHECK(!clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){ date, 0 }, NULL));
}

/* The C library would turn the date into a duration. */
static void wait_on_futex_for_date(time_t date)
{
	const int64_t deadline[2] = { date, 0 };
	int word = 0;

	CHECK_ERRNO(syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_ON_DATE, 0, deadline, NULL, ~0),
		    ETIMEDOUT);
}

static void poll_timerfd_for_date(time_t date)
{
	int fd = start_timerfd(TFD_TIMER_ABSTIME, (struct itimerspec){ .it_value = { date, 0 } });

	CHECK_EQ(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, -1), 1);
}

static void *go_back_and_then_forward(void *unused)
{
	usleep(50000);
	set_date(NOON - 24 * HOUR);
	usleep(400000);
	set_date(NOON + HOUR);
	return NULL;
}

/* The wait would end after 0.3 s by the first date, and after a day by the second. */
static void waits_follow_the_date(void)
{
	void (*const waits[])(time_t) = { sleep_for_date, wait_on_futex_for_date,
					  poll_timerfd_for_date };
	pthread_t setter;

	for (size_t i = 0; i < ARRAY_SIZE(waits); i++) {
		uint64_t before_ns = monotonic_ns();

		CHECK_OK(settimeofday(&(struct timeval){ NOON - 1, 700000 }, NULL));
		CHECK(!pthread_create(&setter, NULL, go_back_and_then_forward, NULL));
		waits[i](NOON);
		CHECK(time(NULL) >= NOON);
		CHECK(monotonic_ns() - before_ns < SLACK * NS_PER_S);
		pthread_join(setter, NULL);
	}
}

static const struct test_case cases[] = {
	CASE(every_reading_follows_the_date),
	CASE(a_timerfd_keeps_its_phase),
	CASE(setting_the_date_cancels_a_timerfd),
	CASE(a_posix_timer_keeps_its_phase),
	CASE(waits_follow_the_date),
};

int main(int argc, char **argv)
{
	struct utsname system;

	CHECK(!uname(&system) && strstr(system.release, "gauley"));
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
