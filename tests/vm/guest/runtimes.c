/*
 * Tests what language runtimes query and set in their own process. It passes on Linux too, with or
 * without root. Run it in an empty directory.
 */
#include <dirent.h>
#include <fcntl.h>
#include <sched.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/xattr.h>

#include "tests/vm/guest/ready.h"

#define FUTEX_WAIT 0

static char text[64 * KIB];
static int ends[2];

static size_t read_text(const char *path)
{
	int fd = CHECK_OK(open(path, O_RDONLY));
	size_t bytes = 0;

	for (ssize_t count; (count = CHECK_OK(read(fd, text + bytes, sizeof(text) - 1 - bytes)));)
		bytes += count;
	text[bytes] = '\0';
	close(fd);
	return bytes;
}

static ssize_t write_text(const char *path, const char *words)
{
	return write(CHECK_OK(open(path, O_WRONLY)), words, strlen(words));
}

static long status_field(const char *label)
{
	read_text("/proc/self/status");
	CHECK(strstr(text, label));
	return strtol(strstr(text, label) + strlen(label), NULL, 10);
}

static void *wait_for_a_byte(void *unused)
{
	char byte;

	CHECK_EQ(read(ends[0], &byte, 1), 1);
	return NULL;
}

static void maps_names_files_and_the_stack(void)
{
	int fd = CHECK_OK(open("two\nlines", O_RDWR | O_CREAT, 0644));
	char *file = CHECK_OK(mmap(NULL, PAGE_BYTES, PROT_READ, MAP_SHARED, fd, 2 * PAGE_BYTES));
	char expected[64], *line;
	uintptr_t start, end;

	read_text("/proc/self/maps");
	snprintf(expected, sizeof(expected), "%lx-%lx r--s 00002000 ", (long)file,
		 (long)file + PAGE_BYTES);
	line = strstr(text, expected);
	CHECK(line && !strncmp(strchr(line, '\n') - 13, "/two\\012lines", 13));
	line = strstr(text, " [stack]\n");
	CHECK(line);
	start = strtoul((char *)memrchr(text, '\n', line - text) + 1, &line, 16);
	end = strtoul(line + 1, NULL, 16);
	CHECK(start < (uintptr_t)expected && (uintptr_t)expected < end);
}

static void another_process_shows_its_arguments_and_environment(void)
{
	char long_argument[3 * PAGE_BYTES] = "", path[32];
	pid_t child;

	memset(long_argument, 'a', sizeof(long_argument) - 1);
	CHECK_OK(pipe(ends));
	child = CHECK_OK(fork());
	if (!child) {
		dup2(ends[1], 1);
		execle("/bin/sh", "sh", "-c", "echo; kill -STOP $$", long_argument, NULL,
		       (char *[]){ "A=1", "B=", NULL });
	}
	wait_for_a_byte(NULL);
	snprintf(path, sizeof(path), "/proc/%d/environ", child);
	CHECK(read_text(path) == 7 && !memcmp(text, "A=1\0B=", 7));
	snprintf(path, sizeof(path), "/proc/%d/cmdline", child);
	CHECK(read_text(path) == 26 + sizeof(long_argument) && !strcmp(text + 26, long_argument));
	end_child(child);
}

static void status_and_auxv_describe_the_process(void)
{
	const unsigned long page_size[] = { AT_PAGESZ, PAGE_BYTES };
	long resident_kib = status_field("\nVmRSS:");

	CHECK(status_field("\nPid:") == getpid() && status_field("\nPPid:") == getppid());
	CHECK(!status_field("\nTracerPid:") && status_field("\nThreads:") == 1);
	memset(map_anonymous(8 * MIB, MAP_PRIVATE), 1, 8 * MIB);
	CHECK(status_field("\nVmRSS:") > resident_kib + 4096);
	CHECK(memmem(text, read_text("/proc/self/auxv"), page_size, sizeof(page_size)));
	CHECK(realpath("/proc/self/cwd", text) && !strcmp(text, getcwd(NULL, 0)));
	CHECK(read_text("/sys/devices/system/cpu/online") && text[0] == '0');
	CHECK(read_text("/proc/stat") && strstr(text, "\ncpu0 "));
}

