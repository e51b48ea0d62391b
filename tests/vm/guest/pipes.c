/* Tests that pipes, FIFOs, poll and select behave as on Linux. Run it in an empty directory. */
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "tests/vm/guest/child.h"

#define CAPACITY_BYTES (64 * KIB)
#define STREAM_BYTES 500000
#define RECORD_BYTES 3000
#define RECORDS 100
#define WAIT_MS 20

static int ends[2];

static int events_of(int fd)
{
	struct pollfd entry = { .fd = fd, .events = POLLIN | POLLOUT };

	CHECK_OK(poll(&entry, 1, 0));
	return entry.revents;
}

static void write_stream(void)
{
	static uint8_t bytes[STREAM_BYTES];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = i % 251;
	CHECK_EQ(write(ends[1], bytes, sizeof(bytes)), sizeof(bytes));
}

static void a_stream_arrives_in_order_and_ends(void)
{
	pid_t writer = spawn(write_stream);
	uint8_t bytes[777];
	size_t total = 0;

	close(ends[1]);
	for (ssize_t count; (count = CHECK_OK(read(ends[0], bytes, sizeof(bytes))));)
		for (ssize_t i = 0; i < count; i++)
			CHECK_EQ(bytes[i], total++ % 251);
	CHECK_EQ(total, STREAM_BYTES);
	CHECK_EQ(outcome(writer), 0);
}

static void write_records(void)
{
	char record[RECORD_BYTES];
	struct iovec halves[] = { { record, RECORD_BYTES / 2 }, { record, RECORD_BYTES / 2 } };

	memset(record, getpid(), sizeof(record));
	for (int i = 0; i < RECORDS; i++)
		CHECK_EQ(writev(ends[1], halves, 2), RECORD_BYTES);
}

static void small_writes_are_not_mixed(void)
{
	pid_t first = spawn(write_records), second = spawn(write_records);
	uint8_t record[RECORD_BYTES];

	for (int i = 0; i < 2 * RECORDS; i++) {
		CHECK_EQ(read(ends[0], record, sizeof(record)), sizeof(record));
		CHECK(all_bytes_are(record, sizeof(record), record[0]));
	}
	CHECK(!outcome(first) && !outcome(second));
}

static void a_nonblocking_pipe_never_waits(void)
{
	static char bytes[2 * CAPACITY_BYTES];
	int waiting;

	CHECK_OK(pipe2(ends, O_NONBLOCK));
	CHECK_ERRNO(read(ends[0], bytes, 1), EAGAIN);
	CHECK_EQ(write(ends[1], bytes, sizeof(bytes)), CAPACITY_BYTES);
	CHECK_ERRNO(write(ends[1], bytes, 1), EAGAIN);
	CHECK_EQ(events_of(ends[1]), 0);
	CHECK_EQ(read(ends[0], bytes, PIPE_BUF), PIPE_BUF);
	CHECK_EQ(events_of(ends[1]), POLLOUT);
	CHECK_OK(ioctl(ends[0], FIONREAD, &waiting));
	CHECK_EQ(waiting, CAPACITY_BYTES - PIPE_BUF);
}

static void bad_calls_lose_nothing(void)
{
	char byte, spare;
	struct iovec pieces[] = { { &byte, 1 }, { &spare, 1 } };

	CHECK_ERRNO(syscall(SYS_write, ends[1], BAD_POINTER, 1), EFAULT);
	CHECK_EQ(write(ends[1], "x", 1), 1);
	CHECK_ERRNO(syscall(SYS_read, ends[0], BAD_POINTER, 1), EFAULT);
	CHECK_ERRNO(lseek(ends[0], 0, SEEK_SET), ESPIPE);
	CHECK_ERRNO(pread(ends[0], &byte, 1, 0), ESPIPE);
	CHECK(readv(ends[0], pieces, 2) == 1 && byte == 'x');
	CHECK_ERRNO(pipe(BAD_POINTER), EFAULT);
	CHECK_EQ(dup(0), ends[1] + 1);
}

static void write_a_byte(void)
{
	CHECK_EQ(write(ends[1], "x", 1), 1);
}

static void writing_with_no_reader_raises_sigpipe(void)
{
	close(ends[0]);
	signal(SIGPIPE, SIG_DFL);
	CHECK_EQ(outcome(spawn(write_a_byte)), KILLED_BY(SIGPIPE));
	signal(SIGPIPE, SIG_IGN);
	CHECK_ERRNO(write(ends[1], "x", 1), EPIPE);
	CHECK_EQ(events_of(ends[1]), POLLOUT | POLLERR);
}

static void write_to_fifo(void)
{
	CHECK_EQ(write(CHECK_OK(open("fifo", O_WRONLY)), "hi", 2), 2);
}

