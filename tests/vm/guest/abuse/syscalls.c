/* The system calls that workers make, and how each kind of argument is chosen. */
#include <fcntl.h>
#include <poll.h>
#include <sys/uio.h>

#include "tests/vm/guest/abuse/abuse.h"
#include "tests/vm/guest/assembly.h"

#define CHILD_ACTIONS 30

/* No path leads out of the working directory to anything that can be removed or overwritten. */
/* clang-format off */
static const char *const own_paths[] = {
	"a", "b", "c", "d", "a", "b", "c", "d", "d/a", "d/d", "d/d/", "a/", "./b", ".", "",
};
static const char *const kernel_paths[] = {
	"/dev/fb0", "/dev/fb0", "/dev/zero", "/dev/null", "/dev/urandom", "/dev/input/event0",
	"/dev/dma_heap/system", "/dev/fd/3", "/dev/fd/9", "/proc/self/exe", "/proc/self/fd/",
	"/proc/self/stat", "/proc/meminfo", "/proc/fb", "/sys/fbdev/fb0", "/sys/fbdev/fb0/",
	"/sys/fbdev/fb0/info", "/sys/fbdev/fb0/../fb0/modes", "/sys/fbdev/fb0/edid",
	"/sys/fbdev/fb0/stats", "/sys/class/graphics/fb0/modes", "/dev/input/mice",
	"/proc/self/maps", "/proc/self/environ", "/proc/self/status", "/proc/self/task/",
	"/proc/self/comm", "/proc/failures", "/sys/class/input/event1/device/uevent",
	"/sys/class/fake/value", "/sys/class/fake/value",
};
/* clang-format on */

static long some_path(long one_kernel_path_in)
{
	if (one_in(20))
		return ONE_OF(0, -1, ARENA - 1);
	return (long)(one_in(one_kernel_path_in) ? PICK(kernel_paths) : PICK(own_paths));
}

static long some_buffer(void)
{
	return one_in(6) ? edge_pointer() : (long)scratch + below(SCRATCH_BYTES / 2);
}

static long some_length(void)
{
	return one_in(10) ? edge_number() : below(ONE_OF(16, 300, SCRATCH_BYTES));
}

/* Returns 0, or one to three of the low `bits` bits. */
static long some_flags(int bits)
{
	long flags = 0;

	for (long count = 1 + below(3); count; count--)
		flags |= BIT(below(bits));
	return one_in(2) ? 0 : flags;
}

static long some_iovecs(void)
{
	struct iovec iov[4];

	for (size_t i = 0; i < ARRAY_SIZE(iov); i++) {
		iov[i].iov_base = (void *)some_buffer();
		iov[i].iov_len = some_length();
	}
	return place(iov, sizeof(iov));
}

static long some_pollfds(void)
{
	struct pollfd entries[4] = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(entries); i++) {
		entries[i].fd = (int)some_fd();
		entries[i].events = (short)next_random();
	}
	return place(entries, sizeof(entries));
}

/* Two timespecs, which also serve as a timeval, an itimerval or a pair of file times. */
static long some_time(void)
{
	int64_t times[4] = { 0, below(1000), 0, below(1000) };

	corrupt(times, sizeof(times));
	return place(times, sizeof(times));
}

