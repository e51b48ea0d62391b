/* fbctl, the guest's tool for modes, formats and panels: its command line and its commands. */
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/fb/parse.h"
#include "tools/fbctl/aliases.h"
#include "tools/fbctl/card.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/modes.h"
#include "tools/fbctl/panel.h"
#include "tools/fbctl/planes.h"
#include "tools/fbctl/text.h"

#define FULL_TURN 360 /* degrees */
#define QUARTER_TURN 90

static const char help[] =
	"Usage: fbctl [-d DEVICE] COMMAND\n"
	"\n"
	"  modes                 list the driver's modes\n"
	"  mode [N | WxH[-BPP]]  set the mode, or print it\n"
	"  info [N]              describe the display, or its mode N\n"
	"  formats               list the pixel formats\n"
	"  aliases               list their other names, such as ffmpeg's and V4L2's\n"
	"  format [NAME]         set the pixel format of /dev/fbN, or print it\n"
	"    --size WxH            the visible size (default: as it is)\n"
	"    --virtual WxH         the size in memory (default: the visible size)\n"
	"    --rotate N            0 to 3 quarter turns clockwise, or degrees the other way\n"
	"    --colorspace NAME     of YUV: bt601 (default), bt709, bt2020 or jpeg\n"
	"  panels                list the named panels\n"
	"  panel SPEC            make /dev/fbN as strict as a board's, until the next `mode N`\n"
	"                          SPEC is WxH or a name, then keys such as ,format=NAME\n"
	"                          ,pitch=BYTES ,buffers=N ,put=drm ,pan=off ,touch=on\n"
	"                          It takes --rotate and --colorspace too.\n"
	"    --print               only check SPEC, and print it with a name expanded\n"
	"  probe                 print the SPEC for this display and touch screen, also on Linux\n"
	"  fbset FILE            print the SPEC for the saved output of `fbset -i`\n"
	"  planes                list the planes of /dev/dri/cardN, and what each shows\n"
	"  card                  draw the test card\n"
	"  show FILE             show a PNG, JPEG, GIF, BMP or Netpbm file, shrunk if too large\n"
	"  grab FILE.png         save what /dev/fbN holds\n"
	"\n"
	"  -d, --device DEVICE   1, fb1 or /dev/fb1 (default: $FRAMEBUFFER, or fb0)\n"
	"  -h, --help            print this\n"
	"\n"
	"The FILE - is standard input or output.\n";

static struct framebuffer fb;
static struct fb_var_screeninfo wanted; /* what the options of `format` ask for */
static uint32_t wanted_depth;		/* from a size like 640x480-16; else 0 */
static const char *device;
static char given_options[8]; /* the letter of each option given, except -d */

static void run_modes(const char *unused)
{
	print_modes(&fb, true);
}

static void run_mode(const char *mode)
{
	if (mode)
		set_mode(&fb, mode);
	else
		print_modes(&fb, false);
}

static bool in_text_mode(void)
{
	return fb.fix.type == FB_TYPE_TEXT;
}

static const char *current_format(void)
{
	return in_text_mode() ? "text" : format_name(&fb.var);
}

static void run_info(const char *mode)
{
	const struct fb_var_screeninfo *var = &fb.var;
	long index = mode ? parse_number(mode, INT_MAX) : current_mode(&fb);

	if (index < 0)
		errx(EXIT_USAGE, "'%s' is no mode number; `fbctl modes` lists them", mode);
	print_mode_info(&fb, index);
	if (mode)
		return;
	printf("device    %s, %.16s", fb.name, fb.fix.id);
	if (var->width != UINT32_MAX) /* UINT32_MAX means that the size is unknown */
		printf(", %ux%u mm", var->width, var->height);
	putchar('\n');
	printf("format    %s, %u bpp, %u bytes a line\n", current_format(), var->bits_per_pixel,
	       fb.fix.line_length);
	printf("size      %ux%u at %u,%u of %ux%u, rotate %u\n", var->xres, var->yres, var->xoffset,
	       var->yoffset, var->xres_virtual, var->yres_virtual, var->rotate);
}

