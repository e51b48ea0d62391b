/* The log: the newest lines in a buffer, and the consoles that get a copy. */
#include "kernel/lib/log.h"

#include "kernel/lib/cmdline.h"
#include "kernel/lib/string.h"

static char text[LOG_BYTES];
static size_t text_bytes;
static struct list consoles = LIST_INIT(consoles);

size_t log_read(char *to, size_t size)
{
	size_t start = text_bytes - MIN(size, text_bytes);

	while (start && text[start - 1] != '\n')
		start++;
	memmove(to, text + start, text_bytes - start);
	return text_bytes - start;
}

void log_clear(void)
{
	text_bytes = 0;
}

void log_line(bool fatal, const char *format, va_list arguments)
{
	char line[LOG_LINE_BYTES];
	size_t bytes;

	vsnprintf(line, sizeof(line), format, arguments);
	bytes = strlen(line);
	line[bytes++] = '\n';

	if (text_bytes + bytes > sizeof(text))
		text_bytes = log_read(text, sizeof(text) * 3 / 4);
	memcpy(text + text_bytes, line, bytes);
	text_bytes += bytes;

	if (fatal || !cmdline_value("quiet"))
		list_for_each(console, &consoles, struct log_console, link)
			console->write(line, bytes);
}

void log_info(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(false, format, arguments);
	va_end(arguments);
}

void log_fatal(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(true, format, arguments);
	va_end(arguments);
}

void log_add_console(struct log_console *console)
{
	list_append(&consoles, &console->link);
	if (text_bytes && !cmdline_value("quiet"))
		console->write(text, text_bytes);
}