static int count_threads(void)
{
	DIR *dir = opendir("/proc/self/task");
	int count = 0;

	for (struct dirent *entry; (entry = readdir(dir));)
		count += entry->d_name[0] != '.';
	closedir(dir);
	return count;
}

static void threads_have_names_of_their_own(void)
{
	pthread_t thread;

	CHECK_OK(pipe(ends));
	CHECK_OK(prctl(PR_SET_NAME, "first"));
	thread = start_thread(wait_for_a_byte, 0);
	CHECK(!pthread_getname_np(thread, text, 16) && !strcmp(text, "first"));
	CHECK_EQ(pthread_setname_np(thread, "second"), 0);
	CHECK(!pthread_getname_np(thread, text, 16) && !strcmp(text, "second"));
	CHECK(read_text("/proc/self/comm") && !strcmp(text, "first\n"));
	CHECK_EQ(count_threads(), 2);
	CHECK(write(ends[1], "", 1) == 1 && !pthread_join(thread, NULL));
	while (count_threads() != 1)
		sched_yield();
}

static void check_inherited_settings(void)
{
	struct rlimit limit;

	CHECK(read_text("/proc/self/oom_score_adj") && !strcmp(text, "1000\n"));
	CHECK(getpriority(PRIO_PROCESS, 0) == 19 &&
	      syscall(SYS_sched_getscheduler, 0) == SCHED_BATCH);
	CHECK_EQ(prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0), 1);
	CHECK(!getrlimit(RLIMIT_NOFILE, &limit) && limit.rlim_cur == 100 && limit.rlim_max == 200);
}

static void settings_are_kept_and_inherited(void)
{
	CHECK_ERRNO(write_text("/proc/self/oom_score_adj", "1001"), EINVAL);
	CHECK_ERRNO(write_text("/proc/self/oom_score_adj", "1x"), EINVAL);
	CHECK_OK(write_text("/proc/self/oom_score_adj", " 1000\n"));
	CHECK_ERRNO(setrlimit(RLIMIT_NOFILE, (&(struct rlimit){ 200, 100 })), EINVAL);
	CHECK_ERRNO(setrlimit(RLIMIT_NOFILE, (&(struct rlimit){ 100, RLIM_INFINITY })), EPERM);
	CHECK_OK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 100, 200 }));
	CHECK_OK(setpriority(PRIO_PROCESS, 0, 99));
	CHECK_OK(syscall(SYS_sched_setscheduler, 0, SCHED_BATCH, &(int){ 0 }));
	CHECK_OK(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
	CHECK_EQ(outcome(spawn(check_inherited_settings)), 0);
}

static void scheduling_calls_check_their_arguments(void)
{
	struct timespec turn;
	cpu_set_t set;
	int priority = 1;

	CHECK(sched_get_priority_min(SCHED_FIFO) == 1 && sched_get_priority_max(SCHED_RR) == 99);
	CHECK(!sched_get_priority_min(SCHED_OTHER) && !sched_get_priority_max(SCHED_IDLE));
	CHECK_ERRNO(sched_get_priority_max(99), EINVAL);
	CHECK_ERRNO(syscall(SYS_sched_setscheduler, 0, SCHED_OTHER, &priority), EINVAL);
	CHECK_ERRNO(syscall(SYS_sched_setscheduler, 0, SCHED_FIFO, &(int){ 0 }), EINVAL);
	CHECK_ERRNO(syscall(SYS_sched_setparam, 0, &priority), EINVAL);
	CHECK_ERRNO(syscall(SYS_sched_getparam, INT32_MAX, &priority), ESRCH);
	CHECK(!syscall(SYS_sched_getparam, 0, &priority) && !priority);
	CHECK_OK(sched_rr_get_interval(0, &turn));
	CHECK(!sched_getaffinity(0, sizeof(set), &set) && CPU_ISSET(sched_getcpu(), &set));
	CHECK_OK(sched_setaffinity(0, sizeof(set), &set));
	CPU_ZERO(&set);
	CHECK_ERRNO(sched_setaffinity(0, sizeof(set), &set), EINVAL);
	CHECK(CHECK_OK(syscall(SYS_membarrier, 0, 0)) & 8);
}

