/* Tests epoll, eventfd, timerfd and signalfd. The same cases also run on the host's Linux. */
#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>

#include "tests/vm/guest/ready.h"

#define NESTED_SETS 5
#define SHORT_NS (5 * NS_PER_MS)

static int counter;

static uint64_t read_count(int fd)
{
	uint64_t count;

	CHECK_EQ(read(fd, &count, sizeof(count)), sizeof(count));
	return count;
}

static void add_one_later(void)
{
	pause_briefly();
	CHECK_OK(eventfd_write(counter, 1));
}

static void a_counter_adds_up_and_fills(void)
{
	int fd = CHECK_OK(eventfd(2, EFD_NONBLOCK | EFD_CLOEXEC));
	uint64_t count;

	CHECK_EQ(fcntl(fd, F_GETFD), FD_CLOEXEC);
	CHECK_OK(eventfd_write(fd, 3));
	CHECK_EQ(events_now(fd), POLLIN | POLLOUT);
	CHECK_ERRNO(read(fd, &count, 4), EINVAL);
	CHECK_EQ(read_count(fd), 5);
	CHECK_ERRNO(read(fd, &count, 8), EAGAIN);
	CHECK_EQ(events_now(fd), POLLOUT);
	CHECK_ERRNO(eventfd_write(fd, UINT64_MAX), EINVAL);
	CHECK_OK(eventfd_write(fd, UINT64_MAX - 1));
	CHECK_ERRNO(eventfd_write(fd, 1), EAGAIN);
	CHECK_EQ(events_now(fd), POLLIN);
	CHECK_ERRNO(eventfd(0, 2), EINVAL);
}

static void a_semaphore_gives_one_at_a_time(void)
{
	counter = CHECK_OK(eventfd(2, EFD_SEMAPHORE));

	pid_t child = spawn(add_one_later);

	for (int i = 0; i < 3; i++)
		CHECK_EQ(read_count(counter), 1);
	CHECK_EQ(events_now(counter), POLLOUT);
	CHECK_EQ(outcome(child), 0);
}

static void a_level_is_reported_while_it_holds(void)
{
	int ends[2];
	char byte;

	CHECK_OK(pipe(ends));

	int set = set_of(ends[0], EPOLLIN);

	CHECK_EQ(reported(set), 0);
	CHECK_EQ(write(ends[1], "a", 1), 1);
	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_EQ(read(ends[0], &byte, 1), 1);
	CHECK_EQ(reported(set), 0);
	close(ends[1]);
	CHECK_EQ(reported(set), EPOLLHUP);
}

static void an_edge_is_reported_once_for_each_arrival(void)
{
	int ends[2], other = CHECK_OK(eventfd(0, 0));
	char byte;

	CHECK_OK(pipe(ends));
	CHECK_EQ(write(ends[1], "ab", 2), 2);

	int set = set_of(ends[0], EPOLLIN | EPOLLET);

	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_EQ(read(ends[0], &byte, 1), 1);
	CHECK_OK(eventfd_write(other, 1));
	CHECK_EQ(reported(set), 0);
	CHECK_EQ(write(ends[1], "c", 1), 1);
	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_EQ(reported(set), 0);
	CHECK_OK(watch(set, EPOLL_CTL_MOD, ends[0], EPOLLIN | EPOLLET));
	CHECK_EQ(reported(set), EPOLLIN);
	close(ends[1]);
	CHECK_EQ(reported(set), EPOLLIN | EPOLLHUP);
	CHECK_EQ(reported(set), 0);
}

static void a_one_shot_waits_to_be_armed_again(void)
{
	int fd = CHECK_OK(eventfd(1, 0)), set = set_of(fd, EPOLLIN | EPOLLONESHOT);

	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_OK(eventfd_write(fd, 1));
	CHECK_EQ(reported(set), 0);
	CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, fd, EPOLLIN), EEXIST);
	CHECK_OK(watch(set, EPOLL_CTL_MOD, fd, EPOLLOUT));
	CHECK_EQ(reported(set), EPOLLOUT);
}

static void a_watch_lasts_as_long_as_its_file(void)
{
	int fd = CHECK_OK(eventfd(1, 0)), copy = dup(fd), set = set_of(fd, EPOLLIN);

	close(fd);
	CHECK_EQ(reported(set), EPOLLIN);
	CHECK_ERRNO(watch(set, EPOLL_CTL_DEL, copy, 0), ENOENT);
	close(copy);
	CHECK_EQ(reported(set), 0);
}

static void a_small_buffer_starves_nobody(void)
{
	struct epoll_event events[100];
	int set = CHECK_OK(epoll_create(1));
	uint64_t seen = 0;

	for (int i = 0; i < 40; i++)
		CHECK_OK(watch(set, EPOLL_CTL_ADD, eventfd(1, 0), EPOLLIN));
	for (int i = 0; i < 20; i++) {
		CHECK_EQ(epoll_wait(set, events, 2, 0), 2);
		seen |= BIT(events[0].data.fd % 64) | BIT(events[1].data.fd % 64);
	}
	CHECK_EQ(__builtin_popcountll(seen), 40);
	CHECK_EQ(epoll_wait(set, events, 100, 0), 40);
}

