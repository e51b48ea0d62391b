/*
 * The video= kernel parameter, which chooses the mode that a device starts in. It has Linux's
 * syntax, [CONNECTOR:][WxH[M][R][-BPP][@RATE]][i][m][e|D|d][,OPTION...], of which only the
 * connector, the size and the depth have an effect. The log names the rest.
 */
#include "kernel/fb/parse.h"
#include "kernel/fb/private.h"

#define ALL_DEVICES FB_DEV_LIMIT

/* What was asked of each fbN, and then of all devices. */
static struct preference {
	bool given;
	struct fb_mode_request request;
} preferences[ALL_DEVICES + 1];

static const struct {
	const char *name;
	struct fb_size size;
} named_modes[] = {
	{ "ntsc-j", { 720, 480 } },
	{ "ntsc", { 720, 480 } },
	{ "pal-m", { 720, 480 } },
	{ "pal", { 720, 576 } },
};

/* Consumes and returns the text before the next `separator`, or all the text if there is none. */
static struct scanner take_until(struct scanner *in, char separator)
{
	struct scanner part = { in->at, in->at };

	while (part.end < in->end && *part.end != separator)
		part.end++;
	in->at = part.end + (part.end < in->end);
	return part;
}

static void log_ignored(const char *text, const char *what, struct scanner part)
{
	char copy[32] = "";

	if (scan_finished(part))
		return;
	memcpy(copy, part.at, MIN((size_t)(part.end - part.at), sizeof(copy) - 1));
	port_log("fb: video=%s: ignoring %s %s", text, what, copy);
}

/* Consumes and returns a prefix that ends in a colon. An option may contain a colon too. */
static struct scanner take_prefix(struct scanner *in)
{
	struct scanner rest = *in, first = take_until(&rest, ',');
	struct scanner prefix = take_until(&first, ':');

	if (prefix.end == first.end)
		return (struct scanner){ in->at, in->at };
	in->at = first.at;
	return prefix;
}

/* Returns N for a connector's name such as Virtual-N or HDMI-A-N, and 0 for any other name. */
static uint64_t connector_number(struct scanner name)
{
	struct scanner last = name;
	uint64_t number;

	while (name.at < name.end)
		last = take_until(&name, '-');
	return parse_u64(last.at, (size_t)(last.end - last.at), &number) ? 0 : number;
}

/* Consumes the letters for interlacing, margins and forcing a connector on or off. */
static void scan_flags(struct scanner *in)
{
	while (scan_literal(in, "i") || scan_literal(in, "m") || scan_literal(in, "e") ||
	       scan_literal(in, "d"))
		continue;
}

/* Consumes the name of a television standard, and any depth after it. */
static bool scan_named_mode(struct scanner *in, struct fb_mode_request *request)
{
	uint64_t depth = 0;

	for (size_t i = 0; i < ARRAY_SIZE(named_modes); i++) {
		if (!scan_literal(in, named_modes[i].name))
			continue;
		if (scan_literal(in, "-") && !scan_number(in, INT32_MAX, &depth))
			return false;
		request->size = named_modes[i].size;
		request->depth = (uint32_t)depth;
		return true;
	}
	return false;
}

/* Parses the part before the options. Returns false if it is not a mode. */
static bool parse_mode(const char *text, struct scanner in, struct fb_mode_request *request)
{
	struct fb_mode_name name = { 0 };
	struct scanner flags = in;

	if (!parse_u64(in.at, (size_t)(in.end - in.at), &request->index))
		return true;
	if (!scan_named_mode(&flags, &name.request)) {
		flags = in;
		if (!fb_scan_mode_name(&flags, &name))
			return false;
	}
	in = flags;
	scan_flags(&in);
	if (!scan_finished(in))
		return false;
	log_ignored(text, "the timing", name.timing);
	log_ignored(text, "the refresh rate", name.rate);
	log_ignored(text, "the flags", flags);
	*request = name.request;
	return true;
}

void fb_prefer_mode(const char *text)
{
	struct fb_mode_request request = { 0 };
	struct scanner in, prefix, mode;
	struct preference *preference;
	uint64_t connector;

	if (!text) {
		memset(preferences, 0, sizeof(preferences));
		return;
	}
	in = scan_start(text, strlen(text));
	prefix = take_prefix(&in);
	connector = connector_number(prefix);
	mode = take_until(&in, ',');
	if (connector > FB_DEV_LIMIT) {
		port_log("fb: video=%s ignored: there are at most %u displays", text, FB_DEV_LIMIT);
		return;
	}
	if (!parse_mode(text, mode, &request)) {
		port_log("fb: video=%s ignored: it sets no size, such as 1024x768 or "
			 "Virtual-1:1024x768-16",
			 text);
		return;
	}
	if (!connector)
		log_ignored(text, "the name", prefix);
	while (in.at < in.end)
		log_ignored(text, "the option", take_until(&in, ','));
	preference = &preferences[connector ? connector - 1 : ALL_DEVICES];
	if (preference->given)
		port_log("fb: video=%s: ignoring an earlier video= for the same display", text);
	*preference = (struct preference){ true, request };
}

const struct fb_mode_request *fb_preferred_mode(unsigned int number)
{
	const struct preference *preference =
		&preferences[preferences[number].given ? number : ALL_DEVICES];

	return preference->given ? &preference->request : NULL;
}

void fb_log_unused_preferences(void)
{
	for (unsigned int number = 0; number < FB_DEV_LIMIT; number++)
		if (preferences[number].given && !fb_get(number))
			port_log("fb: video= for connector %u ignored: there is no fb%u",
				 number + 1, number);
}
