/* Reads numbers and mode names out of text that need not end in a NUL. */
#include "kernel/fb/parse.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define MARK_BYTES (sizeof(BYTE_ORDER_MARK) - 1)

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

static struct scanner start(const char *text, size_t bytes)
{
	struct scanner in = { text, text + bytes };

	if (bytes >= MARK_BYTES && !memcmp(text, BYTE_ORDER_MARK, MARK_BYTES))
		in.at += MARK_BYTES;
	skip_blanks(&in);
	return in;
}

static bool finished(struct scanner in)
{
	skip_blanks(&in);
	return in.at == in.end;
}

static bool take(struct scanner *in, char character)
{
	if (in->at == in->end || *in->at != character)
		return false;
	in->at++;
	return true;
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

	if (!take_number(&in, UINT32_MAX, &a) || !take(&in, ','))
		return -EINVAL;
	skip_blanks(&in);
	if (!take_number(&in, UINT32_MAX, &b) || !finished(in))
		return -EINVAL;
	*first = (uint32_t)a;
	*second = (uint32_t)b;
	return 0;
}

static bool take_positive(struct scanner *in, uint32_t *number)
{
	uint64_t value;

	if (!take_number(in, FB_SIZE_LIMIT, &value) || !value)
		return false;
	*number = (uint32_t)value;
	return true;
}

int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request)
{
	struct scanner in = start(text, bytes);
	struct fb_mode_request result = { 0 };

	if (fb_parse_number(text, bytes, &result.index)) {
		if (!take_positive(&in, &result.size.width) ||
		    !(take(&in, 'x') || take(&in, 'X')) || !take_positive(&in, &result.size.height))
			return -EINVAL;
		if ((take(&in, '-') && !take_positive(&in, &result.depth)) || !finished(in))
			return -EINVAL;
	}
	*request = result;
	return 0;
}