static void sets_nest_but_not_in_a_cycle(void)
{
	int sets[NESTED_SETS], top = NESTED_SETS - 1;
	struct epoll_event event;

	counter = CHECK_OK(eventfd(0, 0));
	for (int i = 0; i < NESTED_SETS; i++)
		sets[i] = set_of(i ? sets[i - 1] : counter, EPOLLIN | (i == top ? EPOLLET : 0));
	CHECK_ERRNO(watch(epoll_create1(0), EPOLL_CTL_ADD, sets[top], EPOLLIN), ELOOP);
	CHECK_ERRNO(watch(sets[0], EPOLL_CTL_ADD, sets[1], EPOLLIN), ELOOP);
	CHECK_EQ(events_now(sets[top]), 0);

	pid_t child = spawn(add_one_later);

	CHECK_EQ(epoll_wait(sets[top], &event, 1, -1), 1);
	CHECK_EQ(event.data.fd, sets[top - 1]);
	CHECK_EQ(outcome(child), 0);
	CHECK_EQ(reported(sets[top]), 0);
	CHECK_OK(eventfd_write(counter, 1));
	CHECK_EQ(reported(sets[top]), EPOLLIN);
	CHECK_EQ(events_now(sets[1]), POLLIN);
	read_count(counter);
	CHECK_EQ(events_now(sets[1]), 0);
}

static void epoll_refuses_what_is_wrong(void)
{
	int fd = CHECK_OK(eventfd(1, 0)), set = set_of(fd, EPOLLIN);
	struct epoll_event event;

	CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, creat("file", 0644), EPOLLIN), EPERM);
	CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, set, EPOLLIN), EINVAL);
	CHECK_ERRNO(watch(set, EPOLL_CTL_ADD, 999, EPOLLIN), EBADF);
	CHECK_ERRNO(watch(fd, EPOLL_CTL_ADD, set, EPOLLIN), EINVAL);
	CHECK_ERRNO(watch(set, 4, fd, EPOLLIN), EINVAL);
	CHECK_ERRNO(epoll_ctl(set, EPOLL_CTL_MOD, fd, BAD_POINTER), EFAULT);
	CHECK_ERRNO(epoll_wait(set, BAD_POINTER, 1, 0), EFAULT);
	CHECK_ERRNO(epoll_wait(set, &event, 0, 0), EINVAL);
	CHECK_ERRNO(epoll_wait(fd, &event, 1, 0), EINVAL);
	CHECK_ERRNO(epoll_create1(1), EINVAL);
	CHECK_OK(epoll_ctl(set, EPOLL_CTL_DEL, fd, NULL));
	CHECK_EQ(reported(set), 0);
}

static sigset_t block(int first, int second)
{
	sigset_t mask;

	sigemptyset(&mask);
	sigaddset(&mask, first);
	sigaddset(&mask, second);
	CHECK_OK(sigprocmask(SIG_BLOCK, &mask, NULL));
	return mask;
}

static void do_nothing(int number)
{
}

static void a_wait_ends_at_its_timeout_or_a_signal(void)
{
	int set = CHECK_OK(epoll_create1(0));
	struct timespec timeout = { 0, SHORT_NS };
	uint64_t start_ns = monotonic_ns();
	struct epoll_event event;
	sigset_t none;

	CHECK_EQ(epoll_wait(set, &event, 1, SHORT_NS / NS_PER_MS), 0);
	CHECK_EQ(syscall(SYS_epoll_pwait2, set, &event, 1, &timeout, NULL, 0), 0);
	CHECK(monotonic_ns() - start_ns >= 2 * SHORT_NS);
	signal(SIGUSR1, do_nothing);
	block(SIGUSR1, SIGUSR1);
	raise(SIGUSR1);
	sigemptyset(&none);
	CHECK_ERRNO(epoll_pwait(set, &event, 1, -1, &none), EINTR);
}

static void set_timer(int fd, int flags, uint64_t value_ns, long interval_ns)
{
	struct itimerspec setting = { { 0, interval_ns },
				      { value_ns / NS_PER_S, value_ns % NS_PER_S } };

	CHECK_OK(timerfd_settime(fd, flags, &setting, NULL));
}

