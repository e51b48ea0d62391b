/* Tests passing descriptors and credentials over sockets. The same cases also run on the host. */
#include <fcntl.h>

#include "tests/vm/guest/ready.h"
#include "tests/vm/guest/socket.h"

#define CHAIN_LINKS 300

struct received {
	ssize_t bytes;
	int flags;
	size_t count; /* the number of ints in the control data */
	struct {
		struct cmsghdr header;
		int data[4];
	} control;
};

static struct pair pair;
static int witness[2]; /* a pipe whose reader sees when its write end is finally closed */

static struct received receive(int fd, size_t capacity, int flags)
{
	struct received got = { 0 };
	char data[16];
	struct msghdr message = { .msg_iov = &(struct iovec){ data, sizeof(data) },
				  .msg_iovlen = 1,
				  .msg_control = &got.control,
				  .msg_controllen = CMSG_LEN(capacity * sizeof(int)) };

	got.bytes = CHECK_OK(recvmsg(fd, &message, flags));
	got.flags = message.msg_flags & MSG_CTRUNC;
	if (message.msg_controllen)
		got.count = (got.control.header.cmsg_len - CMSG_LEN(0)) / sizeof(int);
	return got;
}

static int receive_one(int fd)
{
	struct received got = receive(fd, 1, 0);

	CHECK(got.count == 1 && got.control.header.cmsg_type == SCM_RIGHTS);
	return got.control.data[0];
}

static void hand_over(int socket, int fd)
{
	CHECK_EQ(send_rights(socket, &fd, 1), 1);
	close(fd);
}

static void send_witness(int socket)
{
	CHECK_OK(pipe(witness));
	hand_over(socket, witness[1]);
}

/* Linux collects cycles only when some socket is closed, and does so in the background. */
static void await_witness(void)
{
	while (!(events_now(witness[0]) & POLLHUP)) {
		close(socket(AF_UNIX, SOCK_STREAM, 0));
		usleep(1000);
	}
}

static void a_file_arrives_with_its_position(void)
{
	const int types[] = { SOCK_STREAM, SOCK_DGRAM, SOCK_SEQPACKET };

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		int fd = CHECK_OK(creat("file", 0644));

		pair = pair_of(types[i]);
		CHECK_EQ(write(fd, "abc", 3), 3);
		hand_over(pair.near, fd);

		int peeked = receive(pair.far, 1, MSG_PEEK | MSG_CMSG_CLOEXEC).control.data[0];

		fd = receive_one(pair.far);
		CHECK(fd != peeked && fcntl(peeked, F_GETFD) == FD_CLOEXEC && !fcntl(fd, F_GETFD));
		CHECK_EQ(lseek(fd, 0, SEEK_CUR), 3);
	}
}

static void a_read_of_a_stream_ends_with_the_files(void)
{
	pair = pair_of(SOCK_STREAM);
	CHECK_EQ(write(pair.near, "ab", 2), 2);
	send_witness(pair.near);
	CHECK_EQ(write(pair.near, "cd", 2), 2);

	struct received first = receive(pair.far, 4, 0), second = receive(pair.far, 4, 0);

	CHECK(first.bytes == 3 && first.count == 1 && second.bytes == 2 && !second.count);
}

static void files_that_nobody_takes_are_closed(void)
{
	char byte;

	pair = pair_of(SOCK_STREAM);
	CHECK_OK(pipe(witness));
	CHECK_EQ(send_rights(pair.near, witness, 2), 1);
	close(witness[1]);
	CHECK_EQ(events_now(witness[0]), 0);

	struct received got = receive(pair.far, 1, 0);

	CHECK(got.count == 1 && got.flags == MSG_CTRUNC && events_now(witness[0]) == POLLHUP);
	send_witness(pair.near);
	CHECK_EQ(read(pair.far, &byte, 1), 1);
	CHECK_EQ(events_now(witness[0]), POLLHUP);
	send_witness(pair.near);
	close(pair.far);
	CHECK_EQ(events_now(witness[0]), POLLHUP);
}

