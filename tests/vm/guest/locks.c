/* Tests flock, POSIX and OFD locks. The same cases also run on the host's Linux. */
#include <fcntl.h>
#include <sys/file.h>

#include "tests/vm/guest/ready.h"

#define MODEL_BYTES 24
#define MODEL_ROUNDS 300

static int fd, ready[2];

static int open_file(void)
{
	return CHECK_OK(open("file", O_RDWR | O_CREAT, 0644));
}

static int lock(int file, int command, short type, off_t start, off_t bytes)
{
	return fcntl(file, command, &(struct flock){ type, SEEK_SET, start, bytes, 0 });
}

/* Returns the lock that would block an OFD write lock on this range. */
static struct flock blocking_lock(int prober, off_t start, off_t bytes)
{
	struct flock found = { F_WRLCK, SEEK_SET, start, bytes, 0 };

	CHECK_OK(fcntl(prober, F_OFD_GETLK, &found));
	return found;
}

static void signal_ready(void)
{
	CHECK_EQ(write(ready[1], "r", 1), 1);
}

static pid_t spawn_until_ready(void (*function)(void))
{
	CHECK_OK(pipe(ready));

	pid_t child = spawn(function);

	await(ready[0], POLLIN);
	return child;
}

static void a_flock_belongs_to_the_open_file(void)
{
	int first = open_file(), second = open_file(), copy = dup(first);

	CHECK(!flock(first, LOCK_SH) && !flock(second, LOCK_SH));
	CHECK_ERRNO(flock(second, LOCK_EX | LOCK_NB), EWOULDBLOCK);
	CHECK_OK(flock(copy, LOCK_EX | LOCK_NB));
	CHECK_OK(lock(second, F_SETLK, F_WRLCK, 0, 0));
	close(first);
	CHECK_ERRNO(flock(second, LOCK_SH | LOCK_NB), EWOULDBLOCK);
	close(copy);
	CHECK_OK(flock(second, LOCK_EX | LOCK_NB));
	CHECK(!flock(second, LOCK_UN) && !flock(open_file(), LOCK_EX | LOCK_NB));
	CHECK_ERRNO(flock(second, LOCK_SH | LOCK_EX), EINVAL);
}

static void try_the_parents_range(void)
{
	struct flock found = { .l_type = F_RDLCK };

	CHECK_ERRNO(lock(fd, F_SETLK, F_RDLCK, 19, 1), EAGAIN);
	CHECK_OK(lock(fd, F_SETLK, F_WRLCK, 20, 0));
	CHECK_OK(fcntl(fd, F_GETLK, &found));
	CHECK(found.l_type == F_WRLCK && found.l_start == 10 && found.l_len == 10);
	CHECK_EQ(found.l_pid, getppid());
}

static void a_posix_lock_belongs_to_the_process(void)
{
	int prober = open_file();

	fd = open_file();
	CHECK_OK(lock(fd, F_SETLK, F_WRLCK, 10, 5));
	CHECK_OK(lock(prober, F_SETLK, F_WRLCK, 12, 8));
	CHECK_EQ(outcome(spawn(try_the_parents_range)), 0);
	CHECK_EQ(blocking_lock(prober, 20, 0).l_type, F_UNLCK);
	CHECK_EQ(blocking_lock(prober, 0, 0).l_type, F_WRLCK);
	close(open_file());
	CHECK_EQ(blocking_lock(prober, 0, 0).l_type, F_UNLCK);
}

static void an_ofd_lock_outlives_other_descriptors(void)
{
	int prober = open_file();

	fd = open_file();
	CHECK_OK(lock(fd, F_OFD_SETLK, F_RDLCK, 5, 0));
	close(open_file());

	struct flock found = blocking_lock(prober, 0, 0);

	CHECK(found.l_type == F_RDLCK && found.l_start == 5 && !found.l_len && found.l_pid == -1);
	CHECK_ERRNO(lock(fd, F_SETLK, F_WRLCK, 0, 0), EAGAIN);
	CHECK_OK(lock(prober, F_OFD_SETLK, F_RDLCK, 0, 0));
	close(fd);
	CHECK_OK(lock(prober, F_OFD_SETLK, F_WRLCK, 0, 0));
}

static void check_against_model(int prober, const short *types)
{
	for (int first = 0, end; first < MODEL_BYTES; first = end) {
		for (end = first; end < MODEL_BYTES && types[end] == types[first];)
			end++;

		struct flock found = blocking_lock(prober, first, end - first);

		CHECK_EQ(found.l_type, types[first]);
		CHECK(found.l_start == first && found.l_len == end - first);
	}
}