static void a_timer_wakes_every_kind_of_wait(void)
{
	int fd = CHECK_OK(timerfd_create(CLOCK_MONOTONIC, 0));
	int set = set_of(set_of(fd, EPOLLIN), EPOLLIN);
	uint64_t start_ns = monotonic_ns();
	struct epoll_event event;
	fd_set readable;

	set_timer(fd, 0, SHORT_NS, 0);
	CHECK_EQ(read_count(fd), 1);
	set_timer(fd, 0, SHORT_NS, 0);
	CHECK_EQ(epoll_wait(set, &event, 1, -1), 1);
	set_timer(fd, TFD_TIMER_ABSTIME, monotonic_ns() + SHORT_NS, 0);
	FD_ZERO(&readable);
	FD_SET(fd, &readable);
	CHECK_EQ(select(fd + 1, &readable, NULL, NULL, NULL), 1);
	CHECK(monotonic_ns() - start_ns >= 3 * SHORT_NS);
	set_timer(fd, 0, 0, 0);
	CHECK_EQ(events_now(fd), 0);
}

static void a_timer_counts_the_beats_that_were_missed(void)
{
	int fd = CHECK_OK(timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK));
	int set = set_of(fd, EPOLLIN | EPOLLET);
	uint64_t start_ns = monotonic_ns() - 10 * SHORT_NS;
	struct epoll_event event;

	set_timer(fd, TFD_TIMER_ABSTIME, start_ns, SHORT_NS);
	CHECK_EQ(epoll_wait(set, &event, 1, -1), 1);
	pause_briefly();
	CHECK_EQ(reported(set), 0);

	uint64_t beats = read_count(fd);

	CHECK(beats > 10 && beats <= 1 + (monotonic_ns() - start_ns) / SHORT_NS);
	CHECK_EQ(epoll_wait(set, &event, 1, -1), 1);
}

static void a_timer_tells_what_is_left(void)
{
	int fd = CHECK_OK(timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK));
	struct itimerspec setting, wrong = { .it_value.tv_nsec = NS_PER_S };
	uint64_t count;

	set_timer(fd, TFD_TIMER_ABSTIME, (time(NULL) + 1000) * NS_PER_S, 7);
	CHECK_OK(timerfd_gettime(fd, &setting));
	CHECK(setting.it_value.tv_sec > 900 && setting.it_value.tv_sec <= 1000);
	CHECK_EQ(setting.it_interval.tv_nsec, 7);
	CHECK_ERRNO(read(fd, &count, 8), EAGAIN);
	CHECK_ERRNO(write(fd, &count, 8), EINVAL);
	CHECK_ERRNO(timerfd_settime(fd, 0, &wrong, NULL), EINVAL);
	CHECK_ERRNO(timerfd_gettime(eventfd(0, 0), &setting), EINVAL);
	CHECK_ERRNO(timerfd_create(CLOCK_PROCESS_CPUTIME_ID, 0), EINVAL);
	set_timer(fd, TFD_TIMER_ABSTIME, 1, 0);
	await(fd, POLLIN);
	CHECK_EQ(read_count(fd), 1);
}

static void signals_are_read_in_place_of_delivered(void)
{
	sigset_t mask = block(SIGUSR1, SIGUSR2);
	int fd = CHECK_OK(signalfd(-1, &mask, SFD_NONBLOCK));
	struct signalfd_siginfo records[3];

	CHECK_ERRNO(read(fd, records, sizeof(records)), EAGAIN);
	CHECK(!kill(getpid(), SIGUSR2) && !kill(getpid(), SIGUSR1));
	CHECK_ERRNO(read(fd, records, sizeof(records[0]) - 1), EINVAL);
	CHECK_EQ(read(fd, records, sizeof(records)), 2 * sizeof(records[0]));
	CHECK(records[0].ssi_signo == SIGUSR1 && records[1].ssi_signo == SIGUSR2);
	CHECK(records[0].ssi_code == SI_USER && records[0].ssi_pid == (unsigned)getpid());
	raise(SIGUSR1);
	CHECK_EQ(events_now(fd), POLLIN);
	sigdelset(&mask, SIGUSR1);
	CHECK_EQ(signalfd(fd, &mask, 0), fd);
	CHECK_EQ(events_now(fd), 0);
	CHECK_ERRNO(signalfd(eventfd(0, 0), &mask, 0), EINVAL);
}

static const struct test_case cases[] = {
	CASE(a_counter_adds_up_and_fills),	  CASE(a_semaphore_gives_one_at_a_time),
	CASE(a_level_is_reported_while_it_holds), CASE(an_edge_is_reported_once_for_each_arrival),
	CASE(a_one_shot_waits_to_be_armed_again), CASE(a_watch_lasts_as_long_as_its_file),
	CASE(a_small_buffer_starves_nobody),	  CASE(sets_nest_but_not_in_a_cycle),
	CASE(epoll_refuses_what_is_wrong),	  CASE(a_wait_ends_at_its_timeout_or_a_signal),
	CASE(a_timer_wakes_every_kind_of_wait),	  CASE(a_timer_counts_the_beats_that_were_missed),
	CASE(a_timer_tells_what_is_left),	  CASE(signals_are_read_in_place_of_delivered),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
