/*
 * Counts how often a second process runs while a slow frame is drawn, or kills the drawing process
 * in the middle of one. It counts iterations and pixels and not time, so the host's speed does not
 * matter.
 */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "tests/vm/guest/child.h"
#include "uapi/fbdev.h"

#define WIDTH 2560
#define HEIGHT 1440

static char frame[WIDTH * HEIGHT];

static unsigned long statistic(const char *name)
{
	char text[512] = "";
	int fd = open("/sys/fbdev/fb0/stats", O_RDONLY);

	CHECK(read(fd, text, sizeof(text) - 1) > 0 && !close(fd) && strstr(text, name));
	return strtoul(strstr(text, name) + strlen(name), NULL, 10);
}

/* In this HAM image only green is ever set, so each pixel depends on all those to its left. */
static pid_t start_frame(int *fb)
{
	struct fb_var_screeninfo var = { .xres = WIDTH,
					 .yres = HEIGHT,
					 .bits_per_pixel = 8,
					 .nonstd = FB_NONSTD_HAM,
					 .rotate = FB_ROTATE_CW };
	pid_t drawer;

	*fb = open("/dev/fb0", O_RDWR);
	CHECK(!ioctl(*fb, FBIOPUT_VSCREENINFO, &var));
	memset(frame, 0xff, sizeof(frame));
	drawer = fork();
	if (!drawer)
		_exit(pwrite(*fb, frame, sizeof(frame), 0) != sizeof(frame));
	while (!statistic("drawn "))
		usleep(100);
	return drawer;
}

static void turns(void)
{
	struct fb_fix_screeninfo fix;
	int fb;
	pid_t drawer = start_frame(&fb);
	unsigned long converted = statistic("converted_pixels "), count = 0;

	for (; statistic("converted_pixels ") == converted; usleep(100), count++)
		CHECK(!ioctl(fb, FBIOGET_FSCREENINFO, &fix));
	CHECK_EQ(outcome(drawer), 0);
	printf("%lu\n", count);
}

/* The second victim only waits for the display. Prints whether both died before the frame ended. */
static void killing(void)
{
	int fb;
	pid_t victims[2] = { start_frame(&fb) };
	unsigned long flushes = statistic("flushes ");
	bool killed = true;

	victims[1] = fork();
	if (!victims[1])
		_exit(fsync(fb));
	usleep(1000);
	for (int i = 1; i >= 0; i--) {
		CHECK_OK(kill(victims[i], SIGKILL));

		int status = outcome(victims[i]);

		CHECK(!status || status == KILLED_BY(SIGKILL));
		killed &= status != 0;
	}
	puts(killed && statistic("flushes ") == flushes ? "in time" : "too late");
}

static const struct test_case cases[] = { CASE(turns), CASE(killing) };

int main(int argc, char **argv)
{
	return run_cases(cases, ARRAY_SIZE(cases), argc, argv);
}
