/* Parses the lines that are written to the files in /sys/kernel/input. */
#include "kernel/input/evdev.h"
#include "kernel/lib/parse.h"
#include "kernel/lib/string.h"

#define CASE_BIT ('a' - 'A')

/* Moves *at to the next word, and returns its length. */
static size_t next_word(const char **at, const char *end)
{
	size_t length = 0;

	while (*at < end && (uint8_t)(*at)[0] <= ' ')
		++*at;
	while (*at + length < end && (uint8_t)(*at)[length] > ' ')
		length++;
	return length;
}

bool input_match(const char *line, size_t bytes, const char *verb, uint32_t *numbers, size_t count)
{
	const char *end = line + bytes;
	size_t mark_bytes = strlen(BYTE_ORDER_MARK);

	if (bytes >= mark_bytes && !memcmp(line, BYTE_ORDER_MARK, mark_bytes))
		line += mark_bytes;
	if (next_word(&line, end) != strlen(verb))
		return false;
	while (*verb)
		if ((*line++ | CASE_BIT) != *verb++)
			return false;
	for (size_t i = 0; i < count; i++) {
		size_t length = next_word(&line, end);
		uint64_t number;

		if (parse_u64(line, length, &number) || number > UINT32_MAX)
			return false;
		numbers[i] = (uint32_t)number;
		line += length;
	}
	return !next_word(&line, end);
}
