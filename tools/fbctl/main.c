/* fbctl: the command line, and a function for each command. */
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/fbctl/card.h"
#include "tools/fbctl/formats.h"
#include "tools/fbctl/modes.h"
#include "tools/fbctl/text.h"

#define EXIT_USAGE 2

static const char help[] =
	"Usage: fbctl [-d DEVICE] COMMAND\n"
	"\n"
	"  modes                 list the driver's modes\n"
	"  mode [N | WxH[-BPP]]  set the mode, or print it\n"
	"  info [N]              describe the display, or its mode N\n"
	"  formats               list the pixel formats\n"
	"  format [NAME]         set the pixel format of /dev/fbN, or print it\n"
	"    --size WxH            the visible size (default: as it is)\n"
	"    --virtual WxH         the size in memory (default: the visible size)\n"
	"    --rotate N            0 to 3 quarter turns clockwise; 90, 180, 270 the other way\n"
	"    --colorspace NAME     of YUV: bt601 (default), bt709, bt2020 or jpeg\n"
	"  card                  draw the test card\n"
	"  show FILE             show a PNG, JPEG, BMP or PPM file, centred, shrunk if too large\n"
	"  grab FILE.png         save what /dev/fbN holds\n"
	"\n"
	"  -d, --device DEVICE   1, fb1 or /dev/fb1 (default: $FRAMEBUFFER, or fb0)\n"
	"  -h, --help            print this\n"
	"\n"
	"The FILE - is standard input or output.\n";

static struct screen screen;
static struct fb_var_screeninfo wanted; /* what the options of `format` ask for */
static bool has_format_options;

static void run_modes(const char *unused)
{
	print_modes(&screen, true);
}

static void run_mode(const char *mode)
{
	if (mode)
		set_mode(&screen, mode);
	else
		print_modes(&screen, false);
}

static bool in_text_mode(void)
{
	return screen.fix.type == FB_TYPE_TEXT;
}

static const char *current_format(void)
{
	return in_text_mode() ? "text" : format_name(&screen.var);
}

static void run_info(const char *mode)
{
	const struct fb_var_screeninfo *var = &screen.var;
	long index = mode ? parse_number(mode, INT_MAX) : current_mode(&screen);

	if (index < 0)
		errx(EXIT_USAGE, "'%s' is no mode number; `fbctl modes` lists them", mode);
	print_mode_info(&screen, index);
	if (mode)
		return;
	printf("device    %s, %.16s, %ux%u mm\n", screen.name, screen.fix.id, var->width,
	       var->height);
	printf("format    %s, %u bpp, %u bytes a line\n", current_format(), var->bits_per_pixel,
	       screen.fix.line_length);
	printf("size      %ux%u at %u,%u of %ux%u, rotate %u\n", var->xres, var->yres, var->xoffset,
	       var->yoffset, var->xres_virtual, var->yres_virtual, var->rotate);
}

static void run_formats(const char *unused)
{
	list_formats();
}

static void run_format(const char *name)
{
	if (!name && !has_format_options) {
		puts(current_format());
		return;
	}
	if (!name)
		errx(EXIT_USAGE, "name a format too; `fbctl formats` lists them");
	if (!choose_format(name, &wanted))
		errx(EXIT_USAGE, "unknown format '%s'; `fbctl formats` lists them", name);
	if (!wanted.xres) {
		/* Text is measured in characters, so take the display's own size instead. */
		const struct fb_layer_info *preferred = mode_info(&screen, 0)->layer_infos;

		wanted.xres = in_text_mode() ? preferred->width : screen.var.xres;
		wanted.yres = in_text_mode() ? preferred->height : screen.var.yres;
	}
	if (!screen_put(&screen, &wanted))
		errx(1, "%s cannot show %s at %ux%u: %s", screen.name, name, wanted.xres,
		     wanted.yres, errno == EINVAL ? "try a smaller size" : strerror(errno));
}

