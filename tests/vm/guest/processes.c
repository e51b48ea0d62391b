/*
 * Tests that exec, wait, crashes, sleep and clocks behave as on Linux. Run it in an empty
 * directory.
 */
#include <fcntl.h>
#include <link.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/time.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"

#define SLEEP_NS (20 * NS_PER_MS)

static void write_program(const char *path, const void *data, size_t bytes)
{
	int fd = CHECK_OK(creat(path, 0755));

	CHECK_EQ(write(fd, data, bytes), bytes);
	close(fd);
}

static void write_script(const char *path, const char *text)
{
	write_program(path, text, strlen(text));
}

static int try_exec(const char *path)
{
	return execl(path, path, NULL);
}

/* posix_spawn shares memory with its child until the exec, as vfork does. */
static int run(char *const *arguments, char *const *environment)
{
	pid_t child;

	CHECK_EQ(posix_spawn(&child, arguments[0], NULL, NULL, arguments, environment), 0);
	return outcome(child);
}

static void exec_passes_arguments_and_open_descriptors(void)
{
	char *script = "[ \"$0|$1|$2|$NAME\" = 'a b||c|x=y' ] && [ -e /dev/fd/20 ] && "
		       "[ ! -e /dev/fd/21 ] && exit 42";

	CHECK(dup2(0, 20) == 20 && dup3(0, 21, O_CLOEXEC) == 21);
	CHECK_EQ(run((char *[]){ "/bin/sh", "-c", script, "a b", "", "c", NULL },
		     (char *[]){ "NAME=x=y", NULL }),
		 42);
}

static void a_script_runs_through_its_interpreter(void)
{
	write_script("inner",
		     "#! /bin/sh\n[ \"$0|$1|$2|$3\" = './inner|a  b|./outer|c' ] && exit 7");
	write_script("outer", "#!./inner  a  b \n");
	CHECK_EQ(run((char *[]){ "./outer", "c", NULL }, NULL), 7);
}

static void a_failed_exec_returns(void)
{
	static char huge[3 * MIB];

	CHECK_ERRNO(try_exec("none"), ENOENT);
	CHECK_ERRNO(try_exec("."), EACCES);
	close(creat("plain", 0644));
	CHECK_ERRNO(try_exec("plain"), EACCES);
	write_script("empty", "");
	CHECK_ERRNO(try_exec("empty"), ENOEXEC);
	write_script("nameless", "#!\n");
	CHECK_ERRNO(try_exec("nameless"), ENOEXEC);
	write_script("lost", "#!/none\n");
	CHECK_ERRNO(try_exec("lost"), ENOENT);
	write_script("loop", "#!loop\n");
	CHECK_ERRNO(try_exec("loop"), ELOOP);
	CHECK_ERRNO(syscall(SYS_execve, "/bin/sh", BAD_POINTER, NULL), EFAULT);
	memset(huge, 'x', sizeof(huge) - 1);
	CHECK_ERRNO(execl("/bin/sh", "sh", huge, NULL), E2BIG);
}

/* Linux detects some of these too late to return an error, and kills the program instead. */
static void a_broken_elf_file_is_refused(void)
{
	static struct {
		ElfW(Ehdr) header;
		ElfW(Phdr) segments[2];
		char rest[MIB];
	} good, bad;
	size_t bytes = CHECK_OK(read(open("/proc/self/exe", O_RDONLY), &good, sizeof(good)));

#define REFUSED_WITH(change)                           \
	do {                                           \
		memcpy(&bad, &good, bytes);            \
		(change);                              \
		write_program("bad", &bad, bytes);     \
		CHECK_ERRNO(try_exec("bad"), ENOEXEC); \
	} while (0)

	/* On riscv64 and 32-bit ARM, another segment comes before the first PT_LOAD. */
	ElfW(Phdr) *first = &bad.segments[good.segments[0].p_type != PT_LOAD];

	CHECK_EQ(good.segments[first - bad.segments].p_type, PT_LOAD);
	REFUSED_WITH(bad.header.e_ident[EI_MAG1] = 'X');
	REFUSED_WITH(bad.header.e_machine = EM_S390);
	REFUSED_WITH(bad.header.e_type = ET_REL);
	REFUSED_WITH(bad.header.e_phentsize = 1);
	REFUSED_WITH(bad.header.e_phnum = UINT16_MAX);
	REFUSED_WITH(bad.header.e_phoff = -8);
	REFUSED_WITH(first->p_vaddr = -(uintptr_t)PAGE_BYTES);
	REFUSED_WITH(first->p_memsz = -PAGE_BYTES);
	REFUSED_WITH(first->p_filesz = first->p_memsz + 1);
	REFUSED_WITH(first->p_offset = GIB);
	REFUSED_WITH(bytes = PAGE_BYTES);
	REFUSED_WITH(bytes = sizeof(good.header) - 1);
}

static void exit_with_300(void)
{
	_exit(300);
}

