/* The kernel log: a buffer of the newest lines, which dmesg reads. Consoles get a copy. */
#pragma once

#include <stdarg.h>

#include "kernel/lib/list.h"

#define LOG_BYTES (16 * KIB)
#define LOG_LINE_BYTES 256

/*
 * Each call logs one line; leave out the newline. With `quiet`, only log_fatal() reaches a console.
 */
PRINTF_LIKE(1) void log_info(const char *format, ...);
PRINTF_LIKE(1) void log_fatal(const char *format, ...);
void log_line(bool fatal, const char *format, va_list arguments);

/* Prints "panic: ...", a backtrace and "panic: end" on every console, and halts. */
PRINTF_LIKE(1) _Noreturn void panic(const char *format, ...);

/*
 * True once a panic has begun. No other thread runs again, and waiting polls instead of sleeping.
 */
extern bool panicking;

#define ASSERT(condition)                                                   \
	do {                                                                \
		if (!(condition))                                           \
			panic("%s:%d: %s", __FILE__, __LINE__, #condition); \
	} while (0)

struct log_console {
	/*
	 * Lines end in LF alone. This is called from anywhere, so it may wait only if `panicking`.
	 */
	void (*write)(const char *text, size_t bytes);
	struct list link;
};

/* Sends the console the log so far (unless `quiet`), then each new line. */
void log_add_console(struct log_console *console);

/* Copies the newest whole lines that fit, and returns their length. */
size_t log_read(char *to, size_t size);
void log_clear(void);