static long some_argument(char kind)
{
	switch (kind) {
	case 'f':
		return some_fd();
	case 'F': /* a descriptor to close or replace, rarely the display's */
		return one_in(20) ? some_fd() : FD_OTHER + below(FD_COUNT - FD_OTHER);
	case '@':
		return one_in(4) ? some_fd() : AT_FDCWD;
	case 'n':
		return some_path(2);
	case 'N': /* a path to create or remove */
		return some_path(10);
	case 'z':
		return one_in(4) ? ONE_OF(1, AT_REMOVEDIR, AT_SYMLINK_FOLLOW, -1) : 0;
	case 'b':
		return some_buffer();
	case 'l':
		return some_length();
	case 'o': /* open flags */
		return ONE_OF(O_RDONLY, O_RDWR, O_RDWR | O_CREAT, O_WRONLY) | some_flags(23);
	case 'm': /* a file's type and permissions */
		return ONE_OF(0644, 0755, 0010644, 0100755, 0020644, -1);
	case 'x':
		return some_flags(13);
	case 's':
		return one_in(10) ? edge_number() : below(5);
	case 'v':
		return some_iovecs();
	case 'P':
		return some_pollfds();
	case 't':
		return some_time();
	case 'a':
		return one_in(20) ? ONE_OF(ARENA + 1, -PAGE_BYTES, LONG_MIN)
				  : some_slot() + ONE_OF(0, 0, 0, PAGE_BYTES);
	case 'L': /* a length that stays in the arena, or that fits nowhere */
		return one_in(20) ? ONE_OF(0, -1, -PAGE_BYTES, LONG_MAX)
				  : 1 + below(ONE_OF(4 * PAGE_BYTES, 4 * PAGE_BYTES, SLOT_BYTES));
	case 'r':
		return ONE_OF(PROT_READ | PROT_WRITE, PROT_READ | PROT_WRITE, below(9));
	case 'M':
		return MAP_FIXED | ONE_OF(MAP_SHARED, MAP_SHARED, MAP_PRIVATE, below(4)) |
		       (one_in(4) || !may_pin_mode ? MAP_ANONYMOUS : 0) |
		       (one_in(8) ? MAP_POPULATE : 0);
	case 'O':
		return one_in(10) ? edge_number() & -(long)PAGE_BYTES
				  : ONE_OF(0, 0, 0, PAGE_BYTES, 1);
	case 'R':
		return ONE_OF(0, 0, MREMAP_MAYMOVE, MREMAP_MAYMOVE | MREMAP_FIXED);
	case 'p': /* this process, or one that cannot exist */
		return ONE_OF(getpid(), getpid(), INT32_MAX, INT32_MIN, -INT32_MAX);
	case 'g': /* a harmless or invalid signal */
		return ONE_OF(0, SIGUSR1, SIGCONT, SIGCHLD, 65, -1);
	case 'G': /* a signal that is never sent, so any handler is safe */
		return ONE_OF(SIGPWR, SIGRTMAX, SIGKILL, 0, 65);
	case 'U': /* a futex command that changes a word and never waits */
		return ONE_OF(5, 7, 8);
	case 'B': /* the size of a robust list's head */
		return one_in(10) ? edge_number() : 3 * (long)sizeof(long);
	case '8':
		return one_in(10) ? edge_number() : 8;
	case '-':
		return -1;
	default:
		return some_event_argument(kind);
	}
}

