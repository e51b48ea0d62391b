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

/* Returns the last value of `key`, or NULL. If `wanted` is not NULL, only that value matches. */
static const char *find(const char *key, const char *wanted)
{
	size_t key_length = strlen(key);
	const char *found = NULL;

	for (const char *parameter = parameters; parameter < parameters + parameters_bytes;
	     parameter += strlen(parameter) + 1) {
		const char *value;

		if (!*parameter || strncmp(parameter, key, key_length) != 0)
			continue;
		value = parameter + key_length;
		if (*value == '=')
			value++;
		else if (*value)
			continue;
		if (!wanted || matches(value, wanted))
			found = value;
	}
	return found;
}

const char *cmdline_value(const char *key)
{
	return find(key, NULL);
}

bool cmdline_has(const char *key, const char *value)
{
	return find(key, value) != NULL;
}
