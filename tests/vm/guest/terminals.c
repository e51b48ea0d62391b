/* Tests pseudo-terminals. The same cases also run on the host's Linux. */
#include <fcntl.h>
#include <pty.h>
#include <sys/stat.h>
#include <termios.h>
#include <utmp.h>

#include "tests/vm/guest/ready.h"

#define LARGE_BYTES (200 * KIB)
#define LINUX_TCGETS2 0x802c542a

static int master, slave;
static char buffer[LARGE_BYTES];

static void open_pair(bool raw)
{
	struct termios settings;

	CHECK_OK(openpty(&master, &slave, NULL, NULL, NULL));
	CHECK_OK(tcgetattr(slave, &settings));
	if (raw)
		cfmakeraw(&settings);
	CHECK_OK(tcsetattr(master, TCSANOW, &settings));
}

static void say(int fd, const char *text)
{
	CHECK_EQ(write(fd, text, strlen(text)), strlen(text));
}

static void read_all(int fd, size_t bytes)
{
	for (size_t done = 0; done < bytes;)
		done += CHECK_OK(read(fd, buffer + done, bytes - done));
}

static void hear(int fd, const char *text)
{
	read_all(fd, strlen(text));
	CHECK(!memcmp(buffer, text, strlen(text)));
}

static void a_slave_has_a_name_while_its_master_is_open(void)
{
	struct stat status;

	master = CHECK_OK(posix_openpt(O_RDWR | O_NOCTTY));

	const char *name = ptsname(master);

	CHECK(name && !stat(name, &status) && S_ISCHR(status.st_mode));
	CHECK_ERRNO(open(name, O_RDWR | O_NOCTTY), EIO);
	CHECK(!grantpt(master) && !unlockpt(master));
	CHECK_EQ(events_now(master), POLLOUT);
	slave = CHECK_OK(ioctl(master, TIOCGPTPEER, O_RDWR | O_NOCTTY));
	CHECK(isatty(master) && !strcmp(ttyname(slave), name));
	CHECK_OK(ioctl(slave, (int)LINUX_TCGETS2, buffer));
	close(master);
	CHECK_ERRNO(stat(name, &status), ENOENT);
	sprintf(buffer, "/proc/self/fd/%d", slave);
	CHECK_ERRNO(open(buffer, O_RDWR | O_NOCTTY), EIO);
}

static void lines_are_edited_and_echoed(void)
{
	int bytes;

	open_pair(false);
	say(master, "ab\177c\r");
	hear(slave, "ac\n");
	hear(master, "ab\b \bc\r\n");
	say(slave, "out\n");
	await(master, POLLIN);
	CHECK(!ioctl(master, FIONREAD, &bytes) && bytes > 0);
	hear(master, "out\r\n");
	say(master, "\4");
	CHECK_EQ(read(slave, buffer, 1), 0);
}

static void write_much(int fd)
{
	for (size_t i = 0; i < LARGE_BYTES; i++)
		buffer[i] = (char)(i % 251);
	CHECK_EQ(write(fd, buffer, LARGE_BYTES), LARGE_BYTES);
}

static void read_much(int fd)
{
	memset(buffer, 0, LARGE_BYTES);
	read_all(fd, LARGE_BYTES);
	for (size_t i = 0; i < LARGE_BYTES; i++)
		CHECK_EQ(buffer[i], (char)(i % 251));
}

static void read_and_answer(void)
{
	read_much(slave);
	write_much(slave);
}

static void no_byte_is_lost_either_way(void)
{
	open_pair(true);

	pid_t child = spawn(read_and_answer);

	write_much(master);
	read_much(master);
	CHECK_EQ(outcome(child), 0);
}

static void the_master_reads_the_rest_after_the_slave_closes(void)
{
	open_pair(true);
	CHECK_EQ(write(slave, buffer, 4000), 4000);
	CHECK_OK(tcdrain(slave));
	close(slave);
	read_all(master, 4000);
	CHECK_EQ(events_now(master), POLLOUT | POLLHUP);
	CHECK_ERRNO(read(master, buffer, 1), EIO);
	slave = CHECK_OK(open(ptsname(master), O_RDWR | O_NOCTTY));
	CHECK_EQ(events_now(master), POLLOUT);
}

