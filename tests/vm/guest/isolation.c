/*
 * Tests that a program cannot read or write memory that is not its own. Run it in an empty
 * directory.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include "tests/vm/guest/assembly.h"
#include "tests/vm/guest/child.h"
#include "uapi/aicfb.h"
#include "uapi/fbdev.h"

#define SECRET 0xa5
#define READ_WRITE (PROT_READ | PROT_WRITE)
#define FUTEX_WAIT 0

static int fb;

/* The test passes addresses that it found mapped in the kernel's page tables. */
static char **kernel_addresses;

static void check_out_of_reach(char *address)
{
	struct iovec piece = { address, 8 };
	struct fb_cmap cmap = { 0, 1, (void *)address, (void *)address, (void *)address, NULL };
	int file = CHECK_OK(open("file", O_RDWR | O_CREAT, 0644));
	int ends[2];

	CHECK_EQ(outcome_of_access(address, false), KILLED_BY(SIGSEGV));
	CHECK_EQ(outcome_of_access(address, true), KILLED_BY(SIGSEGV));
	CHECK(!pipe(ends) && write(ends[1], "12345678", 8) == 8 && !ftruncate(file, 8));
	CHECK_ERRNO(read(ends[0], address, 8), EFAULT);
	CHECK_ERRNO(write(ends[1], address, 8), EFAULT);
	CHECK_ERRNO(pread(file, address, 8, 0), EFAULT);
	CHECK_ERRNO(pwrite(file, address, 8, 0), EFAULT);
	CHECK_ERRNO(readv(file, &piece, 1), EFAULT);
	CHECK_ERRNO(writev(file, &piece, 1), EFAULT);
	CHECK_ERRNO(syscall(SYS_sendfile, ends[1], file, address, 8), EFAULT);
	CHECK_ERRNO(symlink(address, "link"), EFAULT);
	CHECK_ERRNO(execl("/bin/true", "true", address, NULL), EFAULT);
	CHECK_ERRNO(syscall(SYS_futex, address, FUTEX_WAIT, 0x12345678, NULL), EFAULT);
	CHECK_ERRNO(pread(fb, address, 8, 0), EFAULT);
	CHECK_ERRNO(pwrite(fb, address, 8, 0), EFAULT);
	CHECK_ERRNO(ioctl(fb, FBIOGET_VSCREENINFO, address), EFAULT);
	CHECK_ERRNO(ioctl(fb, FBIOGETCMAP, &cmap), EFAULT);
	CHECK_ERRNO(ioctl(fb, FBIOPUTCMAP, &cmap), EFAULT);
	CHECK(mmap(address, 1, READ_WRITE, MAP_FIXED | MAP_PRIVATE, file, 0) == MAP_FAILED);
	CHECK(mprotect(address, 1, READ_WRITE) && munmap(address, 1));
	CHECK(!close(file) && !close(ends[0]) && !close(ends[1]));
}

static void kernel_memory_is_out_of_reach(void)
{
	CHECK(*kernel_addresses);
	for (char **text = kernel_addresses; *text; text++)
		check_out_of_reach((char *)strtoul(*text, NULL, 16));

	/* A length must not extend a valid pointer past the end of user space. */
	CHECK_ERRNO(syscall(SYS_getrandom, USER_END, (size_t)(DIRECT_MAP - USER_END + MIB), 0),
		    EFAULT);
}

static void forge_the_frame(int number, siginfo_t *info, void *context)
{
	claim_privilege(&((ucontext_t *)context)->uc_mcontext);
}

static const struct crash *attempt;

static void attempt_after_a_forged_return(void)
{
	struct sigaction action = { .sa_sigaction = forge_the_frame, .sa_flags = SA_SIGINFO };

	CHECK_OK(sigaction(SIGUSR1, &action, NULL));
	raise(SIGUSR1);
	attempt->run();
}

static void devices_are_out_of_reach(void)
{
	static const struct crash attempts[] = { PRIVILEGED };

	for (attempt = attempts; attempt < attempts + ARRAY_SIZE(attempts); attempt++) {
		int plain = outcome(spawn(attempt->run));
		int forged = outcome(spawn(attempt_after_a_forged_return));

		/* The kernel may also refuse the forged frame. */
		if (plain != KILLED_BY(attempt->signal) ||
		    (forged != plain && forged != KILLED_BY(SIGSEGV)))
			FAIL("%s ended with %d, and with %d after a forged return", attempt->name,
			     plain, forged);
	}
	CHECK_ERRNO(mknod("mem", S_IFCHR | 0600, 0x101), EPERM);
}

