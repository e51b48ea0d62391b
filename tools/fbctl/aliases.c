/* The names that ffmpeg, V4L2 and other software use for fbctl's pixel formats. */
#include "tools/fbctl/aliases.h"

#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <string.h>

#include "kernel/lib/base.h"
#include "kernel/pixel/format.h"
#include "tools/draw/framebuffer.h"
#include "tools/fbctl/formats.h"

#define MAX_SPELLINGS 512

struct pair {
	const char *word, *meaning;
};

/* These names are rejected, because they would silently select the wrong format for some users. */
static const struct pair ambiguous[] = {
	{ "rgb32", "ffmpeg's is argb8888, and V4L2's is v4l2-rgb32" },
	{ "bgr32", "ffmpeg's is abgr8888, and V4L2's is v4l2-bgr32" },
	{ "argb32", "Qt's and cairo's is argb8888, and V4L2's is bgra8888" },
	{ "bgra32", "the one in `fbctl modes` is xrgb8888, and V4L2's is rgba8888" },
	{ "rgb4", "V4L2's code RGB4 is v4l2-rgb32, and there is no format like ffmpeg's" },
	{ "bgr4", "V4L2's code BGR4 is v4l2-bgr32, and there is no format like ffmpeg's" },
	{ "yuvj420p", "it is yu12 with `fbctl format --colorspace jpeg`" },
	{ "yuvj422p", "it is 422p with `fbctl format --colorspace jpeg`" },
};

/* ffmpeg's names and a few others. Its 24- and 32-bit names give the bytes in memory order. */
static const struct pair aliases[] = {
	{ "bgr0", "xrgb8888" },
	{ "bgra", "argb8888" },
	{ "rgb0", "xbgr8888" },
	{ "rgba", "abgr8888" },
	{ "0bgr", "rgbx8888" },
	{ "abgr", "rgba8888" },
	{ "0rgb", "bgrx8888" },
	{ "argb", "bgra8888" },
	{ "x2rgb10", "xrgb2101010" },
	{ "x2rgb10le", "xrgb2101010" },
	{ "bgr24", "rgb888" },
	{ "rgb24", "bgr888" },
	{ "rgb565le", "rgb565" },
	{ "bgr565le", "bgr565" },
	{ "rgb555", "xrgb1555" },
	{ "rgb555le", "xrgb1555" },
	{ "rgb444", "xrgb4444" },
	{ "rgb444le", "xrgb4444" },
	{ "rgb565be", "v4l2-rgb565be" },
	{ "rgb555be", "v4l2-rgb555be" },
	{ "bgr555", "v4l2-xbgr1555" },
	{ "bgr555le", "v4l2-xbgr1555" },
	{ "bgr444", "v4l2-xbgr4444" },
	{ "bgr444le", "v4l2-xbgr4444" },
	{ "rgb8", "rgb332" },
	{ "gray", "grey8" },
	{ "y8", "grey8" },
	{ "gray16le", "grey16" },
	{ "y16", "grey16" },
	{ "monob", "mono10-rev" },
	{ "monoblack", "mono10-rev" },
	{ "monow", "mono01-rev" },
	{ "monowhite", "mono01-rev" },
	{ "yuyv422", "yuyv" },
	{ "yuy2", "yuyv" },
	{ "yvyu422", "yvyu" },
	{ "uyvy422", "uyvy" },
	{ "yuv420p", "yu12" },
	{ "i420", "yu12" },
};

/* The suffixes of V4L2_PIX_FMT_ macros that differ from kernel/pixel's name for the code. */
static const struct pair v4l2_macros[] = {
	{ "xrgb444", "xrgb4444" }, { "argb444", "argb4444" },	 { "rgbx444", "rgbx4444" },
	{ "rgba444", "rgba4444" }, { "xbgr444", "xbgr4444" },	 { "abgr444", "abgr4444" },
	{ "bgrx444", "bgrx4444" }, { "bgra444", "bgra4444" },	 { "xrgb555", "xrgb1555" },
	{ "argb555", "argb1555" }, { "rgbx555", "rgbx5551" },	 { "rgba555", "rgba5551" },
	{ "xbgr555", "xbgr1555" }, { "abgr555", "abgr1555" },	 { "bgrx555", "bgrx5551" },
	{ "bgra555", "bgra5551" }, { "xrgb555x", "xrgb1555be" }, { "argb555x", "argb1555be" },
	{ "rgb555x", "rgb555be" }, { "rgb565x", "rgb565be" },	 { "bgr24", "rgb888" },
	{ "rgb24", "bgr888" },	   { "xbgr32", "xrgb8888" },	 { "abgr32", "argb8888" },
	{ "bgrx32", "rgbx8888" },  { "bgra32", "rgba8888" },	 { "rgbx32", "xbgr8888" },
	{ "rgba32", "abgr8888" },  { "xrgb32", "bgrx8888" },	 { "argb32", "bgra8888" },
	{ "yuv420", "yu12" },	   { "yvu420", "yv12" },	 { "yuv422p", "422p" },
};

