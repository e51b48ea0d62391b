/* Changing the user and groups, as daemons do. Start it as root. It also passes on Linux. */
#include <grp.h>
#include <signal.h>
#include <sys/auxv.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/vm/guest/check.h"

#define USER 1000
#define GROUP 70000 /* more than 16 bits */

static void check_uids(uid_t real, uid_t effective, uid_t saved)
{
	uid_t ids[3];

	CHECK_OK(getresuid(&ids[0], &ids[1], &ids[2]));
	CHECK(ids[0] == real && ids[1] == effective && ids[2] == saved);
	CHECK(getuid() == real && geteuid() == effective);
}

static void drop_root(void)
{
	CHECK(!setgroups(2, (gid_t[]){ 5, 6 }) && !setgid(GROUP) && !setuid(USER));
}

static void root_can_be_lent_and_taken_back(void)
{
	CHECK_OK(seteuid(USER));
	check_uids(0, USER, 0);
	CHECK_OK(setuid(0));
	check_uids(0, 0, 0);
	CHECK_OK(setreuid(-1, USER));
	check_uids(0, USER, USER);
	CHECK_OK(setreuid(-1, 0));
	check_uids(0, 0, USER);
	CHECK_OK(setreuid(USER, USER));
	CHECK_ERRNO(seteuid(0), EPERM);
}

static void root_that_is_given_up_is_gone(void)
{
	gid_t groups[2];

	drop_root();
	check_uids(USER, USER, USER);
	CHECK(getgid() == GROUP && getegid() == GROUP);
	CHECK(getgroups(0, NULL) == 2 && getgroups(2, groups) == 2 && groups[1] == 6);
	CHECK_ERRNO(getgroups(1, groups), EINVAL);
	CHECK_ERRNO(setuid(0), EPERM);
	CHECK_ERRNO(setgid(0), EPERM);
	CHECK_ERRNO(setresuid(-1, -1, 0), EPERM);
}

static void files_and_signals_name_the_user(void)
{
	char path[] = "/tmp/usersXXXXXX";
	struct stat status;
	siginfo_t info;
	sigset_t all;

	drop_root();
	CHECK(mkdtemp(path) && !stat(path, &status) && !rmdir(path));
	CHECK(status.st_uid == USER && status.st_gid == GROUP);
	sigfillset(&all);
	CHECK(!sigprocmask(SIG_BLOCK, &all, NULL) && !kill(getpid(), SIGUSR1));
	CHECK(sigwaitinfo(&all, &info) == SIGUSR1 && info.si_uid == USER);
}

static void check_ucred(const struct ucred *peer, pid_t pid)
{
	CHECK(peer->pid == pid && peer->uid == USER && peer->gid == GROUP);
}

/* The client has exited by the time that the server asks. */
static void a_server_learns_its_clients_user(void)
{
	struct sockaddr_un name = { AF_UNIX, "\0users" };
	int listener = socket(AF_UNIX, SOCK_STREAM, 0);
	struct ucred peer;
	socklen_t bytes = sizeof(peer);
	char byte, control[CMSG_SPACE(sizeof(peer))] __attribute__((aligned(8))) = { 0 };
	struct msghdr message = { .msg_iov = &(struct iovec){ &byte, 1 },
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = sizeof(control) };

	CHECK(!bind(listener, (void *)&name, sizeof(name)) && !listen(listener, 1));

	pid_t pid = fork();

	if (!pid) {
		int client = socket(AF_UNIX, SOCK_STREAM, 0);

		drop_root();
		_exit(connect(client, (void *)&name, sizeof(name)) || write(client, "", 1) != 1);
	}
	CHECK_EQ(waitpid(pid, NULL, 0), pid);

	int server = CHECK_OK(accept(listener, NULL, NULL));

	CHECK_OK(getsockopt(server, SOL_SOCKET, SO_PEERCRED, &peer, &bytes));
	check_ucred(&peer, pid);
	CHECK_OK(setsockopt(server, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)));
	CHECK_EQ(recvmsg(server, &message, 0), 1);
	check_ucred((void *)CMSG_DATA(control), pid);
}

static void a_new_program_keeps_the_user(void)
{
	drop_root();
	execl("/proc/self/exe", "users", "started", NULL);
	FAIL("cannot start itself");
}

static const struct test_case cases[] = {
	CASE(root_can_be_lent_and_taken_back), CASE(root_that_is_given_up_is_gone),
	CASE(files_and_signals_name_the_user), CASE(a_server_learns_its_clients_user),
	CASE(a_new_program_keeps_the_user),
};

/* Each case runs in a child, since it cannot become root again. */
int main(int argc, char **argv)
{
	struct stat status;
	int wait_status;

	if (argc > 1) {
		CHECK(getauxval(AT_UID) == USER && getauxval(AT_EGID) == GROUP);
		CHECK(!stat("/proc/self", &status) && status.st_uid == USER);
		return 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		if (!fork()) {
			cases[i].run();
			exit(0);
		}
		CHECK(wait(&wait_status) > 0 && !wait_status);
	}
	return 0;
}
