/* The part of <string.h> that the kernel has, and snprintf. */
#pragma once

#include <stdarg.h>

#include "kernel/lib/base.h"

#if __STDC_HOSTED__
#include <stdio.h>
#include <string.h>
#else
void *memcpy(void *to, const void *from, size_t bytes);
void *memmove(void *to, const void *from, size_t bytes);
void *memset(void *to, int value, size_t bytes);
int memcmp(const void *a, const void *b, size_t bytes);
void *memchr(const void *memory, int value, size_t bytes);
size_t strlen(const char *text);
size_t strnlen(const char *text, size_t limit);
int strcmp(const char *a, const char *b);
int strncmp(const char *a, const char *b, size_t limit);
char *strchr(const char *text, int character);
char *strrchr(const char *text, int character);

/*
 * These support %c %s %d %u %o %x %p, the sizes l, ll and z, the flags 0 and -, a width, and %.*s.
 */
int vsnprintf(char *out, size_t size, const char *format, va_list arguments);
PRINTF_LIKE(3) int snprintf(char *out, size_t size, const char *format, ...);
#endif
