/*
 * Does everything that takes long on an 8192x8192 display, while a second process sleeps briefly
 * over and over. For each operation, it prints the longest that this process was kept waiting, in
 * nanoseconds, and the operation's name.
 */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "tests/vm/guest/child.h"
#include "tools/draw/kms.h"
#include "uapi/fbdev.h"

#define SIDE 8192
#define FRAME_BYTES (4UL * SIDE * SIDE)
#define WATCH_US 500
#define AFTERMATH_US 40000 /* two refreshes, for work that the kernel puts off */

static volatile uint64_t *longest_ns;
static int fb;

static void watch(void)
{
	for (uint64_t before_ns = monotonic_ns(), now_ns;; before_ns = now_ns) {
		usleep(WATCH_US);
		now_ns = monotonic_ns();
		*longest_ns = MAX(*longest_ns, now_ns - before_ns - WATCH_US * NS_PER_US);
	}
}

static void report(const char *operation)
{
	usleep(AFTERMATH_US);
	printf("%llu %s\n", (unsigned long long)*longest_ns, operation);
	*longest_ns = 0;
}

static void touch(char *memory, size_t bytes)
{
	for (size_t at = 0; at < bytes; at += PAGE_BYTES)
		((volatile char *)memory)[at] = (char)(at / PAGE_BYTES);
}

static void set_mode(uint32_t height, uint32_t bits, uint32_t rotate, const char *operation)
{
	struct fb_var_screeninfo var = { .xres = SIDE,
					 .yres = height,
					 .yres_virtual = SIDE,
					 .bits_per_pixel = bits,
					 .rotate = rotate };

	CHECK_OK(ioctl(fb, FBIOPUT_VSCREENINFO, &var));
	CHECK(var.xres == SIDE && var.yres == height && var.bits_per_pixel == bits);
	report(operation);
}

static char *map_and_touch(void)
{
	char *pixels = mmap(NULL, FRAME_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fb, 0);

	CHECK(pixels != MAP_FAILED);
	touch(pixels, FRAME_BYTES);
	return pixels;
}

static void exit_with_a_mapping(void)
{
	map_and_touch();
}

static void use_console(void)
{
	int console = CHECK_OK(open("/dev/tty1", O_WRONLY));
	uint32_t pixel = 0;

	CHECK_OK(dprintf(console, "\033[44m\033[2J"));
	for (int tries = 0; !(pixel & 0xff); tries++) {
		CHECK(tries < 1000);
		usleep(AFTERMATH_US);
		CHECK_OK(pread(fb, &pixel, sizeof(pixel), FRAME_BYTES - sizeof(pixel)));
	}
	report("console clear");
	CHECK_OK(dprintf(console, "\033[9999Hone\ntwo\nthree\n"));
	report("console scroll");
}

static void use_mapping(void)
{
	char *pixels = map_and_touch();

	report("mmap and first faults");
	touch(pixels, FRAME_BYTES);
	CHECK_OK(fsync(fb));
	report("fsync");
	CHECK_EQ(outcome(spawn(exit_with_a_mapping)), 0);
	report("fork and exit");
	CHECK_OK(mprotect(pixels, FRAME_BYTES, PROT_READ));
	CHECK_OK(mprotect(pixels, FRAME_BYTES, PROT_READ | PROT_WRITE));
	report("mprotect");
	CHECK_OK(ioctl(fb, FBIOBLANK, FB_BLANK_POWERDOWN));
	CHECK_OK(ioctl(fb, FBIOBLANK, FB_BLANK_UNBLANK));
	report("blank");
	set_mode(SIDE / 2, 32, 0, "mode set while mapped");
	CHECK_OK(ioctl(fb, FBIOPAN_DISPLAY, &(struct fb_var_screeninfo){ .yoffset = SIDE / 2 }));
	report("pan");
	set_mode(SIDE, 16, FB_ROTATE_CW, "mode set with conversion");
	touch(pixels, FRAME_BYTES / 2);
	CHECK_OK(fsync(fb));
	report("fsync with conversion");
	set_mode(SIDE, 32, 0, "mode set without conversion");
	touch(pixels, FRAME_BYTES);
	CHECK_OK(munmap(pixels, FRAME_BYTES));
	report("munmap");
}

/* Programs often draw in a frame of their own, and copy that. */
static void use_copy(void)
{
	char *copy = map_anonymous(FRAME_BYTES, MAP_PRIVATE);

	CHECK_EQ(pread(fb, copy, FRAME_BYTES, 0), FRAME_BYTES);
	report("read");
	CHECK_EQ(pwrite(fb, copy, FRAME_BYTES, 0), FRAME_BYTES);
	report("write");
	CHECK_EQ(outcome(spawn(exit_with_a_mapping)), 0);
	report("fork and exit with a copy");
	CHECK_OK(munmap(copy, FRAME_BYTES));
	report("munmap of a copy");
}

static void use_drm(void)
{
	struct kms_buffer buffer;
	struct drm_mode_crtc crtc;
	struct kms kms;

	kms_open(&kms, 0);
	CHECK(kms.mode.hdisplay == SIDE && kms.mode.vdisplay == SIDE);
	buffer = kms_create_buffer(&kms, SIDE, SIDE, false);
	touch(buffer.pixels, buffer.bytes);
	report("dumb buffer");
	crtc = kms_crtc(&kms, buffer.fb_id);
	KMS_CALL(&kms, MODE_SETCRTC, &crtc);
	report("DRM commit");
	touch(buffer.pixels, buffer.bytes);
	KMS_CALL(&kms, MODE_DIRTYFB, &(struct drm_mode_fb_dirty_cmd){ .fb_id = buffer.fb_id });
	report("DIRTYFB");
	CHECK_OK(munmap(buffer.pixels, buffer.bytes));
	CHECK_OK(close(kms.fd));
	report("closing the DRM device");
}

int main(void)
{
	pid_t watcher;

	longest_ns = map_anonymous(PAGE_BYTES, MAP_SHARED);
	watcher = spawn(watch);
	fb = CHECK_OK(open("/dev/fb0", O_RDWR));
	use_console();
	use_mapping();
	use_copy();
	use_drm();
	end_child(watcher);
	return 0;
}