static void ranges_split_and_join(void)
{
	int prober = open_file();
	short types[MODEL_BYTES];

	fd = open_file();
	srand(1);
	for (int i = 0; i < MODEL_BYTES; i++)
		types[i] = F_UNLCK;
	for (int round = 0; round < MODEL_ROUNDS; round++) {
		int start = rand() % MODEL_BYTES, bytes = 1 + rand() % MIN(8, MODEL_BYTES - start);
		short type = (short)(rand() % 3);

		CHECK_OK(lock(fd, F_SETLK, type, start, bytes));
		for (int i = start; i < start + bytes; i++)
			types[i] = type;
		check_against_model(prober, types);
	}
}

static void ranges_are_given_as_for_lseek(void)
{
	int prober = open_file();

	fd = open_file();
	CHECK(!ftruncate(fd, 100) && lseek(fd, 50, SEEK_SET) == 50);
	CHECK_OK(fcntl(fd, F_SETLK, &(struct flock){ F_WRLCK, SEEK_CUR, 0, -10, 0 }));
	CHECK_OK(fcntl(fd, F_SETLK, &(struct flock){ F_WRLCK, SEEK_END, -1, 1, 0 }));
	CHECK(blocking_lock(prober, 0, 50).l_start == 40 &&
	      blocking_lock(prober, 50, 0).l_start == 99);
	CHECK_ERRNO(lock(fd, F_SETLK, F_WRLCK, -1, 1), EINVAL);
	CHECK_ERRNO(lock(fd, F_SETLK, F_WRLCK, 1, -2), EINVAL);
	CHECK_ERRNO(lock(fd, F_SETLK, F_WRLCK, INT64_MAX, 2), EOVERFLOW);
	CHECK_ERRNO(lock(fd, F_SETLK, 3, 0, 0), EINVAL);
	CHECK_ERRNO(lock(open("file", O_RDONLY), F_SETLK, F_WRLCK, 0, 0), EBADF);
	CHECK_ERRNO(fcntl(fd, F_SETLK, BAD_POINTER), EFAULT);
}

static void hold_all_kinds_until_killed(void)
{
	fd = open_file();
	CHECK(!flock(fd, LOCK_EX) && !lock(fd, F_SETLK, F_WRLCK, 0, 1) &&
	      !lock(fd, F_OFD_SETLK, F_WRLCK, 1, 1));
	signal_ready();
	pause_briefly();
	raise(SIGKILL);
}

static void a_waiter_gets_what_a_killed_process_held(void)
{
	pid_t child = spawn_until_ready(hold_all_kinds_until_killed);

	fd = open_file();
	CHECK(!lock(fd, F_SETLKW, F_WRLCK, 0, 1) && !lock(fd, F_OFD_SETLKW, F_WRLCK, 1, 1));
	CHECK_OK(flock(fd, LOCK_EX));
	CHECK_EQ(outcome(child), KILLED_BY(SIGKILL));
}

/* Returns true if this process is the one that got EDEADLK. */
static bool want_the_other_byte(off_t other)
{
	bool refused = lock(fd, F_SETLKW, F_WRLCK, other, 1);

	CHECK(!refused || errno == EDEADLK);
	close(fd);
	return refused;
}

static void hold_one_and_want_the_other(void)
{
	CHECK_OK(lock(fd, F_SETLK, F_WRLCK, 1, 1));
	signal_ready();
	_exit(want_the_other_byte(0) ? 2 : 0);
}

static void one_of_two_is_told_of_a_deadlock(void)
{
	fd = open_file();
	CHECK_OK(lock(fd, F_SETLK, F_WRLCK, 0, 1));

	pid_t child = spawn_until_ready(hold_one_and_want_the_other);
	bool refused = want_the_other_byte(1);

	CHECK_EQ(outcome(child), refused ? 0 : 2);
}

static const struct test_case cases[] = {
	CASE(a_flock_belongs_to_the_open_file),
	CASE(a_posix_lock_belongs_to_the_process),
	CASE(an_ofd_lock_outlives_other_descriptors),
	CASE(ranges_split_and_join),
	CASE(ranges_are_given_as_for_lseek),
	CASE(a_waiter_gets_what_a_killed_process_held),
	CASE(one_of_two_is_told_of_a_deadlock),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
