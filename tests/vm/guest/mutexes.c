/* Tests the rarer mutexes and futex operations that runtimes use. It passes on Linux too. */
#include <sys/syscall.h>

#include "tests/vm/guest/child.h"

#define FUTEX_WAIT 0
#define FUTEX_WAKE_OP 5
#define ADD_3_AND_WAKE_IF_WAS_5 0x10003005

static pthread_mutex_t *mutex;
static int count, ends[2];

static void make_mutex(int protocol, int robustness)
{
	pthread_mutexattr_t attributes;

	mutex = map_anonymous(sizeof(pthread_mutex_t), MAP_SHARED);
	CHECK(!pthread_mutexattr_init(&attributes) &&
	      !pthread_mutexattr_setpshared(&attributes, 1));
	CHECK_EQ(pthread_mutexattr_setprotocol(&attributes, protocol), 0);
	CHECK_EQ(pthread_mutexattr_setrobust(&attributes, robustness), 0);
	CHECK_EQ(pthread_mutex_init(mutex, &attributes), 0);
}

static void *count_under_the_lock(void *unused)
{
	for (int i = 0; i < 50; i++) {
		CHECK_EQ(pthread_mutex_lock(mutex), 0);

		int seen = count;

		usleep(100);
		count = seen + 1;
		CHECK_EQ(pthread_mutex_unlock(mutex), 0);
	}
	return NULL;
}

static void an_inheriting_mutex_excludes(void)
{
	make_mutex(PTHREAD_PRIO_INHERIT, PTHREAD_MUTEX_STALLED);

	pthread_t first = start_thread(count_under_the_lock, 0),
		  second = start_thread(count_under_the_lock, 0);

	CHECK(!pthread_join(first, NULL) && !pthread_join(second, NULL));
	CHECK_EQ(count, 100);
}

static void die_holding_the_lock(void)
{
	CHECK(!pthread_mutex_lock(mutex) && write(ends[1], "", 1) == 1);
	usleep(10000);
	kill(getpid(), SIGKILL);
}

static void a_robust_mutex_outlives_its_owner(void)
{
	CHECK_OK(pipe(ends));
	for (int protocol = PTHREAD_PRIO_NONE; protocol <= PTHREAD_PRIO_INHERIT; protocol++) {
		make_mutex(protocol, PTHREAD_MUTEX_ROBUST);

		pid_t child = spawn(die_holding_the_lock);

		CHECK_EQ(read(ends[0], &(char){ 0 }, 1), 1);
		CHECK_EQ(pthread_mutex_lock(mutex), EOWNERDEAD);
		CHECK(!pthread_mutex_consistent(mutex) && !pthread_mutex_unlock(mutex));
		CHECK_EQ(outcome(child), KILLED_BY(SIGKILL));
	}
}

static int second_word = 5;

static void *wait_on_second_word(void *unused)
{
	while (syscall(SYS_futex, &second_word, FUTEX_WAIT, 5, NULL))
		continue;
	return NULL;
}

static void a_futex_is_changed_and_woken_at_once(void)
{
	pthread_t thread = start_thread(wait_on_second_word, 0);
	int first_word = 0;

	while (!CHECK_OK(syscall(SYS_futex, &first_word, FUTEX_WAKE_OP, 1, 1, &second_word,
				 ADD_3_AND_WAKE_IF_WAS_5))) {
		second_word = 5;
		usleep(1000);
	}
	CHECK(second_word == 8 && !pthread_join(thread, NULL));
}

static const struct test_case cases[] = {
	CASE(an_inheriting_mutex_excludes),
	CASE(a_robust_mutex_outlives_its_owner),
	CASE(a_futex_is_changed_and_woken_at_once),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
