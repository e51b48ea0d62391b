/* The kernel command line. It is split into parameters once, at boot. */
#include "kernel/lib/cmdline.h"

#include "kernel/lib/string.h"

static char line[CMDLINE_BYTES];
static char parameters[CMDLINE_BYTES]; /* without their quotes, each ended by a NUL */
static size_t parameters_bytes;

void cmdline_init(const char *text)
{
	size_t length = strnlen(text, sizeof(line) - 1);
	bool quoted = false;

	memcpy(line, text, length);
	line[length] = '\0';

	parameters_bytes = 0;
	for (size_t i = 0; i <= length; i++) {
		if (line[i] == '"')
			quoted = !quoted;
		else
			parameters[parameters_bytes++] =
				!quoted && (uint8_t)line[i] <= ' ' ? '\0' : line[i];
	}
}

const char *cmdline_text(void)
{
	return line;
}

static bool matches(const char *value, const char *wanted)
{
	size_t length = strlen(wanted);

	return !strncmp(value, wanted, length) && (!value[length] || value[length] == ',');
}

const char *cmdline_next(const char *key, const char *previous)
{
	size_t key_length = strlen(key);

	for (const char *parameter = previous ? previous + strlen(previous) + 1 : parameters;
	     parameter < parameters + parameters_bytes; parameter += strlen(parameter) + 1) {
		if (!*parameter || strncmp(parameter, key, key_length) != 0)
			continue;
		if (parameter[key_length] == '=')
			return parameter + key_length + 1;
		if (!parameter[key_length])
			return parameter + key_length;
	}
	return NULL;
}

const char *cmdline_value(const char *key)
{
	const char *last = NULL;

	for (const char *value = cmdline_next(key, NULL); value; value = cmdline_next(key, value))
		last = value;
	return last;
}

bool cmdline_has(const char *key, const char *wanted)
{
	for (const char *value = cmdline_next(key, NULL); value; value = cmdline_next(key, value))
		if (matches(value, wanted))
			return true;
	return false;
}