static void run_formats(const char *unused)
{
	list_formats();
}

static void run_aliases(const char *unused)
{
	list_aliases();
}

/* Sets the format in `wanted`. */
static void want_format(const char *name)
{
	choose_spelled_format(name, &wanted);

	uint32_t colour_bits = wanted.red.length + wanted.green.length + wanted.blue.length;

	if (wanted_depth && wanted_depth != wanted.bits_per_pixel && wanted_depth != colour_bits)
		errx(EXIT_USAGE, "%s has %u bits a pixel, but the size asks for %u", name,
		     wanted.bits_per_pixel, wanted_depth);
}

static void run_format(const char *name)
{
	if (!name && !*given_options) {
		puts(current_format());
		return;
	}
	if (!name)
		errx(EXIT_USAGE, "name a format too; `fbctl formats` lists them");
	want_format(name);
	if (framebuffer_is_panel(&fb))
		errx(1, "%s is a panel, whose format is fixed; `fbctl mode 0` ends it", fb.name);
	if (!wanted.xres) {
		/* A text mode's size is in characters, so use the size of mode 0 instead. */
		const struct fb_layer_info *preferred = mode_info(&fb, 0)->layer_infos;

		wanted.xres = in_text_mode() ? preferred->width : fb.var.xres;
		wanted.yres = in_text_mode() ? preferred->height : fb.var.yres;
	}
	if (!framebuffer_put(&fb, &wanted))
		errx(1, "%s cannot show %s at %ux%u: %s", fb.name, name, wanted.xres, wanted.yres,
		     errno == EINVAL ? "try a smaller size" : strerror(errno));
}

static void run_panels(const char *unused)
{
	list_panels();
}

static void run_panel(const char *spec)
{
	struct panel panel = parse_panel(spec);

	if (strchr(given_options, 'p')) {
		print_panel(&panel);
		return;
	}
	panel.var.rotate = wanted.rotate;
	panel.var.colorspace = wanted.colorspace;
	framebuffer_open(&fb, device);
	set_panel(&fb, &panel);
}

static void run_probe(const char *unused)
{
	struct panel panel = probe_panel(&fb);

	print_panel(&panel);
}

static void run_fbset(const char *path)
{
	struct panel panel = read_fbset(path);

	print_panel(&panel);
}

static void run_planes(const char *unused)
{
	print_planes(fb.number);
}

static void paint(drawing_fn *drawing, const void *context, const char *text_caption)
{
	if (in_text_mode()) {
		text_paint(&fb, drawing, context, text_caption);
	} else {
		struct surface surface = framebuffer_map(&fb);

		surface_paint(&surface, drawing, context);
	}
	framebuffer_flush(&fb);
}

static void run_card(const char *unused)
{
	char caption[64];

	snprintf(caption, sizeof(caption), " %ux%u %s ", fb.var.xres, fb.var.yres,
		 current_format());
	paint(draw_card, caption, caption);
}

static void run_show(const char *path)
{
	struct bitmap bitmap = bitmap_load(path);

	paint(draw_bitmap, &bitmap, "");
	free(bitmap.samples);
}

static struct bitmap grab_pixels(void)
{
	struct surface surface = framebuffer_map(&fb);
	struct bitmap bitmap = bitmap_new(surface.box.width, surface.box.height);
	uint32_t *row = allocate(bitmap.width, sizeof(*row));

	for (int y = 0; y < bitmap.height; y++) {
		surface_read_row(&surface, y, row);
		for (int x = 0; x < bitmap.width; x++)
			bitmap_set(&bitmap, x, y, row[x]);
	}
	free(row);
	return bitmap;
}

static void run_grab(const char *path)
{
	struct bitmap bitmap = in_text_mode() ? text_grab(&fb) : grab_pixels();

	bitmap_save_png(&bitmap, path);
	free(bitmap.samples);
}

