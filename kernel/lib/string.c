/* String and memory functions. memcpy and memset are in each architecture's copy.S. */
#include "kernel/lib/string.h"

void *memmove(void *to, const void *from, size_t bytes)
{
	/* memcpy copies forwards, which is safe unless the destination starts inside the source. */
	if ((uintptr_t)to - (uintptr_t)from >= bytes)
		return memcpy(to, from, bytes);
	for (uint64_t word; bytes >= sizeof(word);) {
		bytes -= sizeof(word);
		__builtin_memcpy(&word, from + bytes, sizeof(word));
		__builtin_memcpy(to + bytes, &word, sizeof(word));
	}
	while (bytes--)
		((char *)to)[bytes] = ((const char *)from)[bytes];
	return to;
}

int memcmp(const void *a, const void *b, size_t bytes)
{
	for (const uint8_t *left = a, *right = b; bytes--; left++, right++)
		if (*left != *right)
			return *left - *right;
	return 0;
}

void *memchr(const void *memory, int value, size_t bytes)
{
	for (const uint8_t *byte = memory; bytes--; byte++)
		if (*byte == (uint8_t)value)
			return (void *)byte;
	return NULL;
}

size_t strnlen(const char *text, size_t limit)
{
	size_t length = 0;

	while (length < limit && text[length])
		length++;
	return length;
}

size_t strlen(const char *text)
{
	return strnlen(text, SIZE_MAX);
}

int strncmp(const char *a, const char *b, size_t limit)
{
	for (; limit--; a++, b++)
		if (*a != *b || !*a)
			return (uint8_t)*a - (uint8_t)*b;
	return 0;
}

int strcmp(const char *a, const char *b)
{
	return strncmp(a, b, SIZE_MAX);
}

char *strchr(const char *text, int character)
{
	return memchr(text, character, strlen(text) + 1);
}

char *strrchr(const char *text, int character)
{
	for (size_t at = strlen(text) + 1; at--;)
		if (text[at] == (char)character)
			return (char *)text + at;
	return NULL;
}