static void ids_can_be_set_to_what_they_are(void)
{
	uid_t real = -1, effective = -1, saved = -1;

	CHECK(!getresuid(&real, &effective, &saved) && real == getuid() && saved == effective);
	CHECK(!setresuid(real, -1, real) && !setreuid(-1, real) && !seteuid(real));
	CHECK(!getresgid(&real, &effective, &saved) && real == getgid() && saved == effective);
	CHECK(!setresgid(-1, real, -1) && !setregid(real, real));
	CHECK_ERRNO(getresuid(&real, BAD_POINTER, &saved), EFAULT);
}

static void the_system_is_a_linux_with_capabilities(void)
{
	uint32_t header[2] = { 0 }, sets[2][3];
	struct utsname names;

	CHECK(!uname(&names) && !strcmp(names.sysname, "Linux"));
	CHECK_ERRNO(syscall(SYS_capget, header, sets), EINVAL);
	CHECK_EQ(header[0], 0x20080522);
	CHECK(!syscall(SYS_capget, header, sets) && !(sets[0][0] & ~sets[0][1]));
}

static void exit_with_7(void)
{
	_exit(7);
}

static void waitid_can_look_without_taking(void)
{
	pid_t child = spawn(wait_for_ever);
	siginfo_t info = { .si_pid = 1 };

	CHECK(!waitid(P_PID, child, &info, WEXITED | WNOHANG) && !info.si_pid);
	CHECK_ERRNO(waitid(P_ALL, 0, &info, WNOHANG), EINVAL);
	CHECK(!kill(child, SIGSTOP) && !waitid(P_ALL, 0, &info, WSTOPPED));
	CHECK(info.si_code == CLD_STOPPED && info.si_status == SIGSTOP);
	CHECK(!kill(child, SIGKILL) && !waitid(P_PGID, getpgrp(), &info, WEXITED));
	CHECK(info.si_code == CLD_KILLED && info.si_status == SIGKILL);
	child = spawn(exit_with_7);
	CHECK_OK(waitid(P_PID, child, &info, WEXITED | WNOWAIT));
	CHECK(info.si_pid == child && info.si_code == CLD_EXITED && info.si_status == 7);
	CHECK_EQ(outcome(child), 7);
	CHECK_ERRNO(waitid(P_ALL, 0, &info, WEXITED), ECHILD);
}

static void die_with_the_parent(void)
{
	CHECK_OK(prctl(PR_SET_PDEATHSIG, SIGTERM));
	CHECK_EQ(write(ends[1], "", 1), 1);
	wait_for_ever();
}

static void leave_an_orphan(void)
{
	spawn(die_with_the_parent);
	wait_for_a_byte(NULL);
}

static void an_orphan_gets_the_signal_that_it_asked_for(void)
{
	CHECK_OK(pipe(ends));
	CHECK_EQ(outcome(spawn(leave_an_orphan)), 0);
	close(ends[1]);
	CHECK_EQ(read(ends[0], text, 1), 0);
}

static void the_stack_can_be_made_executable(void)
{
	uintptr_t page = ROUND_DOWN((uintptr_t)__builtin_frame_address(0), PAGE_BYTES);

	CHECK_OK(mprotect((void *)page, PAGE_BYTES,
			  PROT_READ | PROT_WRITE | PROT_EXEC | PROT_GROWSDOWN));
	read_text("/proc/self/maps");

	const char *line = strstr(text, " rwxp ");

	CHECK(line && strtoul((char *)memrchr(text, '\n', line - text) + 1, NULL, 16) < page);
}

