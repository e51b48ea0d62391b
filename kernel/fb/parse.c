/* Parses mode names and pairs of numbers. */
#include "kernel/fb/parse.h"

#define TIMES_SIGN "\xc3\x97"

/* Like scan_literal(), but also consumes any blanks around the sign. */
static bool scan_sign(struct scanner *in, const char *sign)
{
	bool taken;

	scan_blanks(in);
	taken = scan_literal(in, sign);
	scan_blanks(in);
	return taken;
}

int fb_parse_pair(const char *text, size_t bytes, uint32_t *first, uint32_t *second)
{
	struct scanner in = scan_start(text, bytes);
	uint64_t a, b;

	if (!scan_number(&in, UINT32_MAX, &a) || !scan_sign(&in, ",") ||
	    !scan_number(&in, UINT32_MAX, &b) || !scan_finished(in))
		return -EINVAL;
	*first = (uint32_t)a;
	*second = (uint32_t)b;
	return 0;
}

static bool scan_positive(struct scanner *in, uint32_t *number)
{
	uint64_t value;

	if (!scan_number(in, INT32_MAX, &value) || !value)
		return false;
	*number = (uint32_t)value;
	return true;
}

static bool scan_size(struct scanner *in, struct fb_size *size)
{
	return scan_positive(in, &size->width) &&
	       (scan_sign(in, "x") || scan_sign(in, "*") || scan_sign(in, TIMES_SIGN)) &&
	       scan_positive(in, &size->height);
}

/* A refresh rate such as 60, 59.94 or 60Hz. No driver can choose one, so it is not kept. */
static bool scan_rate(struct scanner *in)
{
	uint64_t unused;

	if (!scan_number(in, UINT32_MAX, &unused))
		return false;
	if (scan_literal(in, ".") && !scan_number(in, UINT32_MAX, &unused))
		return false;
	scan_literal(in, "hz");
	return true;
}

bool fb_scan_mode_name(struct scanner *in, struct fb_mode_name *name)
{
	*name = (struct fb_mode_name){ 0 };
	if (!scan_size(in, &name->request.size))
		return false;
	name->timing.at = in->at;
	scan_literal(in, "m");
	scan_literal(in, "r");
	name->timing.end = in->at;
	if (scan_literal(in, "-") && !scan_positive(in, &name->request.depth))
		return false;
	name->rate.at = in->at;
	if (scan_literal(in, "@") && !scan_rate(in))
		return false;
	name->rate.end = in->at;
	return true;
}

int fb_parse_size(const char *text, size_t bytes, struct fb_mode_request *request)
{
	struct scanner in = scan_start(text, bytes);
	struct fb_mode_name name;

	if (!fb_scan_mode_name(&in, &name) || !scan_finished(in))
		return -EINVAL;
	*request = name.request;
	return 0;
}

int fb_parse_mode(const char *text, size_t bytes, struct fb_mode_request *request)
{
	struct fb_mode_request result = { 0 };

	if (parse_u64(text, bytes, &result.index) && fb_parse_size(text, bytes, &result))
		return -EINVAL;
	if (MAX(result.size.width, result.size.height) > FB_SIZE_LIMIT)
		return -EINVAL;
	*request = result;
	return 0;
}
