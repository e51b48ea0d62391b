/* The host port's log, and how it reports a broken rule. */
#include <sanitizer/common_interface_defs.h>
#include <stdlib.h>

#include "tests/unit/support/host.h"

static char last_line[256];

void host_log(const char *format, va_list arguments)
{
	vsnprintf(last_line, sizeof(last_line), format, arguments);
	if (getenv("GAULEY_LOG"))
		fprintf(stderr, "log: %s\n", last_line);
}

void port_log(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	host_log(format, arguments);
	va_end(arguments);
}

const char *host_last_log(void)
{
	return last_line;
}

void host_clear_log(void)
{
	last_line[0] = '\0';
}

/* Not cmocka's fail(): the fuzzers have no cmocka, and the next test would inherit the damage. */
void host_fail(const char *format, ...)
{
	va_list arguments;

	fflush(stdout);
	va_start(arguments, format);
	fputs("FAILED: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	__sanitizer_print_stack_trace();
	exit(EXIT_FAILURE);
}
