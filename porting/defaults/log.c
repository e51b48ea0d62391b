/* Formats the log's lines. */
#include "porting/defaults/defaults.h"

void port_log(const char *format, ...)
{
	static char line[256]; /* off the stack; no other thread runs until this returns */
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	port_write_log(line);
}
