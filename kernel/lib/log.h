/* The kernel's log: a ring that dmesg reads, copied to the consoles. */
#pragma once

#include <stdarg.h>

#include "kernel/lib/list.h"

#define LOG_BYTES (16 * KIB)
#define LOG_LINE_BYTES 256

/* Each call is one line, without its newline. Under `quiet` only log_fatal reaches a console. */
PRINTF_LIKE(1) void log_info(const char *format, ...);
PRINTF_LIKE(1) void log_fatal(const char *format, ...);
void log_line(bool fatal, const char *format, va_list arguments);

/* Prints "panic: ...", a backtrace and "panic: end" on every console, and halts. */
PRINTF_LIKE(1) _Noreturn void panic(const char *format, ...);

/* True from the start of a panic. Nothing else will run again, and sleeping only polls. */
extern bool panicking;

#define ASSERT(condition)                                                   \
	do {                                                                \
		if (!(condition))                                           \
			panic("%s:%d: %s", __FILE__, __LINE__, #condition); \
	} while (0)

struct log_console {
	/* Lines end in LF alone. Called from anywhere, so it must not sleep unless `panicking`. */
	void (*write)(const char *text, size_t bytes);
	struct list link;
};

/* Sends the console the log so far (unless `quiet`), then each new line. */
void log_add_console(struct log_console *console);

/* Copies the newest whole lines that fit, and returns their length. */
size_t log_read(char *to, size_t size);
void log_clear(void);