static void wrong_descriptors_send_nothing(void)
{
	int many[SCM_MAX_FD + 1] = { 0 };

	pair = pair_of(SOCK_DGRAM);
	CHECK_OK(pipe(witness));
	CHECK_ERRNO(send_rights(pair.near, (int[]){ witness[1], 999 }, 2), EBADF);
	CHECK_ERRNO(send_rights(pair.near, many, SCM_MAX_FD + 1), EINVAL);
	close(witness[1]);
	CHECK(events_now(witness[0]) == POLLHUP && events_now(pair.far) == POLLOUT);
	CHECK_EQ(send_rights(pair.near, many, SCM_MAX_FD), 1);
}

static void a_cycle_lives_while_it_can_be_reached(void)
{
	struct pair first = pair_of(SOCK_STREAM), second = pair_of(SOCK_DGRAM);

	pair = pair_of(SOCK_STREAM);
	send_witness(first.near);
	CHECK_EQ(send_rights(second.near, &first.far, 1), 1);
	hand_over(pair.near, first.far);
	hand_over(first.near, second.far);
	close(first.near);
	close(second.near);
	pause_briefly();
	CHECK_EQ(events_now(witness[0]), 0);

	int fd = receive_one(pair.far);

	CHECK_EQ(events_now(fd) & POLLIN, POLLIN);
	CHECK_EQ(events_now(witness[0]), 0);
	close(fd);
	await_witness();
}

static void a_listener_that_waits_in_its_own_backlog_is_freed(void)
{
	struct name name = path_name("door");
	int listener = bound_to(name, SOCK_STREAM);

	CHECK_OK(listen(listener, 1));

	int caller = connected_to(name, SOCK_STREAM);

	send_witness(caller);
	hand_over(caller, listener);
	close(caller);
	await_witness();
}

/* No socket is closed explicitly afterwards, so the kernel must find the cycle by itself. */
static void make_cycle(void)
{
	struct pair cycle = pair_of(SOCK_STREAM);

	CHECK_EQ(send_rights(cycle.near, (int[]){ cycle.near, cycle.far }, 2), 1);
	CHECK_EQ(send_rights(cycle.far, (int[]){ cycle.near, cycle.far }, 2), 1);
}

static void make_cycles_and_die(void)
{
	for (int i = 0; i < 50; i++)
		make_cycle();
	raise(SIGKILL);
}

static void cycles_end_with_their_killed_owner(void)
{
	CHECK_EQ(outcome(spawn(make_cycles_and_die)), KILLED_BY(SIGKILL));
}

static void a_long_chain_is_freed(void)
{
	pair = pair_of(SOCK_STREAM);
	send_witness(pair.near);
	for (int i = 0; i < CHAIN_LINKS; i++) {
		struct pair next = pair_of(SOCK_STREAM);

		close(pair.near);
		hand_over(next.near, pair.far);
		pair = next;
	}
	CHECK_EQ(events_now(witness[0]), 0);
	close(pair.far);
	await_witness();
}

static void write_a_byte(void)
{
	CHECK_EQ(write(pair.near, "c", 1), 1);
}

static void credentials_tell_writers_apart(void)
{
	pair = pair_of(SOCK_STREAM);
	CHECK_OK(setsockopt(pair.far, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)));

	pid_t child = spawn(write_a_byte);

	CHECK_EQ(outcome(child), 0);
	write_a_byte();
	write_a_byte();

	struct received first = receive(pair.far, 3, 0), second = receive(pair.far, 3, 0);

	CHECK_EQ(first.control.header.cmsg_type, SCM_CREDENTIALS);
	CHECK(first.bytes == 1 && first.control.data[0] == child);
	CHECK(second.bytes == 2 && second.control.data[0] == getpid());
	CHECK_EQ(second.control.data[1], getuid());
}

static const struct test_case cases[] = {
	CASE(a_file_arrives_with_its_position),
	CASE(a_read_of_a_stream_ends_with_the_files),
	CASE(files_that_nobody_takes_are_closed),
	CASE(wrong_descriptors_send_nothing),
	CASE(a_cycle_lives_while_it_can_be_reached),
	CASE(a_listener_that_waits_in_its_own_backlog_is_freed),
	CASE(cycles_end_with_their_killed_owner),
	CASE(a_long_chain_is_freed),
	CASE(credentials_tell_writers_apart),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
