/*
 * Parses decimal numbers in text that people write, such as a line echoed to a sysfs file. The text
 * need not end in a NUL. Blanks, CR, LF and NUL around it and a byte-order mark before it are
 * ignored.
 *
 * Everything is inline, because ports of the subsystem take only headers from kernel/lib.
 */
#pragma once

#include "kernel/lib/base.h"
#include "kernel/lib/errno.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

/* The part of a text that has not been parsed yet. */
struct scanner {
	const char *at, *end;
};

static inline bool scan_is_blank(char character)
{
	return character == ' ' || character == '\t' || character == '\r' || character == '\n' ||
	       character == '\0';
}

static inline void scan_blanks(struct scanner *in)
{
	while (in->at < in->end && scan_is_blank(*in->at))
		in->at++;
}

static inline char scan_lower_case(char character)
{
	return character >= 'A' && character <= 'Z' ? (char)(character - 'A' + 'a') : character;
}

/* Consumes `literal`, which is in lower case, if it comes next in either case. */
static inline bool scan_literal(struct scanner *in, const char *literal)
{
	const char *at = in->at;

	for (; *literal; literal++, at++)
		if (at == in->end || scan_lower_case(*at) != *literal)
			return false;
	in->at = at;
	return true;
}

/* Consumes a number. Returns false if there is no digit or the number is above `limit`. */
static inline bool scan_number(struct scanner *in, uint64_t limit, uint64_t *number)
{
	const char *first = in->at;

	for (*number = 0; in->at < in->end && *in->at >= '0' && *in->at <= '9'; in->at++)
		if (mul_overflows(*number, 10, number) ||
		    add_overflows(*number, *in->at - '0', number))
			return false;
	return in->at > first && *number <= limit;
}

/* Returns a scanner that stands after any leading byte-order mark and blanks. */
static inline struct scanner scan_start(const char *text, size_t bytes)
{
	struct scanner in = { text, text + bytes };

	scan_literal(&in, BYTE_ORDER_MARK);
	scan_blanks(&in);
	return in;
}

/* Whether only blanks are left. */
static inline bool scan_finished(struct scanner in)
{
	scan_blanks(&in);
	return in.at == in.end;
}

/* Parses a text that is one number. Returns 0, or -EINVAL and leaves *number alone. */
static inline int parse_u64(const char *text, size_t bytes, uint64_t *number)
{
	struct scanner in = scan_start(text, bytes);
	uint64_t value;

	if (!scan_number(&in, UINT64_MAX, &value) || !scan_finished(in))
		return -EINVAL;
	*number = value;
	return 0;
}
