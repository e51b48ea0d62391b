/*
 * The kernel command line: parameters of the form KEY or KEY=VALUE, separated by blanks. Double
 * quotes keep blanks inside a parameter.
 */
#pragma once

#include "kernel/lib/base.h"

#define CMDLINE_BYTES 2048

/* Copies the command line. Text beyond CMDLINE_BYTES is dropped. */
void cmdline_init(const char *text);

/* Returns the whole line as it was given. */
const char *cmdline_text(void);

/* Returns the value of the last parameter with this key, "" if it has no value, or NULL. */
const char *cmdline_value(const char *key);

/* For a key that may be repeated: returns its value after `previous`, or its first after NULL. */
const char *cmdline_next(const char *key, const char *previous);

/* Whether any parameter is `key=wanted` or `key=wanted,options`. */
bool cmdline_has(const char *key, const char *wanted);