static void paint(scene_fn *scene, const void *context, const char *text_caption)
{
	if (in_text_mode()) {
		text_paint(&screen, scene, context, text_caption);
	} else {
		struct surface surface = screen_map(&screen);

		surface_paint(&surface, scene, context);
	}
	if (fsync(screen.fd))
		err(1, "%s", screen.name);
}

static void run_card(const char *unused)
{
	char caption[64];

	snprintf(caption, sizeof(caption), " %ux%u %s ", screen.var.xres, screen.var.yres,
		 current_format());
	paint(draw_card, caption, caption);
}

static void run_show(const char *path)
{
	struct picture picture = picture_load(path);

	paint(draw_picture, &picture, "");
	free(picture.samples);
}

static struct picture grab_pixels(void)
{
	struct surface surface = screen_map(&screen);
	struct picture picture = picture_new(surface.box.width, surface.box.height);
	uint32_t *row = allocate(picture.width, sizeof(*row));

	for (int y = 0; y < picture.height; y++) {
		surface_read_row(&surface, y, row);
		for (int x = 0; x < picture.width; x++)
			picture_set(&picture, x, y, row[x]);
	}
	free(row);
	return picture;
}

static void run_grab(const char *path)
{
	struct picture picture = in_text_mode() ? text_grab(&screen) : grab_pixels();

	picture_save_png(&picture, path);
	free(picture.samples);
}

static const struct command {
	const char *name;
	void (*run)(const char *argument);
	int min_arguments, max_arguments;
} commands[] = {
	{ "modes", run_modes, 0, 0 },	{ "mode", run_mode, 0, 1 },
	{ "info", run_info, 0, 1 },	{ "formats", run_formats, 0, 0 },
	{ "format", run_format, 0, 1 }, { "card", run_card, 0, 0 },
	{ "show", run_show, 1, 1 },	{ "grab", run_grab, 1, 1 },
};

static void parse_size(const char *text, uint32_t *width, uint32_t *height)
{
	char *end;
	long across = strtol(text, &end, 10);
	long down = *end == 'x' || *end == 'X' ? parse_number(end + 1, INT_MAX) : -1;

	if (across <= 0 || across > INT_MAX || down <= 0)
		errx(EXIT_USAGE, "'%s' is no size; write it like 640x480", text);
	*width = across;
	*height = down;
}

static uint32_t parse_rotation(const char *text)
{
	long number = parse_number(text, 270);

	if (number < 0 || (number > FB_ROTATE_CCW && number % 90))
		errx(EXIT_USAGE, "'%s' is no rotation; write 0, 1, 2, 3, 90, 180 or 270", text);
	return number;
}

/* Returns the device that they name, or NULL. */
static const char *parse_options(int argc, char **argv)
{
	static const struct option options[] = {
		{ "device", required_argument, NULL, 'd' },
		{ "help", no_argument, NULL, 'h' },
		{ "size", required_argument, NULL, 's' },
		{ "virtual", required_argument, NULL, 'v' },
		{ "rotate", required_argument, NULL, 'r' },
		{ "colorspace", required_argument, NULL, 'c' },
		{ 0 },
	};
	const char *device = NULL;

	for (int option; (option = getopt_long(argc, argv, "d:h", options, NULL)) != -1;) {
		has_format_options |= option != 'd';
		switch (option) {
		case 'd':
			device = optarg;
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
			exit(EXIT_USAGE); /* getopt has said why */
		}
	}
	return device;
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
	const char *device = parse_options(argc, argv);

	if (optind >= argc) {
		fputs(help, stderr);
		return EXIT_USAGE;
	}

	const struct command *command = find_command(argv[optind]);
	int arguments = argc - optind - 1;

	if (arguments < command->min_arguments || arguments > command->max_arguments ||
	    (has_format_options && command->run != run_format))
		errx(EXIT_USAGE, "wrong arguments for %s; see `fbctl --help`", command->name);
	if (command->run != run_formats)
		screen_open(&screen, device);
	command->run(argv[optind + 1]);
	if (fflush(stdout))
		err(1, "standard output");
	return 0;
}