static struct spelling spellings[MAX_SPELLINGS];
static size_t spelling_count;

/* Normalises a name. Text that is too long is truncated, but still matches no name. */
static void make_key(const char *text, char key[SPELLING_BYTES])
{
	size_t length = 0;

	for (; *text && length < SPELLING_BYTES - 1; text++)
		if (!strchr("-_ \t\r\n", *text))
			key[length++] = (char)tolower((unsigned char)*text);
	key[length] = '\0';

	char *gray = strstr(key, "gray");

	if (gray)
		gray[2] = 'e';
}

static const struct spelling *look_up(const char *text)
{
	char key[SPELLING_BYTES];

	make_key(text, key);
	for (size_t i = 0; i < spelling_count; i++)
		if (!strcmp(key, spellings[i].key))
			return &spellings[i];
	return NULL;
}

/* Adds a spelling, unless the word already has a meaning. */
static void add(const char *prefix, const char *word, const char *name, const char *advice)
{
	struct spelling spelling = { .advice = advice };

	snprintf(spelling.word, sizeof(spelling.word), "%s%s", prefix, word);
	snprintf(spelling.name, sizeof(spelling.name), "%s", name);
	make_key(spelling.word, spelling.key);
	if (look_up(spelling.word))
		return;
	if (spelling_count == MAX_SPELLINGS)
		errx(1, "too many format names");
	spellings[spelling_count++] = spelling;
}

static const char *v4l2_macro(const struct pixel_fourcc *fourcc)
{
	for (size_t i = 0; i < ARRAY_SIZE(v4l2_macros); i++)
		if (!strcmp(v4l2_macros[i].meaning, fourcc->name))
			return v4l2_macros[i].word;
	return fourcc->name;
}

static void add_v4l2_names(const struct pixel_fourcc *fourcc)
{
	struct fb_var_screeninfo unused,
		var = { .bits_per_pixel = fourcc->format.bits, .grayscale = fourcc->code };
	const char *name = format_name(&var), *macro = v4l2_macro(fourcc);
	char code[sizeof(fourcc->code) + 1] = "";

	/*
	 * Few programs support FOURCC formats, so a name without a prefix prefers the bit-field
	 * one.
	 */
	add("", macro, choose_format(fourcc->name, &unused) ? fourcc->name : name, NULL);
	add("v4l2-", macro, name, NULL);
	add("v4l2_pix_fmt_", macro, name, NULL);
	for (size_t i = 0; i < sizeof(fourcc->code); i++)
		code[i] = (char)tolower(fourcc->code >> 8 * i & UINT8_MAX);
	if (fourcc->code <= INT32_MAX) /* a big-endian code shares its letters with another */
		add("", code, name, NULL);
}

static void collect_spellings(void)
{
	for (size_t i = 0; nth_format_name(i); i++)
		add("", nth_format_name(i), nth_format_name(i), NULL);
	for (size_t i = 0; i < ARRAY_SIZE(ambiguous); i++)
		add("", ambiguous[i].word, "", ambiguous[i].meaning);
	for (size_t i = 0; i < ARRAY_SIZE(aliases); i++)
		add("", aliases[i].word, aliases[i].meaning, NULL);
	for (size_t i = 0; i < pixel_fourcc_count; i++)
		add_v4l2_names(&pixel_fourccs[i]);
}

void choose_spelled_format(const char *text, struct fb_var_screeninfo *var)
{
	if (choose_format(text, var))
		return;
	if (!spelling_count)
		collect_spellings();

	const struct spelling *spelling = look_up(text);

	if (!spelling)
		errx(EXIT_USAGE, "unknown format '%s'; `fbctl formats` lists them", text);
	if (spelling->advice)
		errx(EXIT_USAGE, "'%s' is not one of our names: %s", text, spelling->advice);
	choose_format(spelling->name, var);
}

void list_aliases(void)
{
	collect_spellings();
	for (size_t i = 0; nth_format_name(i); i++) {
		const char *name = nth_format_name(i);

		for (size_t j = 0; j < spelling_count; j++)
			if (!strcmp(spellings[j].name, name))
				printf("%s%s", j == i ? "" : " ", spellings[j].word);
		putchar('\n');
	}
	for (size_t i = 0; i < ARRAY_SIZE(ambiguous); i++)
		printf("%s: %s\n", ambiguous[i].word, ambiguous[i].meaning);
}
