/* memcpy() and memset() in plain C. They work a word at a time where the addresses allow it. */
#include "kernel/lib/string.h"

typedef uintptr_t __attribute__((may_alias)) word;

/* It copies forwards, as memmove() in kernel/lib/string.c expects. */
void *memcpy(void *to, const void *from, size_t bytes)
{
	size_t done = 0;

	if (((uintptr_t)to | (uintptr_t)from) % sizeof(word) == 0)
		for (; bytes - done >= sizeof(word); done += sizeof(word))
			*(word *)((char *)to + done) = *(const word *)((const char *)from + done);
	for (; done < bytes; done++)
		((char *)to)[done] = ((const char *)from)[done];
	return to;
}

void *memset(void *to, int value, size_t bytes)
{
	size_t done = 0;

	if ((uintptr_t)to % sizeof(word) == 0)
		for (; bytes - done >= sizeof(word); done += sizeof(word))
			*(word *)((char *)to + done) = UINTPTR_MAX / UINT8_MAX * (uint8_t)value;
	for (; done < bytes; done++)
		((char *)to)[done] = (char)value;
	return to;
}
