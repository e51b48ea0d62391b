/* Tests that threads and futexes behave as on Linux. */
#include <sched.h>
#include <semaphore.h>
#include <sys/syscall.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

#define THREADS 8
#define ROUNDS 200
#define WAIT_NS (10 * NS_PER_MS)
#define FUTEX_WAIT 0

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t turn_passed = PTHREAD_COND_INITIALIZER;
static long turn;
static __thread long own;
static sem_t *semaphores;

static long join(pthread_t thread)
{
	void *result;

	CHECK_EQ(pthread_join(thread, &result), 0);
	return (long)result;
}

static void *take_turns(void *index)
{
	for (int round = 0; round < ROUNDS; round++) {
		pthread_mutex_lock(&lock);
		while (turn % THREADS != (long)index)
			pthread_cond_wait(&turn_passed, &lock);
		own += (long)index;
		turn++;
		pthread_cond_broadcast(&turn_passed);
		sched_yield();
		pthread_mutex_unlock(&lock);
	}
	return (void *)own;
}

static void threads_share_memory_but_not_their_own_variables(void)
{
	pthread_t threads[THREADS];

	for (int i = 0; i < THREADS; i++)
		threads[i] = start_thread(take_turns, i);
	for (int i = 0; i < THREADS; i++)
		CHECK_EQ(join(threads[i]), i * ROUNDS);
	CHECK(turn == THREADS * ROUNDS && !own);
}

static void a_futex_checks_its_word_and_times_out(void)
{
	struct timespec timeout = { 0, WAIT_NS };
	uint64_t start_ns = monotonic_ns();
	uint32_t word = 1;

	CHECK_ERRNO(syscall(SYS_futex, &word, FUTEX_WAIT, 2, NULL), EAGAIN);
	CHECK_ERRNO(syscall(SYS_futex, BAD_POINTER, FUTEX_WAIT, 1, NULL), EFAULT);
	CHECK_ERRNO(syscall(SYS_futex, (char *)&word + 1, FUTEX_WAIT, 1, NULL), EINVAL);
	CHECK_ERRNO(syscall(SYS_futex, &word, FUTEX_WAIT, 1, &timeout), ETIMEDOUT);
	CHECK(monotonic_ns() - start_ns >= WAIT_NS);
}

static void answer(void)
{
	for (int round = 0; round < ROUNDS; round++)
		CHECK(!sem_wait(&semaphores[0]) && !sem_post(&semaphores[1]));
}

static void a_futex_in_shared_memory_joins_processes(void)
{
	semaphores = map_anonymous(2 * sizeof(sem_t), MAP_SHARED);
	CHECK(!sem_init(&semaphores[0], true, 0) && !sem_init(&semaphores[1], true, 0));

	pid_t child = spawn(answer);

	for (int round = 0; round < ROUNDS; round++)
		CHECK(!sem_post(&semaphores[0]) && !sem_wait(&semaphores[1]));
	CHECK_EQ(outcome(child), 0);
}

static void note_signal(int number)
{
	own = number;
}

static void *await_signal(void *unused)
{
	sigset_t none;

	sigemptyset(&none);
	sigsuspend(&none);
	return (void *)own;
}

static void a_signal_finds_the_thread_that_takes_it(void)
{
	sigset_t all;

	signal(SIGUSR1, note_signal);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, NULL);

	pthread_t first = start_thread(await_signal, 0), second = start_thread(await_signal, 0);

	CHECK_EQ(pthread_kill(second, SIGUSR1), 0);
	CHECK_EQ(join(second), SIGUSR1);
	CHECK_OK(kill(getpid(), SIGUSR1));
	CHECK_EQ(join(first), SIGUSR1);
	CHECK(!own);
}

static void *spin(void *unused)
{
	for (;;)
		__asm__ volatile("");
	return NULL;
}

static void *sleep_for_ever(void *unused)
{
	wait_for_ever();
	return NULL;
}

static void *exit_with_5(void *unused)
{
	exit(5);
}

static void *exec_with_6(void *unused)
{
	execl("/bin/sh", "sh", "-c", "exit 6", NULL);
	exit(1);
}

static void *crash(void *unused)
{
	undefined_instruction();
	return NULL;
}

static int outcome_among_threads(void *(*function)(void *))
{
	pid_t child = CHECK_OK(fork());

	if (child)
		return outcome(child);
	start_thread(spin, 0);
	start_thread(sleep_for_ever, 0);
	join(start_thread(function, 0));
	_exit(1);
}

static void exit_exec_or_a_crash_in_one_thread_ends_all(void)
{
	CHECK_EQ(outcome_among_threads(exit_with_5), 5);
	CHECK_EQ(outcome_among_threads(exec_with_6), 6);
	CHECK_EQ(outcome_among_threads(crash), KILLED_BY(SIGILL));
}

static volatile int first_thread_lives = true; /* until the kernel clears it */

static void *outlive(void *unused)
{
	while (first_thread_lives)
		syscall(SYS_futex, &first_thread_lives, FUTEX_WAIT, true, NULL);
	_exit(9);
}

static void leave_a_thread_behind(void)
{
	start_thread(outlive, 0);
	syscall(SYS_set_tid_address, &first_thread_lives);
	syscall(SYS_exit, 9);
}

static void a_process_outlives_its_first_thread(void)
{
	CHECK_EQ(outcome(spawn(leave_a_thread_behind)), 9);
}

static const struct test_case cases[] = {
	CASE(threads_share_memory_but_not_their_own_variables),
	CASE(a_futex_checks_its_word_and_times_out),
	CASE(a_futex_in_shared_memory_joins_processes),
	CASE(a_signal_finds_the_thread_that_takes_it),
	CASE(exit_exec_or_a_crash_in_one_thread_ends_all),
	CASE(a_process_outlives_its_first_thread),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