static const struct command {
	const char *name;
	void (*run)(const char *argument);
	int min_arguments, max_arguments;
	bool opens_display;
	const char *options; /* the letters of the options that it accepts */
} commands[] = {
	{ "modes", run_modes, 0, 0, true, "" },	     { "mode", run_mode, 0, 1, true, "" },
	{ "info", run_info, 0, 1, true, "" },	     { "formats", run_formats, 0, 0, false, "" },
	{ "aliases", run_aliases, 0, 0, false, "" }, { "format", run_format, 0, 1, true, "svrc" },
	{ "panels", run_panels, 0, 0, false, "" },   { "panel", run_panel, 1, 1, false, "rcp" },
	{ "probe", run_probe, 0, 0, true, "" },	     { "fbset", run_fbset, 1, 1, false, "" },
	{ "card", run_card, 0, 0, true, "" },	     { "show", run_show, 1, 1, true, "" },
	{ "grab", run_grab, 1, 1, true, "" },	     { "planes", run_planes, 0, 0, true, "" },
};

static void parse_size(const char *text, uint32_t *width, uint32_t *height)
{
	struct fb_mode_request request;

	if (fb_parse_size(text, strlen(text), &request))
		errx(EXIT_USAGE, "'%s' is no size; write it like 640x480", text);
	*width = request.size.width;
	*height = request.size.height;
	wanted_depth = request.depth ?: wanted_depth;
}

static uint32_t parse_rotation(const char *text)
{
	const char *digits = text + strspn(text, " \t");
	bool negative = *digits == '-';
	long number = parse_number(digits + negative, FULL_TURN - QUARTER_TURN);

	if (!negative && number >= 0 && number <= FB_ROTATE_CCW)
		return number;
	if (number <= 0 || number % QUARTER_TURN)
		errx(EXIT_USAGE, "'%s' is no rotation; write 0, 1, 2, 3, 90, 180, 270 or -90",
		     text);
	return negative ? FULL_TURN - number : number;
}

static void parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "device", required_argument, NULL, 'd' },
		{ "help", no_argument, NULL, 'h' },
		{ "size", required_argument, NULL, 's' },
		{ "virtual", required_argument, NULL, 'v' },
		{ "rotate", required_argument, NULL, 'r' },
		{ "colorspace", required_argument, NULL, 'c' },
		{ "print", no_argument, NULL, 'p' },
		{ 0 },
	};

	for (int option; (option = getopt_long(argc, argv, "d:h", options, NULL)) != -1;) {
		if (option != 'd' && !strchr(given_options, option))
			given_options[strlen(given_options)] = (char)option;
		switch (option) {
		case 'd':
			device = optarg;
			break;
		case 'p':
			break;
		case 'h':
			fputs(help, stdout);
			exit(0);
		case 's':
			parse_size(optarg, &wanted.xres, &wanted.yres);
			break;
		case 'v':
			parse_size(optarg, &wanted.xres_virtual, &wanted.yres_virtual);
			break;
		case 'r':
			wanted.rotate = parse_rotation(optarg);
			break;
		case 'c':
			if (!choose_colorspace(optarg, &wanted))
				errx(EXIT_USAGE, "unknown colour space '%s'; see `fbctl --help`",
				     optarg);
			break;
		default:
			exit(EXIT_USAGE); /* getopt has printed the error */
		}
	}
}

static const struct command *find_command(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (!strcasecmp(name, commands[i].name))
			return &commands[i];
	}
	errx(EXIT_USAGE, "unknown command '%s'; see `fbctl --help`", name);
}

int main(int argc, char **argv)
{
	parse_options(argc, argv);
	if (optind >= argc) {
		fputs(help, stderr);
		return EXIT_USAGE;
	}

	const struct command *command = find_command(argv[optind]);
	int arguments = argc - optind - 1;

	if (arguments < command->min_arguments || arguments > command->max_arguments ||
	    given_options[strspn(given_options, command->options)])
		errx(EXIT_USAGE, "wrong arguments for %s; see `fbctl --help`", command->name);
	if (command->opens_display)
		framebuffer_open(&fb, device);
	command->run(argv[optind + 1]);
	if (fflush(stdout))
		err(1, "standard output");
	return 0;
}