long run_call(const struct action *action)
{
	long a[6] = { 0 };

	for (size_t i = 0; action->arguments[i]; i++)
		a[i] = some_argument(action->arguments[i]);
	return call(action->number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

/* Moves a new descriptor to a fixed number. Returns `fd`. */
long keep_as(long fd, long wanted)
{
	if (fd >= 0 && fd != wanted) {
		dup2((int)fd, (int)wanted);
		close((int)fd);
	}
	return fd;
}

static long run_opener(const struct action *action)
{
	long wanted = some_argument('F');

	return keep_as(run_call(action), wanted);
}

static long run_pipe(const struct action *action)
{
	int ends[2] = { -1, -1 };
	long first = some_argument('F'), second = some_argument('F');
	long flags = ONE_OF(0, O_NONBLOCK, O_NONBLOCK, 1);
	long result = call(SYS_pipe2, one_in(10) ? edge_pointer() : (long)ends, flags, 0, 0, 0, 0);

	keep_as(ends[0], first);
	keep_as(ends[1], second);
	return result;
}

/* Creates and arms a timer, and deletes some of the last few. */
static long run_timer(const struct action *action)
{
	struct sigevent event = { .sigev_signo = (int)some_argument('g'),
				  .sigev_notify = (int)below(5) };
	long clock = one_in(4) ? -below(64) : below(9), result;
	int id = 0;

	event.sigev_notify_thread_id = gettid();
	call(SYS_timer_create, clock, place(&event, sizeof(event)), (long)&id, 0, 0, 0);
	result = call(SYS_timer_settime, id, below(2), some_time(), some_buffer(), 0, 0);
	call(SYS_timer_gettime, id - below(4), some_buffer(), 0, 0, 0, 0);
	call(SYS_timer_delete, id - below(2), 0, 0, 0, 0, 0);
	call(SYS_timer_delete, id - 2, 0, 0, 0, 0, 0);
	return result;
}

/* If this faults, the handler jumps back to the worker's loop. */
static long touch_slot(const struct action *action)
{
	long start = some_slot();
	volatile uint8_t *byte = (uint8_t *)start + below(ONE_OF(PAGE_BYTES, 4 * PAGE_BYTES));

	*byte = *byte + 1;
	return 0;
}

static void corrupt_signal_frame(int number, siginfo_t *info, void *context)
{
	corrupt_mcontext(&((ucontext_t *)context)->uc_mcontext, corrupt,
			 ONE_OF(0, LONG_MIN, -PAGE_BYTES, (long)BIT(47), (long)BIT(48)));
}

/* Does things that the process is not expected to survive. */
static void end_badly(void)
{
	struct sigaction action = { .sa_sigaction = corrupt_signal_frame, .sa_flags = SA_SIGINFO };
	long arguments[] = { (long)"true", edge_pointer(), 0 };
	long program = one_in(2) ? (long)"/bin/true" : ONE_OF((long)"a", (long)"b");

	stop_counting();
	signal(SIGSEGV, SIG_DFL);
	signal(SIGBUS, SIG_DFL);
	sigaction(SIGUSR2, &action, NULL);
	if (one_in(2))
		raise(SIGUSR2);

	long placed = place(arguments, sizeof(arguments));

	if (one_in(2))
		set_thread_pointer(edge_pointer());
	syscall(SYS_execve, program, placed, NULL);
}

static long run_fork(const struct action *action)
{
	uint64_t seed = next_random();
	bool kill_it = one_in(4);
	long child = fork();

	if (child > 0 && kill_it)
		kill((pid_t)child, SIGKILL);
	if (child)
		return child;
	begin_choices(seed);
	act_repeatedly(below(CHILD_ACTIONS));
	if (one_in(2))
		end_badly();
	_exit(0);
}

/* clang-format off */
#define OPENER(call, how_often, letters) ACTION(#call, how_often, run_opener, SYS_##call, letters)

const struct action system_actions[] = {
	CALL(read, 30, "fbl"), CALL(write, 30, "fbl"), CALL(pread64, 20, "fbll"),
	CALL(pwrite64, 20, "fbll"), CALL(readv, 10, "fvs"), CALL(writev, 10, "fvs"),
	CALL(preadv, 5, "fvsl"), CALL(pwritev, 5, "fvsl"), CALL(sendfile, 5, "ff0l"),
	CALL(sendfile, 5, "fftl"), CALL(lseek, 15, "fls"), CALL(fsync, 5, "f"),
	CALL(ftruncate, 5, "fl"), CALL(truncate, 3, "nl"), CALL(ioctl, 5, "flb"),
	CALL(getdents64, 10, "fbl"), CALL(ppoll, 3, "Psbt8"),
	CALL(pselect6, 3, "lbbbtb"),

	OPENER(openat, 40, "@nom"),
	OPENER(dup, 3, "f"), OPENER(memfd_create, 6, "nz"),
	OWN("pipe2", 4, run_pipe), CALL(close, 5, "F"), CALL(dup3, 5, "fF"),
	CALL(dup3, 3, "fFx"), CALL(fcntl, 5, "Fsx"), CALL(close_range, 1, "FFs"),

	CALL(newfstatat, 8, "@nbx"), CALL(fstat, 8, "fb"), CALL(statx, 3, "@nxxb"),
	CALL(statfs, 2, "nb"), CALL(faccessat2, 2, "@nsx"), CALL(readlinkat, 4, "@nbl"),
	CALL(mkdirat, 4, "@Nm"), CALL(mknodat, 4, "@Nm"), CALL(symlinkat, 3, "n@N"),
	CALL(linkat, 4, "@n@Nz"), CALL(renameat2, 8, "@N@Nz"), CALL(unlinkat, 16, "@Nz"),
	CALL(fchownat, 2, "@nssx"), CALL(utimensat, 2, "@ntx"),
	CALL(getcwd, 2, "bl"), CALL(fchdir, 1, "f"),

	CALL(mmap, 40, "aLrMfO"), CALL(munmap, 25, "aL"), CALL(mprotect, 10, "aLr"),
	CALL(mremap, 10, "aLLRa"), CALL(msync, 5, "aLs"), CALL(madvise, 8, "aLs"),
	OWN("touch", 50, touch_slot),

	OWN("fork", 2, run_fork), CALL(wait4, 5, "-bsb"), CALL(kill, 3, "pg"),
	CALL(tgkill, 3, "ppg"), CALL(rt_sigaction, 3, "Gbb8"), CALL(rt_sigprocmask, 2, "s0b8"),
	CALL(rt_sigpending, 2, "b8"), CALL(sigaltstack, 2, "bb"), CALL(futex, 8, "bsstbs"),
	CALL(nanosleep, 2, "tb"), CALL(clock_nanosleep, 2, "sstb"), CALL(clock_gettime, 3, "sb"),
	CALL(gettimeofday, 2, "bb"), CALL(setitimer, 1, "ztb"), CALL(getrandom, 3, "bls"),
	CALL(uname, 2, "b"), CALL(sysinfo, 2, "b"), CALL(getrusage, 2, "sb"),
	CALL(prlimit64, 2, "ps0b"), CALL(sched_getaffinity, 2, "plb"), CALL(sched_yield, 2, ""),
	CALL(syslog, 2, "sbl"), CALL(getpgid, 1, "p"),

	OWN("timer", 3, run_timer), CALL(rt_sigqueueinfo, 2, "pgb"), CALL(waitid, 2, "ssbxb"),
	CALL(futex, 4, "bUssbl"), CALL(set_robust_list, 1, "bB"), CALL(get_robust_list, 1, "pbb"),
	CALL(sched_setscheduler, 1, "psb"), CALL(sched_getparam, 1, "pb"),
	CALL(sched_setaffinity, 1, "plb"), CALL(setpriority, 1, "spl"), CALL(getresuid, 1, "bbb"),
	CALL(prctl, 1, "sb"), CALL(mincore, 2, "aLb"),

#ifdef SYS_poll /* Linux's generic table lacks these system calls */
	CALL(poll, 5, "Pss"), CALL(select, 3, "s0b0t"), OPENER(creat, 5, "Nm"), CALL(dup2, 5, "fF"),
	CALL(rmdir, 8, "N"),
#endif
#ifdef __arm__ /* the other versions that 32-bit programs have */
	CALL(pread64, 10, "fbl0ls"), CALL(ftruncate64, 3, "f0ls"), CALL(_llseek, 5, "fslbs"),
	CALL(fstat64, 3, "fb"), CALL(fstatfs64, 2, "flb"), CALL(getdents, 5, "fbl"),
	CALL(ugetrlimit, 1, "sb"), CALL(utimes, 2, "nt"), CALL(clock_gettime32, 2, "sb"),
	CALL(clock_nanosleep_time32, 1, "sstb"), ACTION("cacheflush", 2, run_call, __ARM_NR_cacheflush, "aaz"),
#endif
	{ NULL },
};
/* clang-format on */
