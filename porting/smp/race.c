/*
 * What the four harts do. Hart 0 polls and prints on the console. Hart 1 changes the mode. While a
 * mapping forbids that, it rotates the framebuffer by 180 degrees instead, which migrates it
 * between the device and RAM. Harts 2 and 3 increment pixels through mappings of /dev/fb0
 * meanwhile, and panic if a write is lost.
 */
#include "kernel.h"
#include "uapi/fb.h"
#include "uapi/fbdev.h"

#define EBUSY 16
#define PAINTERS 2
#define ROUNDS 8
#define TURNS_PER_ROUND 4
#define STRIPE_BYTES (16UL * PAGE)
#define BAND_BYTES (640UL * 4 * 120) /* a quarter of the last mode */
#define SEVERAL_REFRESHES_NS 100000000

static _Atomic unsigned int started, mode_changes, turns, raced, changes_ended, ending, painted;

static struct gauley_file *open_file(const char *path)
{
	struct gauley_file *file;

	if (gauley_open(path, &file))
		panic(path);
	return file;
}

static void say(const char *text)
{
	unsigned long bytes = 0;

	while (text[bytes])
		bytes++;
	gauley_console_write(text, bytes);
}

/* Returns 0 if mappings pin the mode. Otherwise it checks the new one against `info`. */
static int change_mode(const char name[7], unsigned long width)
{
	struct gauley_file *mode = open_file("/sys/fbdev/fb0/mode");
	struct gauley_file *info = open_file("/sys/fbdev/fb0/info");
	long result = gauley_write(mode, name, 7), bytes;
	unsigned long words[8];
	const struct fb_mode_info *description = (void *)words;
	char index[8];

	if (result != -EBUSY) {
		bytes = gauley_read(mode, index, sizeof(index));
		if (result != 7 || bytes <= 0 || gauley_write(info, index, bytes) != bytes ||
		    gauley_read(info, words, sizeof(words)) != sizeof(words) ||
		    description->layer_infos[0].width != width)
			panic("the mode is not what was written");
	}
	gauley_close(info);
	gauley_close(mode);
	return result != -EBUSY;
}

static void turn_over(struct gauley_file *device)
{
	struct fb_var_screeninfo var;

	if (gauley_ioctl(device, FBIOGET_VSCREENINFO, &var))
		panic("FBIOGET_VSCREENINFO");
	var.rotate ^= 2;
	if (gauley_ioctl(device, FBIOPUT_VSCREENINFO, &var))
		panic("FBIOPUT_VSCREENINFO");
}

static void change_modes(struct gauley_file *device)
{
	while (raced < PAINTERS) {
		if (mode_changes % 2 ? change_mode("400x304", 400) : change_mode("320x240", 320)) {
			mode_changes++;
		} else {
			turn_over(device);
			turns++;
		}
		nap();
	}
	changes_ended = 1;
}

static volatile unsigned int *map(unsigned long hart, struct gauley_file *device,
				  unsigned long offset, unsigned long bytes)
{
	volatile unsigned int *pixels = map_file(&windows[hart], device, offset, bytes);

	if (!pixels)
		panic("mmap");
	return pixels;
}

static void fill(volatile unsigned int *pixels, unsigned long bytes, unsigned int colour)
{
	for (unsigned long i = 0; i < bytes / 4; i++)
		pixels[i] = colour;
}

static void count_in_a_stripe(unsigned long hart, struct gauley_file *device)
{
	volatile unsigned int *pixels = map(hart, device, (hart - 2) * STRIPE_BYTES, STRIPE_BYTES);
	unsigned int last_turn = turns + TURNS_PER_ROUND, changes = mode_changes;

	fill(pixels, STRIPE_BYTES, 0);
	for (unsigned int count = 0; turns < last_turn; count++)
		for (unsigned long i = 0; i < STRIPE_BYTES / 4; i++)
			if (pixels[i]++ != count)
				panic("a write through a mapping was lost");
	gauley_munmap(windows[hart].mapping);
	while (mode_changes == changes)
		nap();
}

/* With no msync and no munmap, only the dirty bits can bring the second colour to the screen. */
static void paint_a_band(unsigned long hart, struct gauley_file *device)
{
	volatile unsigned int *pixels = map(hart, device, hart * BAND_BYTES, BAND_BYTES);

	fill(pixels, BAND_BYTES, 0xff0000);
	for (unsigned long long end_ns = now_ns() + SEVERAL_REFRESHES_NS; now_ns() < end_ns;)
		nap();
	fill(pixels, BAND_BYTES, hart == 2 ? 0x2060c0 : 0xf0b020);
	painted++;
}

static void paint(unsigned long hart, struct gauley_file *device)
{
	for (int round = 0; round < ROUNDS; round++)
		count_in_a_stripe(hart, device);
	raced++;
	while (!ending)
		nap();
	paint_a_band(hart, device);
}

static void poll(void)
{
	gauley_poll();
	nap();
}

static _Noreturn void lead(void)
{
	if (start_displays() < 1)
		panic("there is no display");
	for (started = 1; !changes_ended; poll())
		say("racing ");
	change_mode("640x480", 640);
	say("\033[2J\033[HFour harts raced, and no write was lost.\n");
	poll();
	for (ending = 1; painted < PAINTERS;)
		poll();
	print_number("smp: passed: mode changes ", mode_changes);
	print_number(", turns ", turns);
	print_number(", deepest stack ", deepest_stack_bytes());
	print("\n");
	for (;;)
		poll();
}

void hart_main(unsigned long hart)
{
	if (hart == 0)
		lead();
	while (!started)
		nap();
	if (hart == 1)
		change_modes(open_file("/dev/fb0"));
	else
		paint(hart, open_file("/dev/fb0"));
	for (;;)
		__asm__ volatile("csrw sie, zero; wfi");
}
