/* The kernel log. When the buffer is full, the oldest quarter of it is dropped. */
#include "kernel/lib/log.h"

#include "kernel/lib/cmdline.h"
#include "kernel/lib/string.h"

/* The launcher reads these two by name from the memory of a machine that hangs. */
static char log_text[LOG_BYTES];
static size_t log_text_bytes;

static struct list consoles = LIST_INIT(consoles);

size_t log_read(char *to, size_t size)
{
	size_t start = log_text_bytes - MIN(size, log_text_bytes);

	while (start && log_text[start - 1] != '\n')
		start++;
	memmove(to, log_text + start, log_text_bytes - start);
	return log_text_bytes - start;
}

void log_clear(void)
{
	log_text_bytes = 0;
}

void log_line(bool fatal, const char *format, va_list arguments)
{
	char line[LOG_LINE_BYTES];
	size_t bytes;

	vsnprintf(line, sizeof(line), format, arguments);
	bytes = strlen(line);
	line[bytes++] = '\n';

	if (log_text_bytes + bytes > sizeof(log_text))
		log_text_bytes = log_read(log_text, sizeof(log_text) * 3 / 4);
	memcpy(log_text + log_text_bytes, line, bytes);
	log_text_bytes += bytes;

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
	if (log_text_bytes && !cmdline_value("quiet"))
		console->write(log_text, log_text_bytes);
}
