/* Tests that mappings and copy-on-write behave as on Linux. Run it in an empty directory. */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include "tests/vm/guest/child.h"
#include "uapi/fbdev.h"

#define BYTES (4 * PAGE_BYTES)
#define READ_WRITE (PROT_READ | PROT_WRITE)

static char *private, *shared;
static int ends[2];

static int create_file(size_t bytes)
{
	int fd = CHECK_OK(open("file", O_RDWR | O_CREAT, 0644));

	memset(private, 'f', BYTES);
	CHECK_EQ(write(fd, private, bytes), bytes);
	return fd;
}

static void check_and_overwrite(void)
{
	char byte;

	CHECK_EQ(read(ends[0], &byte, 1), 1);
	CHECK(all_bytes_are(private, BYTES, 'p'));
	CHECK_EQ(read(ends[0], private + 2 * PAGE_BYTES, 1), 1); /* a kernel write also copies */
	memset(private, 'c', 2 * PAGE_BYTES);
	memset(shared, 'c', BYTES);
}

static void fork_copies_private_memory_and_shares_the_rest(void)
{
	memset(private, 'p', BYTES);
	CHECK_OK(pipe(ends));

	pid_t child = spawn(check_and_overwrite);

	memset(private, 'q', PAGE_BYTES);
	CHECK_EQ(write(ends[1], "go", 2), 2);
	CHECK_EQ(outcome(child), 0);
	CHECK(all_bytes_are(private, PAGE_BYTES, 'q'));
	CHECK(all_bytes_are(private + PAGE_BYTES, BYTES - PAGE_BYTES, 'p'));
	CHECK(all_bytes_are(shared, BYTES, 'c'));
}

static void unmap_and_protect_split_a_mapping(void)
{
	memset(private, 'p', BYTES);
	CHECK_OK(munmap(private + PAGE_BYTES, PAGE_BYTES));
	CHECK_OK(mprotect(private + 2 * PAGE_BYTES, PAGE_BYTES, PROT_READ));
	CHECK_EQ(outcome_of_access(private, true), 0);
	CHECK_EQ(outcome_of_access(private + PAGE_BYTES, false), KILLED_BY(SIGSEGV));
	CHECK_EQ(outcome_of_access(private + 2 * PAGE_BYTES, false), 0);
	CHECK_EQ(outcome_of_access(private + 2 * PAGE_BYTES, true), KILLED_BY(SIGSEGV));
	CHECK_ERRNO(getcwd(private + 2 * PAGE_BYTES, PAGE_BYTES) ? 0 : -1, EFAULT);
	CHECK_ERRNO(mprotect(private, BYTES, PROT_READ), ENOMEM);
	CHECK_OK(mprotect(private + 3 * PAGE_BYTES, PAGE_BYTES, PROT_NONE));
	CHECK_EQ(outcome_of_access(private + 3 * PAGE_BYTES, false), KILLED_BY(SIGSEGV));
	CHECK_OK(mprotect(private + 2 * PAGE_BYTES, 2 * PAGE_BYTES, READ_WRITE));
	CHECK(all_bytes_are(private + 2 * PAGE_BYTES, 2 * PAGE_BYTES, 'p'));
}

static void fixed_mappings_and_dontneed_give_zeros(void)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS;

	memset(private, 'p', BYTES);
	CHECK_ERRNO(mmap(private, 1, READ_WRITE, flags | MAP_FIXED_NOREPLACE, -1, 0), EEXIST);
	CHECK_EQ(mmap(private, 1, READ_WRITE, flags | MAP_FIXED, -1, 0), private);
	CHECK_OK(madvise(private + PAGE_BYTES, PAGE_BYTES, MADV_DONTNEED));
	CHECK(all_bytes_are(private, 2 * PAGE_BYTES, 0) && private[2 * PAGE_BYTES] == 'p');
}