static void the_slave_is_hung_up_when_the_master_closes(void)
{
	struct termios settings;

	open_pair(false);

	int set = set_of(slave, EPOLLIN | EPOLLET);

	close(master);
	CHECK_EQ(reported(set), EPOLLIN | EPOLLERR | EPOLLHUP);
	CHECK_EQ(read(slave, buffer, 1), 0);
	CHECK_ERRNO(write(slave, "x", 1), EIO);
	CHECK_ERRNO(tcgetattr(slave, &settings), EIO);
}

static void on_resize(int number)
{
	if (write(1, "resized", strlen("resized")) < 0)
		_exit(1);
}

static void log_in(void)
{
	signal(SIGWINCH, on_resize);
	signal(SIGINT, SIG_DFL);
	signal(SIGHUP, SIG_DFL);
	close(master);
	CHECK_OK(login_tty(slave));
	say(CHECK_OK(open("/dev/tty", O_WRONLY)), "in");
	wait_for_ever();
}

static pid_t start_session(void)
{
	open_pair(false);

	pid_t child = spawn(log_in);

	close(slave);
	hear(master, "in");
	CHECK(tcgetpgrp(master) == child && tcgetsid(master) == child);
	return child;
}

static void a_session_gets_its_terminals_signals(void)
{
	pid_t child = start_session();

	CHECK_OK(ioctl(master, TIOCSWINSZ, &(struct winsize){ .ws_row = 1, .ws_col = 2 }));
	hear(master, "resized");
	say(master, "\3");
	CHECK_EQ(outcome(child), KILLED_BY(SIGINT));
	close(master);
	child = start_session();
	close(master);
	CHECK_EQ(outcome(child), KILLED_BY(SIGHUP));
}

static void packets_begin_with_a_status(void)
{
	open_pair(true);
	CHECK_OK(ioctl(master, TIOCPKT, &(int){ 1 }));
	say(slave, "p");
	CHECK_EQ(read(master, buffer, 9), 2);
	CHECK(buffer[0] == TIOCPKT_DATA && buffer[1] == 'p');
}

static void a_flush_takes_only_its_own_ends_input(void)
{
	open_pair(true);
	say(master, "in");
	say(slave, "lost");
	await(slave, POLLIN);
	await(master, POLLIN);
	CHECK_OK(tcflush(master, TCIOFLUSH));
	CHECK_EQ(events_now(master), POLLOUT);
	CHECK_EQ(events_now(slave), POLLIN | POLLOUT);
	say(slave, "out");
	await(master, POLLIN);
	CHECK_OK(tcflush(slave, TCIOFLUSH));
	CHECK_EQ(events_now(slave), POLLOUT);
	CHECK_EQ(events_now(master), POLLIN | POLLOUT);
	hear(master, "out");
	CHECK_ERRNO(tcflush(master, 3), EINVAL);
}

static void what_the_slave_wrote_counts_as_sent(void)
{
	int bytes;

	open_pair(false);
	say(slave, "out");
	await(master, POLLIN);
	CHECK(!ioctl(slave, TIOCOUTQ, &bytes) && !bytes);
	say(master, "\3\r");
	hear(slave, "\n");
	hear(master, "out^C");
}

static const struct test_case cases[] = {
	CASE(a_slave_has_a_name_while_its_master_is_open),
	CASE(lines_are_edited_and_echoed),
	CASE(no_byte_is_lost_either_way),
	CASE(the_master_reads_the_rest_after_the_slave_closes),
	CASE(the_slave_is_hung_up_when_the_master_closes),
	CASE(a_session_gets_its_terminals_signals),
	CASE(packets_begin_with_a_status),
	CASE(a_flush_takes_only_its_own_ends_input),
	CASE(what_the_slave_wrote_counts_as_sent),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
