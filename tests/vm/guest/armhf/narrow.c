/*
 * The limits of a 32-bit program, and the system calls with 32-bit times and offsets that today's C
 * libraries no longer use. Run it in an empty directory.
 */
#include <fcntl.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/utsname.h>

#include "tests/vm/guest/child.h"

#define FILLER 0xa5
#define ANONYMOUS (MAP_PRIVATE | MAP_ANONYMOUS)
#define BEYOND_32_BITS 0x100000005LL
#define F_GETLK32 5
#define SO_RCVTIMEO_32 20

static int make_file(void)
{
	return CHECK_OK(open("file", O_RDWR | O_CREAT, 0640));
}

static void no_mapping_reaches_4_gib(void)
{
	uint64_t total = 0;
	char *last = (char *)USER_END - PAGE_BYTES, *mapping;

	for (size_t bytes = GIB; bytes >= PAGE_BYTES; bytes /= 2) {
		while ((mapping = mmap(last, bytes, PROT_NONE, ANONYMOUS, -1, 0)) != MAP_FAILED) {
			CHECK((uint64_t)(uintptr_t)mapping + bytes <= USER_END);
			total += bytes;
			CHECK(total < 4ULL * GIB);
		}
	}
	CHECK(total > 3 * GIB);
	CHECK(mmap(last, MIB, PROT_NONE, ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED);
	CHECK_ERRNO(mremap(last, PAGE_BYTES, MIB, MREMAP_MAYMOVE), ENOMEM);
	CHECK(munmap((void *)USER_END, 1) && mprotect((void *)USER_END, 1, PROT_WRITE));
	CHECK_ERRNO(syscall(SYS_uname, -8), EFAULT);
	CHECK_ERRNO(syscall(SYS_getrandom, USER_END, 8, 0), EFAULT);
}

static void offsets_have_64_bits(void)
{
	int fd = make_file();
	char byte = 0;
	struct iovec piece = { &byte, 1 };
	struct stat status;

	CHECK(pwrite(fd, "x", 1, BEYOND_32_BITS) == 1 &&
	      preadv(fd, &piece, 1, BEYOND_32_BITS) == 1);
	CHECK(byte == 'x' && pread(fd, &byte, 1, 5) == 1 && !byte);
	CHECK(lseek(fd, -1, SEEK_END) == BEYOND_32_BITS);
	CHECK(((char *)CHECK_OK(mmap(NULL, 6, PROT_READ, MAP_SHARED, fd, BEYOND_32_BITS - 5)))[5] ==
	      'x');
	CHECK_ERRNO(syscall(SYS_lseek, fd, 0, SEEK_END), EOVERFLOW);
	CHECK_ERRNO(syscall(SYS_fstat, fd, &status), EOVERFLOW);
	CHECK(!ftruncate(fd, 2 * BEYOND_32_BITS) && !fstat(fd, &status));
	CHECK(status.st_size == 2 * BEYOND_32_BITS);
	CHECK_OK(syscall(SYS_ftruncate, fd, 10));
	CHECK_EQ(syscall(SYS_lseek, fd, -3, SEEK_END), 7);
	CHECK_ERRNO(syscall(SYS_ftruncate, fd, -1), EINVAL);
	piece.iov_len = SIZE_MAX;
	CHECK_ERRNO(readv(fd, &piece, 1), EINVAL);
}

static void old_file_calls_work(void)
{
	int fd = make_file(), dir = CHECK_OK(open(".", O_RDONLY));
	const long times[] = { 1, 2, 3, 4 };
	uint32_t status[16], offset[2] = { 1, FILLER };
	struct {
		uint32_t d_ino, d_off;
		uint16_t d_reclen;
		char d_name[6];
	} entries[4];

	CHECK(write(fd, "abc", 3) == 3 && !syscall(SYS_utimes, "file", times));
	CHECK_OK(syscall(SYS_stat, "file", status));
	CHECK((uint16_t)status[2] == (S_IFREG | 0640) && status[5] == 3);
	CHECK(status[8] == 1 && status[9] == 2000 && status[10] == 3 && status[11] == 4000);
	CHECK_EQ(syscall(SYS_getdents, dir, entries, sizeof(entries)), 3 * sizeof(entries[0]));
	CHECK(entries[2].d_ino == status[1] && entries[2].d_reclen == sizeof(entries[0]));
	CHECK(!strcmp(entries[2].d_name, "file") && entries[2].d_name[5] == S_IFREG >> 12);
	CHECK_EQ(syscall(__NR_sendfile, open("/dev/null", O_WRONLY), fd, offset, 9), 2);
	CHECK(offset[0] == 3 && offset[1] == FILLER);
}

static void a_lock_beyond_2_gib_overflows(void)
{
	int fd = make_file();
	struct flock held = { .l_type = F_WRLCK, .l_start = 5, .l_len = 7 };
	int32_t asked[4] = { F_WRLCK };

	CHECK(!fcntl(fd, F_OFD_SETLK, &held) && !syscall(SYS_fcntl64, fd, F_GETLK32, asked));
	CHECK(asked[0] == F_WRLCK && asked[1] == 5 && asked[2] == 7 && asked[3] == -1);
	held.l_len = BEYOND_32_BITS;
	CHECK_OK(fcntl(fd, F_OFD_SETLK, &held));
	CHECK_ERRNO(syscall(SYS_fcntl64, fd, F_GETLK32, asked), EOVERFLOW);
}

static void an_infinite_limit_has_32_bits(void)
{
	struct rlimit wide = { BEYOND_32_BITS, RLIM_INFINITY };
	uint32_t narrow[2];

	CHECK(!setrlimit(RLIMIT_AS, &wide) && !syscall(SYS_ugetrlimit, RLIMIT_AS, narrow));
	CHECK(narrow[0] == UINT32_MAX && narrow[1] == UINT32_MAX);
	narrow[0] = 3 * GIB;
	CHECK(!syscall(SYS_setrlimit, RLIMIT_AS, narrow) && !getrlimit(RLIMIT_AS, &wide));
	CHECK(wide.rlim_cur == 3 * GIB && wide.rlim_max == RLIM_INFINITY);
}

static void times_have_both_widths(void)
{
	const int32_t garbage_in_padding[] = { 0, 0, 1000, -1 };
	struct timespec dates[2] = { { BEYOND_32_BITS, 1 }, { BEYOND_32_BITS, 2 } };
	struct timeval wide;
	struct stat status;
	int32_t narrow[3] = { 1, 500000, FILLER };
	int ends[2];

	CHECK_OK(syscall(SYS_clock_nanosleep, CLOCK_MONOTONIC, 0, garbage_in_padding, NULL));
	CHECK_ERRNO(syscall(SYS_nanosleep, (int32_t[]){ -1, 0 }, NULL), EINVAL);
	CHECK(!futimens(make_file(), dates) && !stat("file", &status));
	CHECK(status.st_mtime == BEYOND_32_BITS);
	CHECK_OK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends));
	CHECK_OK(syscall(SYS_setsockopt, ends[0], SOL_SOCKET, SO_RCVTIMEO_32, narrow, 8));
	CHECK_OK(getsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &wide, &(socklen_t){ sizeof(wide) }));
	CHECK(wide.tv_sec == 1 && wide.tv_usec == 500000);
	CHECK_OK(syscall(SYS_clock_gettime32, CLOCK_REALTIME, narrow));
	CHECK(llabs(narrow[0] - time(NULL)) < 60 && narrow[2] == FILLER);
}