static void mremap_keeps_the_contents(void)
{
	memset(private, 'p', BYTES);
	CHECK_ERRNO(mremap(private, PAGE_BYTES, 2 * PAGE_BYTES, 0), ENOMEM);

	char *moved = CHECK_OK(mremap(private, PAGE_BYTES, MIB, MREMAP_MAYMOVE));

	CHECK(all_bytes_are(moved, PAGE_BYTES, 'p'));
	CHECK(all_bytes_are(moved + PAGE_BYTES, MIB - PAGE_BYTES, 0));
	CHECK_EQ(outcome_of_access(private, false), KILLED_BY(SIGSEGV));
}

static void a_shared_file_mapping_is_the_file(void)
{
	int fd = create_file(BYTES);
	char *mapping = CHECK_OK(mmap(NULL, PAGE_BYTES, READ_WRITE, MAP_SHARED, fd, PAGE_BYTES));
	char byte;

	mapping[0] = 'm';
	CHECK(pread(fd, &byte, 1, PAGE_BYTES) == 1 && byte == 'm');
	CHECK_EQ(pwrite(fd, "w", 1, PAGE_BYTES + 1), 1);
	CHECK_OK(msync(mapping, PAGE_BYTES, MS_SYNC));
	CHECK(!close(fd) && !unlink("file"));
	CHECK(!memcmp(mapping, "mwf", 3));
}

static void a_private_file_mapping_leaves_the_file_alone(void)
{
	close(create_file(BYTES));

	int fd = CHECK_OK(open("file", O_RDONLY));
	char *mapping = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_PRIVATE, fd, 0));
	char byte;

	CHECK_EQ(mapping[0], 'f');
	mapping[0] = 'm';
	CHECK(pread(fd, &byte, 1, 0) == 1 && byte == 'f');
	CHECK_ERRNO(mmap(NULL, BYTES, READ_WRITE, MAP_SHARED, fd, 0), EACCES);
	mapping = CHECK_OK(mmap(NULL, BYTES, PROT_READ, MAP_SHARED, fd, 0));
	CHECK_ERRNO(mprotect(mapping, BYTES, READ_WRITE), EACCES);
}

static void past_the_end_of_a_file_is_sigbus(void)
{
	int fd = create_file(PAGE_BYTES + 1);
	char *mapping = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_SHARED, fd, 0));

	CHECK(all_bytes_are(mapping + PAGE_BYTES + 1, PAGE_BYTES - 1, 0));
	CHECK_EQ(outcome_of_access(mapping + 2 * PAGE_BYTES, false), KILLED_BY(SIGBUS));
	CHECK_OK(ftruncate(fd, 1));
	CHECK_ERRNO(access(mapping + PAGE_BYTES, F_OK), EFAULT);
	CHECK_EQ(outcome_of_access(mapping + PAGE_BYTES, false), KILLED_BY(SIGBUS));
}

static void cutting_a_file_drops_private_copies(void)
{
	int fd = create_file(BYTES);
	char *mapping = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_PRIVATE, fd, 0));

	memset(mapping, 'm', BYTES);
	CHECK(!ftruncate(fd, PAGE_BYTES) && !ftruncate(fd, BYTES));
	CHECK(all_bytes_are(mapping, PAGE_BYTES, 'm'));
	CHECK(all_bytes_are(mapping + PAGE_BYTES, BYTES - PAGE_BYTES, 0));
}

static void dev_zero_maps_as_anonymous_memory(void)
{
	int fd = CHECK_OK(open("/dev/zero", O_RDWR));
	char *own = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_PRIVATE, fd, BYTES));
	char *common = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_SHARED, fd, 0));

	CHECK(!outcome_of_access(own, true) && !outcome_of_access(common, true));
	CHECK(all_bytes_are(own, BYTES, 0) && common[0] == 1);
}

static void a_private_mapping_of_dev_zero_costs_its_size(void)
{
	const size_t bytes = 8 * MIB, before = free_memory_bytes();
	int fd = CHECK_OK(open("/dev/zero", O_RDWR));

	memset(CHECK_OK(mmap(NULL, bytes, READ_WRITE, MAP_PRIVATE, fd, 0)), 1, bytes);
	CHECK(before - free_memory_bytes() < bytes + bytes / 8);
}

