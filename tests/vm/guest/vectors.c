/*
 * The kernel converts pixels with vector instructions. A program's own vector registers must come
 * through that unchanged, whether it asks for the conversion or is interrupted by the refresh.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "tests/vm/guest/check.h"
#include "uapi/fbdev.h"

#define WIDTH 320
#define HEIGHT 240
#define BUFFER_BYTES (WIDTH * HEIGHT * 3 / 2)
#define REGISTER_BYTES (16 * 32)
#define SPIN_NS (200 * NS_PER_MS) /* a dozen refreshes */

#define EACH_REGISTER(instruction) \
	".irp n,0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n" instruction "\n.endr\n"

/* Makes a system call and spins for a while with known values in all of YMM0 to YMM15. */
static void call_with_registers_held(long number, long a, long b, long c, long spins)
{
	uint8_t before[REGISTER_BYTES], after[REGISTER_BYTES];

	for (size_t i = 0; i < REGISTER_BYTES; i++)
		before[i] = rand();
	/* clang-format off */
	__asm__ volatile(EACH_REGISTER("vmovdqu 32*\\n(%[before]), %%ymm\\n")
			 "syscall\n"
			 "1: dec %[spins]\n"
			 "jns 1b\n"
			 EACH_REGISTER("vmovdqu %%ymm\\n, 32*\\n(%[after])")
			 : "+a"(number), [spins] "+&r"(spins)
			 : "D"(a), "S"(b), "d"(c), [before] "r"(before), [after] "r"(after)
			 : "rcx", "r11", "memory", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5",
			   "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13",
			   "xmm14", "xmm15");
	/* clang-format on */
	CHECK(number >= 0);
	CHECK(!memcmp(before, after, REGISTER_BYTES));
}

int main(void)
{
	static uint8_t frame[BUFFER_BYTES];
	struct fb_var_screeninfo var = { .xres = WIDTH,
					 .yres = HEIGHT,
					 .grayscale = V4L2_PIX_FMT_NV12 };
	int fd = CHECK_OK(open("/dev/fb0", O_RDWR));

	call_with_registers_held(SYS_ioctl, fd, FBIOPUT_VSCREENINFO, (long)&var, 0);
	call_with_registers_held(SYS_write, fd, (long)frame, BUFFER_BYTES, 0);

	uint8_t *pixels = CHECK_OK(mmap(NULL, BUFFER_BYTES, PROT_WRITE, MAP_SHARED, fd, 0));

	memset(pixels, 1, BUFFER_BYTES);
	call_with_registers_held(SYS_fsync, fd, 0, 0, 0);
	memset(pixels, 2, BUFFER_BYTES);
	call_with_registers_held(SYS_ioctl, fd, FBIO_WAITFORVSYNC, 0, 0);
	for (uint64_t end_ns = monotonic_ns() + SPIN_NS; monotonic_ns() < end_ns;) {
		pixels[rand() % BUFFER_BYTES]++;
		call_with_registers_held(SYS_getpid, 0, 0, 0, 1000000);
	}
	return 0;
}
