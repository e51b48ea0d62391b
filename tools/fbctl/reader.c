/* A buffered file reader that keeps its first error. */
#include "tools/fbctl/reader.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>

void reader_fail(struct reader *in, const char *format, ...)
{
	va_list arguments;

	if (reader_failed(in))
		return;
	va_start(arguments, format);
	vsnprintf(in->error, sizeof(in->error), format, arguments);
	va_end(arguments);
}

static void refill(struct reader *in)
{
	in->next = 0;
	in->filled = fread(in->buffer, 1, sizeof(in->buffer), in->file);
	if (ferror(in->file))
		reader_fail(in, "%s", strerror(errno));
}

void reader_start(struct reader *in, FILE *file, uint64_t max_pixels)
{
	in->file = file;
	in->max_pixels = max_pixels;
	in->position = 0;
	in->error[0] = '\0';
	refill(in);
}

int peek_byte(struct reader *in)
{
	if (in->next == in->filled && !reader_failed(in))
		refill(in);
	return in->next == in->filled || reader_failed(in) ? EOF : in->buffer[in->next];
}

uint8_t read_byte(struct reader *in)
{
	if (peek_byte(in) == EOF) {
		reader_fail(in, "it is cut short");
		return 0;
	}
	in->position++;
	return in->buffer[in->next++];
}

uint32_t read_little_endian(struct reader *in, int bytes)
{
	uint32_t value = 0;

	for (int i = 0; i < bytes; i++)
		value |= (uint32_t)read_byte(in) << 8 * i;
	return value;
}

uint32_t read_big_endian(struct reader *in, int bytes)
{
	uint32_t value = 0;

	for (int i = 0; i < bytes; i++)
		value = value << 8 | read_byte(in);
	return value;
}

void skip_bytes(struct reader *in, uint64_t count)
{
	for (; count && !reader_failed(in); count--)
		read_byte(in);
}
