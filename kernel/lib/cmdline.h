/* The kernel's command line: words, some of them KEY=VALUE, with "quotes" around blanks. */
#pragma once

#include "kernel/lib/base.h"

#define CMDLINE_BYTES 2048

/* Takes a copy. Text beyond CMDLINE_BYTES is dropped. */
void cmdline_init(const char *text);

/* The whole line as it was given. */
const char *cmdline_text(void);

/* The value of the last word with this key ("" for a bare word), or NULL. */
const char *cmdline_value(const char *key);

/* Whether any word is `key=value` or `key=value,options`. */
bool cmdline_has(const char *key, const char *value);