static uint8_t out[512];

/* Makes the kernel copy the filler to its stack, where padding could pick it up. */
static void fill_the_kernel_stack(void)
{
	memset(out, FILLER, sizeof(out));
	syscall(SYS_pselect6, 1024, out, out, out, NULL, NULL);
	syscall(SYS_rt_sigqueueinfo, INT32_MAX, SIGUSR1, out);
}

static void answers_have_their_exact_size_and_no_stale_bytes(void)
{
	const long fd = make_file(), to = (long)out, set = epoll_create1(0);
	static const uint8_t stale[] = { FILLER, FILLER, FILLER, FILLER };
	const long answers[][6] = {
		{ 64, SYS_fstat, fd, to },
		{ 104, SYS_fstat64, fd, to },
		{ 64, SYS_fstatfs, fd, to },
		{ 84, SYS_fstatfs64, fd, 84, to },
		{ 64, SYS_sysinfo, to },
		{ 72, SYS_getrusage, 0, to },
		{ 16, SYS_times, to },
		{ 12, SYS_sigaltstack, 0, to },
		{ 20, SYS_rt_sigaction, SIGINT, 0, to, 8 },
		{ 16, SYS_getitimer, 0, to },
		{ 8, SYS_clock_getres_time32, 0, to },
		{ 16, SYS_clock_getres_time64, 0, to },
		{ 4, SYS_sched_getaffinity, 0, 4, to },
		{ 4, SYS_get_robust_list, 0, to, to },
		{ 16, SYS_epoll_wait, set, to, 1, 0 },
		{ 128, SYS_waitid, P_ALL, 0, to, WEXITED | WNOHANG },
	};
	pid_t child = spawn(wait_for_ever);

	CHECK_OK(epoll_ctl(set, EPOLL_CTL_ADD, STDERR_FILENO,
			   &(struct epoll_event){ .events = EPOLLOUT }));
	for (size_t i = 0; i < ARRAY_SIZE(answers); i++) {
		const long bytes = answers[i][0], *call = answers[i] + 1;

		fill_the_kernel_stack();
		CHECK_OK(syscall(call[0], call[1], call[2], call[3], call[4], 0));
		if (memmem(out, bytes, stale, sizeof(stale)) ||
		    !all_bytes_are(out + bytes, sizeof(out) - bytes, FILLER))
			FAIL("system call %ld wrote more or less than its answer", call[0]);
	}
	end_child(child);
}

static void run_a_64_bit_shell(void)
{
	execl("/bin/sh", "sh", "-c", "test $(uname -m) = aarch64", NULL);
	_exit(1);
}

static void exec_changes_the_width(void)
{
	struct utsname system;

	CHECK(!uname(&system) && !strcmp(system.machine, "armv7l"));
	CHECK_EQ(outcome(spawn(run_a_64_bit_shell)), 0);
}

static const struct test_case cases[] = {
	CASE(no_mapping_reaches_4_gib),
	CASE(offsets_have_64_bits),
	CASE(old_file_calls_work),
	CASE(a_lock_beyond_2_gib_overflows),
	CASE(an_infinite_limit_has_32_bits),
	CASE(times_have_both_widths),
	CASE(answers_have_their_exact_size_and_no_stale_bytes),
	CASE(exec_changes_the_width),
};

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