static void wait_reports_each_change_once(void)
{
	pid_t child = spawn(wait_for_ever);
	int status;

	CHECK_EQ(waitpid(-1, &status, WNOHANG), 0);
	CHECK_EQ(outcome(spawn(exit_with_300)), 300 % 256);
	CHECK_OK(kill(child, SIGSTOP));
	CHECK_EQ(waitpid(child, &status, WUNTRACED), child);
	CHECK(WIFSTOPPED(status) && WSTOPSIG(status) == SIGSTOP);
	CHECK_EQ(waitpid(child, &status, WUNTRACED | WNOHANG), 0);
	CHECK_OK(kill(child, SIGTERM));
	CHECK_OK(kill(child, SIGCONT));
	CHECK_EQ(outcome(child), KILLED_BY(SIGTERM));
	CHECK_ERRNO(wait(NULL), ECHILD);
	CHECK_ERRNO(kill(child, 0), ESRCH);
}

static void a_group_is_signalled_together(void)
{
	pid_t leader = spawn(wait_for_ever), member = spawn(wait_for_ever);
	pid_t outsider = spawn(wait_for_ever);

	CHECK(!setpgid(leader, leader) && !setpgid(member, leader));
	CHECK_EQ(getpgid(member), leader);
	CHECK_OK(kill(-leader, SIGTERM));
	CHECK(outcome(leader) == KILLED_BY(SIGTERM) && outcome(member) == KILLED_BY(SIGTERM));
	end_child(outsider);
}

static void an_orphan_is_adopted(void)
{
	int ends[2];
	char byte;

	CHECK_OK(pipe(ends));
	if (!CHECK_OK(fork())) {
		pid_t parent = getpid();

		if (CHECK_OK(fork()))
			_exit(0);
		while (getppid() == parent)
			usleep(1000);
		_exit(write(ends[1], "x", 1) != 1);
	}
	close(ends[1]);
	CHECK_EQ(read(ends[0], &byte, 1), 1);
}

static void jump_to_no_address(void)
{
	((void (*)(void))INT64_MIN)();
}

static void run_data(void)
{
	static uint32_t code = RETURN_INSTRUCTION;

	((void (*)(void))(uintptr_t)&code)();
}

static void return_from_no_signal(void)
{
	call_with_no_stack(SYS_rt_sigreturn, 0, 0);
}

static void a_crash_ends_only_the_program(void)
{
	static const struct crash crashes[] = {
		FAULTS,
		CRASH(jump_to_no_address, SIGSEGV),
		CRASH(run_data, SIGSEGV),
		CRASH(return_from_no_signal, SIGSEGV),
		CRASH(abort, SIGABRT),
	};

	CHECK_EQ(outcome_of_access(BAD_POINTER, false), KILLED_BY(SIGSEGV));
	CHECK_EQ(outcome_of_access(breakpoint, true), KILLED_BY(SIGSEGV));
	for (const struct crash *crash = crashes; crash < crashes + ARRAY_SIZE(crashes); crash++) {
		int end = outcome(spawn(crash->run));

		if (end != KILLED_BY(crash->signal))
			FAIL("%s ended with %d, not by signal %d", crash->name, end, crash->signal);
	}
}

static void spin(void)
{
	for (;;)
		__asm__ volatile("");
}

static void a_sleeper_wakes_beside_a_spinner_and_not_early(void)
{
	pid_t spinner = spawn(spin);
	uint64_t start_ns = monotonic_ns(), end_ns = start_ns + 2 * SLEEP_NS;
	struct timespec duration = { 0, SLEEP_NS }, end = { end_ns / NS_PER_S, end_ns % NS_PER_S };

	CHECK_OK(nanosleep(&duration, NULL));
	CHECK(monotonic_ns() - start_ns >= SLEEP_NS);
	CHECK_EQ(clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL), 0);
	CHECK(monotonic_ns() >= end_ns);
	duration.tv_nsec = NS_PER_S;
	CHECK_ERRNO(nanosleep(&duration, NULL), EINVAL);
	end_child(spinner);
}

static void clocks_agree_and_never_go_back(void)
{
	struct timespec wall;
	struct kernel_timeval day;

	for (uint64_t last_ns = 0, i = 0; i < 10000; i++) {
		uint64_t now_ns = monotonic_ns();

		CHECK(now_ns >= last_ns);
		last_ns = now_ns;
	}
	CHECK_OK(clock_gettime(CLOCK_REALTIME, &wall));
	CHECK_OK(syscall(SYS_gettimeofday, &day, NULL));
	CHECK(day.tv_sec >= wall.tv_sec && day.tv_sec - wall.tv_sec < 60);
	CHECK_ERRNO(clock_gettime(99, &wall), EINVAL);
}

static void an_unknown_call_gives_enosys(void)
{
	CHECK_ERRNO(syscall(SYS_kexec_load), ENOSYS);
	CHECK_ERRNO(syscall(SYS_kexec_load), ENOSYS);
	CHECK_ERRNO(syscall(99999), ENOSYS);
	CHECK_ERRNO(syscall(-1), ENOSYS);
}

static const struct test_case cases[] = {
	CASE(exec_passes_arguments_and_open_descriptors),
	CASE(a_script_runs_through_its_interpreter),
	CASE(a_failed_exec_returns),
	CASE(a_broken_elf_file_is_refused),
	CASE(wait_reports_each_change_once),
	CASE(a_group_is_signalled_together),
	CASE(an_orphan_is_adopted),
	CASE(a_crash_ends_only_the_program),
	CASE(a_sleeper_wakes_beside_a_spinner_and_not_early),
	CASE(clocks_agree_and_never_go_back),
	CASE(an_unknown_call_gives_enosys),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