static void *write_with_sigpipe_blocked(void *unused)
{
	sigset_t set;

	CHECK(!sigemptyset(&set) && !sigaddset(&set, SIGPIPE));
	CHECK_EQ(pthread_sigmask(SIG_BLOCK, &set, NULL), 0);
	CHECK_ERRNO(write(ends[1], "x", 1), EPIPE);
	CHECK_EQ(sigtimedwait(&set, NULL, &(struct timespec){ 0 }), SIGPIPE);
	return NULL;
}

static void sigpipe_goes_to_the_thread_that_wrote(void)
{
	signal(SIGPIPE, SIG_DFL);
	CHECK(!pipe(ends) && !close(ends[0]));
	CHECK_EQ(pthread_join(start_thread(write_with_sigpipe_blocked, 0), NULL), 0);
	CHECK(!socketpair(AF_UNIX, SOCK_STREAM, 0, ends) && !close(ends[0]));
	CHECK_EQ(pthread_join(start_thread(write_with_sigpipe_blocked, 0), NULL), 0);
}

static void sleep_for_a_long_time(void)
{
	sleep(1000);
}

static void poll_for_a_long_time(void)
{
	poll(NULL, 0, 1000000);
}

static void pause_once(void)
{
	pause();
}

static void wait_on_a_futex_for_a_long_time(void)
{
	syscall(SYS_futex, &(int){ 0 }, FUTEX_WAIT, 0, &(struct timespec){ .tv_sec = 1000 });
}

static void a_wait_goes_on_after_a_stop(void)
{
	void (*const waits[])(void) = { sleep_for_a_long_time, poll_for_a_long_time, pause_once,
					wait_on_a_futex_for_a_long_time };

	for (size_t i = 0; i < ARRAY_SIZE(waits); i++) {
		pid_t child = spawn(waits[i]);

		pause_briefly();
		CHECK(!kill(child, SIGSTOP) && waitpid(child, NULL, WUNTRACED) == child);
		CHECK_OK(kill(child, SIGCONT));
		pause_briefly();
		end_child(child);
	}
}

/* glibc's posix_fallocate and cp have a fallback for EOPNOTSUPP, but fail on ENOSYS. */
static void rarer_calls_on_files_answer(void)
{
	int fd = CHECK_OK(open("file", O_RDWR | O_CREAT, 0644)), left;

	CHECK_EQ(pwrite(fd, "12345", 5, 0), 5);
	CHECK_OK(lseek(fd, 2, SEEK_SET));
	CHECK(!ioctl(fd, FIONREAD, &left) && left == 3);
	CHECK(!fallocate(fd, 0, 0, PAGE_BYTES) || errno == EOPNOTSUPP);
	CHECK(!fsetxattr(fd, "user.a", "b", 1, 0) || errno == EOPNOTSUPP);
	CHECK(!removexattr("file", "user.a") || errno == EOPNOTSUPP);
}

static const struct test_case cases[] = {
	CASE(maps_names_files_and_the_stack),
	CASE(another_process_shows_its_arguments_and_environment),
	CASE(status_and_auxv_describe_the_process),
	CASE(threads_have_names_of_their_own),
	CASE(settings_are_kept_and_inherited),
	CASE(scheduling_calls_check_their_arguments),
	CASE(ids_can_be_set_to_what_they_are),
	CASE(the_system_is_a_linux_with_capabilities),
	CASE(waitid_can_look_without_taking),
	CASE(an_orphan_gets_the_signal_that_it_asked_for),
	CASE(the_stack_can_be_made_executable),
	CASE(sigpipe_goes_to_the_thread_that_wrote),
	CASE(a_wait_goes_on_after_a_stop),
	CASE(rarer_calls_on_files_answer),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
