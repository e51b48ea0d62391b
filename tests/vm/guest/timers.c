/* Tests POSIX timers, clocks and queued signals. It passes on Linux too. */
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/signalfd.h>
#include <sys/time.h>

#include "tests/vm/guest/child.h"

#define LONG_S 1000
#define PATIENCE_S 30
#define ATTEMPTS 10
#define AFTER_EXEC "--after-exec"

static sigset_t awaited;
static sem_t rung[2];

static siginfo_t take(void)
{
	siginfo_t info;

	CHECK_OK(sigwaitinfo(&awaited, &info));
	return info;
}

static bool nothing_is_pending(void)
{
	return sigtimedwait(&awaited, NULL, &(struct timespec){ 0 }) == -1 && errno == EAGAIN;
}

static timer_t create(clockid_t clock, int notify, int value)
{
	struct sigevent event = { .sigev_notify = notify,
				  .sigev_signo = SIGRTMIN,
				  .sigev_value.sival_int = value };
	timer_t timer;

	CHECK_OK(timer_create(clock, &event, &timer));
	return timer;
}

static void start(timer_t timer, long interval_ns, long value_ns)
{
	struct itimerspec setting = { { 0, interval_ns },
				      { value_ns / NS_PER_S, value_ns % NS_PER_S } };

	CHECK_OK(timer_settime(timer, 0, &setting, NULL));
}

static long seconds_left(timer_t timer)
{
	struct itimerspec setting;

	CHECK_OK(timer_gettime(timer, &setting));
	return setting.it_value.tv_sec + (setting.it_value.tv_nsec > 0);
}

static void a_timer_sends_its_value_once(void)
{
	timer_t timer = create(CLOCK_MONOTONIC, SIGEV_SIGNAL, 77);
	uint64_t start_ns = monotonic_ns();

	start(timer, 0, 20 * NS_PER_MS);

	siginfo_t info = take();

	CHECK(monotonic_ns() - start_ns >= 20 * NS_PER_MS);
	CHECK(info.si_signo == SIGRTMIN && info.si_code == SI_TIMER && info.si_int == 77);
	CHECK(!seconds_left(timer) && !timer_getoverrun(timer) && nothing_is_pending());
	CHECK_OK(timer_delete(timer));
}

static void missed_expiries_are_counted(void)
{
	timer_t timer = create(CLOCK_MONOTONIC, SIGEV_SIGNAL, 0);

	start(timer, NS_PER_MS, NS_PER_MS);
	usleep(30000);

	siginfo_t info = take();

	CHECK(info.si_overrun >= 25);
	CHECK_EQ(timer_getoverrun(timer), info.si_overrun);
}

static void absolute_times_go_by_the_timers_clock(void)
{
	timer_t timer = create(CLOCK_REALTIME, SIGEV_SIGNAL, 0);
	struct itimerspec setting = { .it_value.tv_sec = time(NULL) + LONG_S }, old;

	CHECK_OK(timer_settime(timer, TIMER_ABSTIME, &setting, NULL));
	CHECK(seconds_left(timer) > LONG_S / 2 && seconds_left(timer) <= LONG_S);
	setting.it_value.tv_sec = 1;
	CHECK_OK(timer_settime(timer, TIMER_ABSTIME, &setting, &old));
	CHECK(old.it_value.tv_sec > LONG_S / 2 && take().si_code == SI_TIMER);
}

static void a_silent_timer_only_counts_down(void)
{
	timer_t timer = create(CLOCK_MONOTONIC, SIGEV_NONE, 0);

	start(timer, 0, NS_PER_MS);
	usleep(5000);
	CHECK(!seconds_left(timer) && nothing_is_pending());
}

static void ring(union sigval value)
{
	sem_post(&rung[value.sival_int]);
}

static void timers_call_functions_in_threads(void)
{
	for (int i = 0; i < 2; i++) {
		struct sigevent event = { .sigev_notify = SIGEV_THREAD,
					  .sigev_notify_function = ring,
					  .sigev_value.sival_int = i };
		timer_t timer;

		CHECK_OK(sem_init(&rung[i], 0, 0));
		CHECK_OK(timer_create(CLOCK_MONOTONIC, &event, &timer));
		start(timer, NS_PER_MS, NS_PER_MS);
	}
	for (int i = 0; i < 6; i++)
		CHECK_OK(sem_wait(&rung[i % 2]));
}

static void spin_until_signalled(void)
{
	for (sigset_t pending = { 0 }; sigisemptyset(&pending);)
		sigpending(&pending);
}

static bool expires_in_a_sleep(timer_t timer)
{
	start(timer, 0, 100 * NS_PER_MS);
	usleep(150000);

	bool stopped = !seconds_left(timer);

	return !nothing_is_pending() || stopped;
}

/*
 * A stall of the host counts as CPU time in the guest, which can spoil an attempt, so this retries.
 */
static void processor_time_stands_still_in_a_sleep(void)
{
	struct itimerval profile = { .it_value.tv_usec = 1000 };
	clockid_t clock;

	CHECK_EQ(pthread_getcpuclockid(pthread_self(), &clock), 0);

	timer_t timer = create(clock, SIGEV_SIGNAL, 0);

	for (int attempts = 1; expires_in_a_sleep(timer); attempts++)
		CHECK(attempts < ATTEMPTS);
	spin_until_signalled();
	CHECK_EQ(take().si_signo, SIGRTMIN);
	CHECK_OK(setitimer(ITIMER_PROF, &profile, NULL));
	spin_until_signalled();
	CHECK_EQ(take().si_signo, SIGPROF);
}