static void a_fifo_waits_for_its_other_end(void)
{
	char text[8];

	CHECK_OK(mkfifo("fifo", 0600));
	CHECK_ERRNO(open("fifo", O_WRONLY | O_NONBLOCK), ENXIO);

	int fd = CHECK_OK(open("fifo", O_RDONLY | O_NONBLOCK));

	CHECK_EQ(events_of(fd), 0);
	close(fd);

	pid_t writer = spawn(write_to_fifo);

	fd = CHECK_OK(open("fifo", O_RDONLY));
	CHECK_EQ(read(fd, text, sizeof(text)), 2);
	CHECK_EQ(read(fd, text, sizeof(text)), 0);
	CHECK_EQ(outcome(writer), 0);
}

/* A program that reads commands from a FIFO reopens it after each hangup. */
static void a_fifo_hangs_up_only_on_readers_that_met_a_writer(void)
{
	CHECK_OK(mkfifo("commands", 0600));

	int old = CHECK_OK(open("commands", O_RDONLY | O_NONBLOCK));
	int writer = CHECK_OK(open("commands", O_WRONLY));
	int met = CHECK_OK(open("commands", O_RDONLY | O_NONBLOCK));

	close(writer);

	int new = CHECK_OK(open("commands", O_RDONLY | O_NONBLOCK));

	CHECK(events_of(old) == POLLHUP && events_of(met) == POLLHUP);
	CHECK_EQ(events_of(new), 0);
	close(CHECK_OK(open("commands", O_WRONLY)));
	CHECK_EQ(events_of(new), POLLHUP);
}

static void poll_times_out_and_wakes(void)
{
	struct pollfd entries[] = { { ends[0], POLLIN, 0 }, { -1, POLLIN, POLLIN } };
	uint64_t start_ns = monotonic_ns();

	CHECK_EQ(poll(entries, 2, WAIT_MS), 0);
	CHECK(monotonic_ns() - start_ns >= WAIT_MS * NS_PER_MS);

	pid_t writer = spawn(write_a_byte);

	CHECK_EQ(poll(entries, 2, -1), 1);
	CHECK(entries[0].revents == POLLIN && !entries[1].revents);
	CHECK_EQ(outcome(writer), 0);
	close(ends[1]);
	CHECK_EQ(events_of(ends[0]), POLLIN | POLLHUP);
	CHECK_EQ(events_of(ends[1]), POLLNVAL);
	CHECK_ERRNO(poll(BAD_POINTER, 1, 0), EFAULT);
}

static void select_times_out_and_wakes(void)
{
	struct timespec timeout = { .tv_nsec = WAIT_MS * NS_PER_MS };
	fd_set readable, writable;

	FD_ZERO(&readable);
	FD_SET(ends[0], &readable);
	CHECK_EQ(syscall(SYS_pselect6, ends[1], &readable, NULL, NULL, &timeout, NULL), 0);
	CHECK(!FD_ISSET(ends[0], &readable) && !timeout.tv_nsec);
#ifdef SYS_select
	struct kernel_timeval older = { .tv_usec = WAIT_MS * 1000 };

	CHECK(!syscall(SYS_select, 0, NULL, NULL, NULL, &older) && !older.tv_usec);
#endif

	pid_t writer = spawn(write_a_byte);

	FD_SET(ends[0], &readable);
	CHECK_EQ(select(ends[1], &readable, NULL, NULL, NULL), 1);
	CHECK_EQ(outcome(writer), 0);
	FD_SET(ends[1], &readable);
	writable = readable;
	CHECK_EQ(select(ends[1] + 1, &readable, &writable, NULL, NULL), 2);
	CHECK(FD_ISSET(ends[0], &readable) && FD_ISSET(ends[1], &writable));
	close(ends[0]);
	CHECK_ERRNO(select(ends[1], &readable, NULL, NULL, NULL), EBADF);
}

static volatile sig_atomic_t signals_taken;

static void count_signal(int number)
{
	signals_taken++;
}

static void ppoll_and_pselect_unblock_only_while_they_wait(void)
{
	sigset_t blocked, none;

	signal(SIGUSR1, count_signal);
	sigemptyset(&none);
	sigfillset(&blocked);
	sigprocmask(SIG_SETMASK, &blocked, NULL);
	raise(SIGUSR1);
	CHECK_ERRNO(ppoll(NULL, 0, NULL, &none), EINTR);
	raise(SIGUSR1);
	CHECK_EQ(signals_taken, 1);
	CHECK_ERRNO(pselect(0, NULL, NULL, NULL, NULL, &none), EINTR);
	CHECK_EQ(signals_taken, 2);
}

static const struct test_case cases[] = {
	CASE(a_stream_arrives_in_order_and_ends),
	CASE(small_writes_are_not_mixed),
	CASE(a_nonblocking_pipe_never_waits),
	CASE(bad_calls_lose_nothing),
	CASE(writing_with_no_reader_raises_sigpipe),
	CASE(a_fifo_waits_for_its_other_end),
	CASE(a_fifo_hangs_up_only_on_readers_that_met_a_writer),
	CASE(poll_times_out_and_wakes),
	CASE(select_times_out_and_wakes),
	CASE(ppoll_and_pselect_unblock_only_while_they_wait),
};

int main(int argc, char **argv)
{
	CHECK_OK(pipe(ends));
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
