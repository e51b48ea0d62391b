/* The UBSan handlers, which log undefined behaviour. Only `make kernel-ubsan` links them in. */
#include "kernel/lib/log.h"

/* The start of every handler's first argument. */
struct location {
	const char *file; /* NULL once reported */
	uint32_t line, column;
};

static void report(struct location *location, const char *kind)
{
	const char *file = location->file;

	location->file = NULL;
	if (file)
		log_fatal("ubsan: %s at %s:%u:%u", kind, file, location->line, location->column);
}

#define HANDLER(kind)                                                                  \
	void ubsan_##kind(struct location *location) __asm__("__ubsan_handle_" #kind); \
	void ubsan_##kind(struct location *location)                                   \
	{                                                                              \
		report(location, #kind);                                               \
	}

HANDLER(add_overflow)
HANDLER(builtin_unreachable)
HANDLER(divrem_overflow)
HANDLER(invalid_builtin)
HANDLER(load_invalid_value)
HANDLER(mul_overflow)
HANDLER(negate_overflow)
HANDLER(nonnull_arg)
HANDLER(out_of_bounds)
HANDLER(pointer_overflow)
HANDLER(shift_out_of_bounds)
HANDLER(sub_overflow)
HANDLER(type_mismatch_v1)
