/*
 * Tests that a program's vector registers survive the kernel's SIMD pixel conversion, both when the
 * program requests the conversion and when a refresh interrupts it.
 */
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "tests/vm/guest/assembly.h"
#include "uapi/fbdev.h"

#define WIDTH 320
#define HEIGHT 240
#define BUFFER_BYTES (WIDTH * HEIGHT * 3 / 2)
#define SPIN_NS (200 * NS_PER_MS) /* a dozen refreshes */

/* Makes a system call and spins for a while with known values in all the registers. */
static void call_with_registers_held(long number, long a, long b, long c, long spins)
{
	struct registers before, after;

	for (size_t i = 0; i < REGISTER_BYTES; i++)
		before.bytes[i] = after.bytes[i] = rand();
	CHECK(call_holding(&before, &after, spins, number, a, b, c) >= 0);
	CHECK(!memcmp(&before, &after, sizeof(before)));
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
