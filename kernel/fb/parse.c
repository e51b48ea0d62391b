/* Reads numbers and mode names out of text that need not end in a NUL. */
#include "kernel/fb/parse.h"

#define TIMES_SIGN "\xc3\x97"

struct scanner {
	const char *at, *end;
};

static bool is_blank(char character)
{
	return character == ' ' || character == '\t' || character == '\r' || character == '\n' ||
	       character == '\0';
}

static void skip_blanks(struct scanner *in)
{
	while (in->at < in->end && is_blank(*in->at))
		in->at++;
}

static char lower_case(char character)
{
	return character >= 'A' && character <= 'Z' ? (char)(character - 'A' + 'a') : character;
}

/* Moves past `word` if it comes next, in either case. */
static bool take(struct scanner *in, const char *word)
{
	const char *at = in->at;

	for (; *word; word++, at++)
		if (at == in->end || lower_case(*at) != *word)
			return false;
	in->at = at;
	return true;
}

/* The same, with any blanks round it. */
static bool take_sign(struct scanner *in, const char *sign)
{
	bool taken;

	skip_blanks(in);
	taken = take(in, sign);
	skip_blanks(in);
	return taken;
}

static struct scanner start(const char *text, size_t bytes)
{
	struct scanner in = { text, text + bytes };

	take(&in, BYTE_ORDER_MARK);
	skip_blanks(&in);
	return in;
}

static bool finished(struct scanner in)
{
	skip_blanks(&in);
	return in.at == in.end;
}

static bool take_number(struct scanner *in, uint64_t limit, uint64_t *number)
{
	const char *first = in->at;

	for (*number = 0; in->at < in->end && *in->at >= '0' && *in->at <= '9'; in->at++)
		if (mul_overflows(*number, 10, number) ||
		    add_overflows(*number, *in->at - '0', number))
			return false;
	return in->at > first && *number <= limit;
}

int fb_parse_number(const char *text, size_t bytes, uint64_t *number)
{
	struct scanner in = start(text, bytes);
	uint64_t value;

	if (!take_number(&in, UINT64_MAX, &value) || !finished(in))
		return -EINVAL;
	*number = value;
	return 0;
}

int fb_parse_pair(const char *text, size_t bytes, uint32_t *first, uint32_t *second)
{
	struct scanner in = start(text, bytes);
	uint64_t a, b;

	if (!take_number(&in, UINT32_MAX, &a) || !take_sign(&in, ",") ||
	    !take_number(&in, UINT32_MAX, &b) || !finished(in))
		return -EINVAL;
	*first = (uint32_t)a;
	*second = (uint32_t)b;
	return 0;
}

static bool take_positive(struct scanner *in, uint32_t *number)
{
	uint64_t value;

	if (!take_number(in, INT32_MAX, &value) || !value)
		return false;
	*number = (uint32_t)value;
	return true;
}

static bool take_size(struct scanner *in, struct fb_size *size)
{
	return take_positive(in, &size->width) &&
	       (take_sign(in, "x") || take_sign(in, "*") || take_sign(in, TIMES_SIGN)) &&
	       take_positive(in, &size->height);
}

/* A refresh rate such as 60, 59.94 or 60Hz. No driver can choose one, so it is not kept. */
static bool take_rate(struct scanner *in)
{
	uint64_t unused;

	if (!take_number(in, UINT32_MAX, &unused))
		return false;
	if (take(in, ".") && !take_number(in, UINT32_MAX, &unused))
		return false;
	take(in, "hz");
	return true;
}

static bool take_mode_name(struct scanner *in, struct fb_mode_request *request)
{
	if (!take_size(in, &request->size))
		return false;
	/* In Linux, these letters choose how a monitor's timings are calculated. */
	take(in, "m");
	take(in, "r");
	if (take(in, "-") && !take_positive(in, &request->depth))
		return false;
	if (take(in, "@") && !take_rate(in))
		return false;
	return finished(*in);
}

int fb_parse_size(const char *text, size_t bytes, struct fb_mode_request *request)
{
	struct scanner in = start(text, bytes);
	struct fb_mode_request result = { 0 };

	if (!take_mode_name(&in, &result))
		return -EINVAL;
	*request = result;
	return 0;
}

int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request)
{
	struct fb_mode_request result = { 0 };

	if (fb_parse_number(text, bytes, &result.index) && fb_parse_size(text, bytes, &result))
		return -EINVAL;
	if (MAX(result.size.width, result.size.height) > FB_SIZE_LIMIT)
		return -EINVAL;
	*request = result;
	return 0;
}