static void a_private_mapping_of_a_display_keeps_its_copies(void)
{
	int fd = CHECK_OK(open("/dev/fb0", O_RDWR));
	char *mapping = CHECK_OK(mmap(NULL, BYTES, READ_WRITE, MAP_PRIVATE, fd, 0));
	struct fb_var_screeninfo old, var;

	memset(mapping, 'm', PAGE_BYTES);
	CHECK_OK(ioctl(fd, FBIOGET_VSCREENINFO, &old));
	var = old;
	var.xres = var.xres_virtual = 320;
	var.bits_per_pixel = 8;
	CHECK_OK(ioctl(fd, FBIOPUT_VSCREENINFO, &var));
	CHECK_EQ(pwrite(fd, "w", 1, PAGE_BYTES), 1);
	CHECK(all_bytes_are(mapping, PAGE_BYTES, 'm') && mapping[PAGE_BYTES] == 'w');
	CHECK_OK(ioctl(fd, FBIOPUT_VSCREENINFO, &old));
	CHECK(all_bytes_are(mapping, PAGE_BYTES, 'm'));
}

static void impossible_mappings_are_refused(void)
{
	int flags = MAP_PRIVATE | MAP_ANONYMOUS;

	CHECK_OK(pipe(ends));
	CHECK_ERRNO(mmap(NULL, 0, PROT_READ, flags, -1, 0), EINVAL);
	CHECK_ERRNO(syscall(SYS_mmap, NULL, -PAGE_BYTES, PROT_READ, flags, -1, 0), ENOMEM);
	CHECK_ERRNO(mmap(private + 1, 1, PROT_READ, flags | MAP_FIXED, -1, 0), EINVAL);
	CHECK_ERRNO(mmap(NULL, 1, PROT_READ, MAP_ANONYMOUS, -1, 0), EINVAL);
	CHECK_ERRNO(mmap(NULL, 1, PROT_READ, MAP_PRIVATE, 99, 0), EBADF);
	CHECK_ERRNO(mmap(NULL, 1, PROT_READ, MAP_PRIVATE, ends[0], 0), ENODEV);
	CHECK_ERRNO(munmap(private + 1, 1), EINVAL);
}

static void the_break_grows_and_shrinks(void)
{
	long start = ROUND_UP(syscall(SYS_brk, 0), PAGE_BYTES);

	for (int round = 0; round < 2; round++) {
		CHECK_EQ(syscall(SYS_brk, start + BYTES), start + BYTES);
		CHECK(all_bytes_are((char *)start, BYTES, 0));
		memset((char *)start, 'b', BYTES);
		CHECK_EQ(syscall(SYS_brk, start), start);
	}
	CHECK_EQ(syscall(SYS_brk, -PAGE_BYTES), start);
}

static void the_stack_grows_on_demand(void)
{
	char large[2 * MIB];

	memset(large, 's', sizeof(large));
	CHECK_EQ(write(CHECK_OK(creat("file", 0644)), large, 1), 1);
}

static const struct test_case cases[] = {
	CASE(fork_copies_private_memory_and_shares_the_rest),
	CASE(unmap_and_protect_split_a_mapping),
	CASE(fixed_mappings_and_dontneed_give_zeros),
	CASE(mremap_keeps_the_contents),
	CASE(a_shared_file_mapping_is_the_file),
	CASE(a_private_file_mapping_leaves_the_file_alone),
	CASE(past_the_end_of_a_file_is_sigbus),
	CASE(cutting_a_file_drops_private_copies),
	CASE(dev_zero_maps_as_anonymous_memory),
	CASE(a_private_mapping_of_dev_zero_costs_its_size),
	CASE(a_private_mapping_of_a_display_keeps_its_copies),
	CASE(impossible_mappings_are_refused),
	CASE(the_break_grows_and_shrinks),
	CASE(the_stack_grows_on_demand),
};

int main(int argc, char **argv)
{
	private = map_anonymous(BYTES, MAP_PRIVATE);
	shared = map_anonymous(BYTES, MAP_SHARED);
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