static void another_process_is_out_of_reach(void)
{
	int ends[2];
	char *theirs;

	CHECK_OK(pipe(ends));

	pid_t other = CHECK_OK(fork());

	if (!other) {
		theirs = memset(map_anonymous(PAGE_BYTES, MAP_PRIVATE), SECRET, PAGE_BYTES);
		CHECK_OK(write(ends[1], &theirs, sizeof(theirs)));
		wait_for_ever();
	}
	CHECK_EQ(read(ends[0], &theirs, sizeof(theirs)), sizeof(theirs));
	CHECK_ERRNO(write(ends[1], theirs, 1), EFAULT);
	CHECK_EQ(outcome_of_access(theirs, false), KILLED_BY(SIGSEGV));
	CHECK_OK(mmap(theirs, 1, PROT_READ, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
	CHECK(all_bytes_are(theirs, PAGE_BYTES, 0));
	end_child(other);
}

static void a_running_program_cannot_be_changed(void)
{
	const char *path = "/proc/1/exe";
	int fd = CHECK_OK(open(path, O_RDONLY));
	void *mapping = CHECK_OK(mmap(NULL, 1, PROT_READ, MAP_SHARED, fd, 0));

	CHECK_ERRNO(mprotect(mapping, 1, READ_WRITE), EACCES);
	CHECK_ERRNO(open(path, O_RDWR), ETXTBSY);
	CHECK_ERRNO(open(path, O_RDONLY | O_TRUNC), ETXTBSY);
	CHECK_ERRNO(truncate(path, 0), ETXTBSY);
	CHECK_ERRNO(open(path, O_WRONLY | O_RDWR), EINVAL);
}

/* Allocates nearly all free pages, and fills them with the secret. */
static uint8_t *hoard(size_t *bytes)
{
	*bytes = free_memory_bytes() / 8 * 7;
	return memset(map_anonymous(*bytes, MAP_PRIVATE), SECRET, *bytes);
}

static void spread_secret(void)
{
	size_t bytes;
	uint8_t *memory = hoard(&bytes);

	CHECK_OK(munmap(memory, bytes));
}

static uint8_t *map_file(int fd, size_t bytes)
{
	return CHECK_OK(mmap(NULL, bytes, READ_WRITE, MAP_SHARED, fd, 0));
}

/*
 * Checks that a buffer is zero to the end of its last page, and that nothing is accessible beyond
 * it. It then fills the buffer with the secret.
 */
static void check_new_buffer(int fd, size_t bytes)
{
	size_t rounded = ROUND_UP(bytes, PAGE_BYTES);
	uint8_t *mapping = mmap(NULL, rounded + PAGE_BYTES, READ_WRITE, MAP_SHARED, fd, 0);

	if (mapping == MAP_FAILED)
		mapping = map_file(fd, rounded);
	else
		CHECK_EQ(outcome_of_access(mapping + rounded, false), KILLED_BY(SIGBUS));
	CHECK(all_bytes_are(mapping, rounded, 0));
	memset(mapping, SECRET, rounded);

	uint8_t *grown = mremap(mapping, rounded, rounded + MIB, MREMAP_MAYMOVE);

	if (grown != MAP_FAILED)
		CHECK_EQ(outcome_of_access(grown + rounded, false), KILLED_BY(SIGBUS));
	munmap(grown == MAP_FAILED ? mapping : grown,
	       grown == MAP_FAILED ? rounded : rounded + MIB);
	/* The end of this range wraps around, unless the offset has only 32 bits. */
	CHECK(sizeof(long) < sizeof(uint64_t) || syscall(SYS_mmap, NULL, 2 * PAGE_BYTES, PROT_READ,
							 MAP_SHARED, fd, -PAGE_BYTES) == -1);
}

static int allocate_buffer(size_t bytes)
{
	struct dma_heap_allocation_data data = { .len = bytes, .fd_flags = O_RDWR };

	CHECK_OK(
		ioctl(CHECK_OK(open("/dev/dma_heap/system", O_RDWR)), DMA_HEAP_IOCTL_ALLOC, &data));
	return (int)data.fd;
}

static void recycled_memory_is_zero(void)
{
	spread_secret();
	CHECK(all_bytes_are(map_anonymous(MIB, MAP_PRIVATE), MIB, 0));
	CHECK(all_bytes_are(map_anonymous(MIB, MAP_SHARED), MIB, 0));
	for (int round = 0; round < 2; round++) {
		int file = CHECK_OK(memfd_create("", 0)), buffer = allocate_buffer(MIB + 1);

		CHECK_EQ(pwrite(file, "", 1, MIB), 1);
		check_new_buffer(file, MIB + 1);
		check_new_buffer(buffer, MIB + 1);
		CHECK(!close(file) && !close(buffer));
	}
}

static size_t put(uint32_t width, uint32_t height, uint32_t depth)
{
	struct fb_var_screeninfo var = { .xres = width, .yres = height, .bits_per_pixel = depth };
	struct fb_fix_screeninfo fix;

	CHECK_OK(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	return fix.smem_len;
}

/* Each size is smaller than the one before, so its last page lies inside the previous buffer. */
static void a_new_picture_is_zero_to_the_end_of_its_page(void)
{
	spread_secret();
	check_new_buffer(fb, put(800, 600, 32));
	check_new_buffer(fb, put(648, 481, 32));
	check_new_buffer(fb, put(333, 201, 16));
	check_new_buffer(fb, put(104, 77, 32));
}

static bool set_mode(const char *text)
{
	int fd = CHECK_OK(open("/sys/fbdev/fb0/mode", O_WRONLY));
	bool taken = write(fd, text, strlen(text)) > 0;

	CHECK(taken || errno == EINVAL);
	close(fd);
	return taken;
}

static void a_new_mode_is_zero_to_the_end_of_its_page(void)
{
	static const char *const sizes[] = { "1024x768", "800x600", "648x481", "640x480",
					     "104x77" };
	int root = CHECK_OK(open("/sys/fbdev/fb0", O_RDWR));

	spread_secret();
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		if (set_mode(sizes[i]) || i < 2)
			check_new_buffer(root, CHECK_OK(lseek(root, 0, SEEK_END)));
}

static void an_old_mapping_does_not_lead_to_freed_pages(void)
{
	size_t old_bytes = put(800, 600, 16), hoarded_bytes;
	uint8_t *old = memset(map_file(fb, old_bytes), 1, old_bytes);
	int ends[2];

	put(64, 64, 8);
	CHECK_OK(pipe(ends));

	uint8_t *hoarded = hoard(&hoarded_bytes);

	/* Use system calls, for which a missing page gives an error and not a signal. */
	for (size_t at = 0; at < old_bytes; at += PAGE_BYTES) {
		uint8_t byte = 0;

		if (write(ends[1], old + at, 1) < 0)
			continue;
		CHECK(read(ends[0], &byte, 1) == 1 && byte != SECRET);
		old[at] = 2;
	}
	CHECK(all_bytes_are(hoarded, hoarded_bytes, SECRET));
}

static bool video_shows_at(uint32_t address)
{
	struct aicfb_layer_data layer = { .enable = true,
					  .buf = { .buf_type = MPP_PHY_ADDR,
						   .phy_addr = { address },
						   .stride = { 64 },
						   .size = { 16, PAGE_BYTES / 64 },
						   .format = MPP_FMT_XRGB_8888 } };

	if (!ioctl(fb, AICFB_UPDATE_LAYER_CONFIG, &layer))
		return true;
	CHECK_EQ(errno, EINVAL);
	return false;
}

static void a_layer_address_leads_only_to_the_devices_buffers(void)
{
	struct dma_buf_info added = { .fd = allocate_buffer(PAGE_BYTES) };
	struct fb_fix_screeninfo fix;

	put(128, 128, 32);
	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	CHECK_OK(ioctl(fb, AICFB_ADD_DMABUF, &added));

	uint32_t last = fix.smem_start + fix.smem_len - PAGE_BYTES;

	CHECK(video_shows_at(added.phy_addr) && !video_shows_at(added.phy_addr + 4));
	CHECK(video_shows_at(last) && !video_shows_at(last + 4));
	CHECK_OK(ioctl(fb, AICFB_RM_DMABUF, &added));
	CHECK(!video_shows_at(added.phy_addr));
	for (uint64_t address = 0; address <= UINT32_MAX; address += 256 * KIB)
		CHECK_EQ(video_shows_at(address), address >= fix.smem_start && address <= last);
	put(64, 64, 32);
}

/* Makes the kernel copy the secret to its heap, and to several depths of its stack. */
static void leave_secret_in_kernel(void)
{
	uint8_t secret[PAGE_BYTES];
	struct iovec piece = { secret, KIB };

	memset(secret, SECRET, sizeof(secret));
	secret[255] = '\0';
	rename((char *)secret, (char *)secret);
	secret[255] = SECRET;
	syscall(SYS_pselect6, 1024, secret, secret, secret, NULL, NULL);
	writev(fb, &piece, 1);
	ioctl(fb, FBIOPUT_VSCREENINFO, secret);
	ioctl(fb, AICFB_UPDATE_LAYER_CONFIG_DOC, secret);
	ioctl(fb, AICFB_UPDATE_GAMMA_CONFIG, secret);
	ioctl(fb, AICFB_UPDATE_GAMMA_CONFIG, memset(secret, 0, sizeof(secret)));
}

static void check_no_leak(const uint64_t *words, size_t count, long label)
{
	static const uint8_t secret[] = { SECRET, SECRET, SECRET, SECRET };

	if (memmem(words, count * sizeof(*words), secret, sizeof(secret)))
		FAIL("the answer to %#lx holds bytes of an earlier call", label);
	for (size_t i = 0; i < count; i++)
		if (words[i] >= DIRECT_MAP && words[i] < KERNEL_BASE + 16 * MIB)
			FAIL("word %zu of the answer to %#lx is a kernel address", i, label);
}

static void answers_hold_nothing_of_the_kernels(void)
{
	uint64_t out[64];
	const long calls[][5] = {
		{ SYS_ioctl, fb, FBIOGET_FSCREENINFO, (long)out },
		{ SYS_ioctl, fb, FBIOGET_VSCREENINFO, (long)out },
		{ SYS_ioctl, fb, AICFB_GET_SCREENINFO, (long)out },
		{ SYS_ioctl, fb, AICFB_GET_LAYER_CONFIG, (long)out },
		{ SYS_ioctl, fb, AICFB_GET_LAYER_CONFIG_DOC, (long)out },
		{ SYS_ioctl, fb, AICFB_GET_FB_LAYER_CONFIG, (long)out },
		{ SYS_pread64, open("/sys/fbdev/fb0/info", O_RDONLY), (long)out, sizeof(out) },
		{ SYS_getdents64, open("/", O_RDONLY), (long)out, sizeof(out) },
		{ SYS_fstat, fb, (long)out },
		{ SYS_fstatfs, fb, (long)out },
		{ SYS_uname, (long)out },
		{ SYS_sysinfo, (long)out },
		{ SYS_getrusage, 0, (long)out },
		{ SYS_sigaltstack, 0, (long)out },
	};

	for (size_t i = 0; i < ARRAY_SIZE(calls); i++) {
		const long *call = calls[i];

		memset(out, 0, sizeof(out));
		leave_secret_in_kernel();
		CHECK_OK(syscall(call[0], call[1], call[2], call[3], call[4]));
		check_no_leak(out, ARRAY_SIZE(out), call[0] == SYS_ioctl ? call[2] : call[0]);
	}
}

#define END_OF(type, field) (offsetof(type, field) + sizeof(((type *)0)->field))

/* Checks the padding that is too small for check_no_leak() to notice. */
static void padding_is_zero(void)
{
	uint8_t fix[sizeof(struct fb_fix_screeninfo)];

	leave_secret_in_kernel();
	CHECK_OK(ioctl(fb, FBIOGET_FSCREENINFO, memset(fix, SECRET, sizeof(fix))));
	CHECK(all_bytes_are(fix + END_OF(struct fb_fix_screeninfo, ywrapstep), 2, 0));
	CHECK(all_bytes_are(fix + END_OF(struct fb_fix_screeninfo, reserved), 2, 0));
}

static const struct test_case cases[] = {
	CASE(kernel_memory_is_out_of_reach),
	CASE(devices_are_out_of_reach),
	CASE(another_process_is_out_of_reach),
	CASE(a_running_program_cannot_be_changed),
	CASE(recycled_memory_is_zero),
	CASE(a_new_picture_is_zero_to_the_end_of_its_page),
	CASE(a_new_mode_is_zero_to_the_end_of_its_page),
	CASE(an_old_mapping_does_not_lead_to_freed_pages),
	CASE(a_layer_address_leads_only_to_the_devices_buffers),
	CASE(answers_hold_nothing_of_the_kernels),
	CASE(padding_is_zero),
};

int main(int argc, char **argv)
{
	CHECK(argc >= 2);
	kernel_addresses = argv + 2;
	fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