static void a_child_has_no_timers_and_leaves_none(void)
{
	timer_t timer = create(CLOCK_MONOTONIC, SIGEV_SIGNAL, 0);
	pid_t child = CHECK_OK(fork());

	if (!child) {
		CHECK_ERRNO(timer_getoverrun(timer), EINVAL);
		for (int i = 0; i < 100; i++) {
			start(create(CLOCK_MONOTONIC, SIGEV_SIGNAL, i), NS_PER_MS, 1);
			CHECK_OK(sigqueue(getpid(), SIGRTMIN, (union sigval){ i }));
		}
		kill(getpid(), SIGKILL);
	}
	CHECK_EQ(outcome(child), KILLED_BY(SIGKILL));
}

static void exec_deletes_timers(void)
{
	pid_t child = CHECK_OK(fork());

	if (!child) {
		start(create(CLOCK_MONOTONIC, SIGEV_SIGNAL, 0), NS_PER_MS, NS_PER_MS);
		CHECK_OK(execl("/proc/self/exe", "timers", AFTER_EXEC, NULL));
	}
	CHECK_EQ(outcome(child), 0);
}

/* One signal may still be pending from before the exec. */
static int check_that_no_timer_runs(void)
{
	sigtimedwait(&awaited, NULL, &(struct timespec){ 0 });
	usleep(20000);
	CHECK(nothing_is_pending());
	return 0;
}

static void bad_timers_are_refused(void)
{
	struct sigevent event = { .sigev_notify = SIGEV_SIGNAL, .sigev_signo = 65 };
	struct itimerspec setting = { .it_value.tv_nsec = NS_PER_S };
	timer_t timer = create(CLOCK_MONOTONIC, SIGEV_NONE, 0), other;

	CHECK_ERRNO(timer_create(CLOCK_MONOTONIC, &event, &other), EINVAL);
	CHECK_ERRNO(timer_create(99, NULL, &other), EINVAL);
	CHECK_ERRNO(timer_settime(timer, 0, &setting, NULL), EINVAL);
	CHECK_ERRNO(timer_gettime(timer, BAD_POINTER), EFAULT);
	CHECK_OK(timer_delete(timer));
	CHECK_ERRNO(timer_gettime(timer, &setting), EINVAL);
}

static void real_time_signals_queue_in_order(void)
{
	int fd = CHECK_OK(signalfd(-1, &awaited, 0));
	struct signalfd_siginfo record;

	for (int i = 1; i <= 3; i++)
		CHECK_OK(sigqueue(getpid(), SIGRTMIN, (union sigval){ i }));
	for (int i = 1; i <= 2; i++) {
		siginfo_t info = take();

		CHECK(info.si_int == i && info.si_code == SI_QUEUE && info.si_pid == getpid());
	}
	CHECK_EQ(read(fd, &record, sizeof(record)), sizeof(record));
	CHECK(record.ssi_int == 3 && nothing_is_pending());
}

static void *take_one(void *unused)
{
	CHECK_OK(sigtimedwait(&awaited, NULL, &(struct timespec){ .tv_sec = PATIENCE_S }));
	return NULL;
}

/* The timers expire together, so both signals arrive before either thread runs. */
static void send_two_at_once(void)
{
	struct itimerspec setting = { 0 };

	CHECK_OK(clock_gettime(CLOCK_MONOTONIC, &setting.it_value));
	setting.it_value.tv_sec++;
	for (int i = 0; i < 2; i++)
		CHECK_OK(timer_settime(create(CLOCK_MONOTONIC, SIGEV_SIGNAL, i), TIMER_ABSTIME,
				       &setting, NULL));
}

static void two_waiting_threads_get_a_signal_each(void)
{
	pthread_t first = start_thread(take_one, 0), second = start_thread(take_one, 0);

	send_two_at_once();
	CHECK(!pthread_join(first, NULL) && !pthread_join(second, NULL));
}

static atomic_int handlers_begun;

static void await_the_other_handler(int number)
{
	handlers_begun++;
	for (int waited_s = 0; handlers_begun < 2; waited_s++) {
		if (waited_s == PATIENCE_S)
			abort();
		sleep(1);
	}
}

static void *handle_one(void *unused)
{
	CHECK_ERRNO(sigsuspend(&(sigset_t){ 0 }), EINTR);
	return NULL;
}

static void a_thread_in_its_handler_leaves_the_next_signal_to_another(void)
{
	signal(SIGRTMIN, await_the_other_handler);

	pthread_t first = start_thread(handle_one, 0), second = start_thread(handle_one, 0);

	send_two_at_once();
	CHECK(!pthread_join(first, NULL) && !pthread_join(second, NULL));
}

static const struct test_case cases[] = {
	CASE(a_timer_sends_its_value_once),
	CASE(missed_expiries_are_counted),
	CASE(absolute_times_go_by_the_timers_clock),
	CASE(a_silent_timer_only_counts_down),
	CASE(timers_call_functions_in_threads),
	CASE(processor_time_stands_still_in_a_sleep),
	CASE(a_child_has_no_timers_and_leaves_none),
	CASE(exec_deletes_timers),
	CASE(bad_timers_are_refused),
	CASE(real_time_signals_queue_in_order),
	CASE(two_waiting_threads_get_a_signal_each),
	CASE(a_thread_in_its_handler_leaves_the_next_signal_to_another),
};

int main(int argc, char **argv)
{
	sigemptyset(&awaited);
	sigaddset(&awaited, SIGRTMIN);
	sigaddset(&awaited, SIGPROF);
	CHECK_OK(sigprocmask(SIG_BLOCK, &awaited, NULL));
	if (argc > 1 && !strcmp(argv[1], AFTER_EXEC))
		return check_that_no_timer_runs();
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
