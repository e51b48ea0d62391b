/*
 * SYSCALL(name, parameters...) { ... } in any file implements Linux's system call of that name.
 * The processor's syscalls.S has the numbers; a call that nobody defines gives ENOSYS. Each
 * parameter has 32 or 64 bits.
 */
#pragma once

#include "kernel/lib/base.h"

#define IS_INT(parameter)                                            \
	(__builtin_types_compatible_p(void(parameter), void(int)) || \
	 __builtin_types_compatible_p(void(parameter), void(unsigned)))

/* A bit for each parameter of 32 bits. */
#define INTS_AMONG(a, b, c, d, e, f, ...)                                                \
	(IS_INT(a) | IS_INT(b) << 1 | IS_INT(c) << 2 | IS_INT(d) << 3 | IS_INT(e) << 4 | \
	 IS_INT(f) << 5)

#define SYSCALL(name, ...)                                                   \
	extern const uint8_t ints_of_##name;                                 \
	const uint8_t ints_of_##name =                                       \
		INTS_AMONG(__VA_ARGS__, void, void, void, void, void, void); \
	long sys_##name(__VA_ARGS__);                                        \
	long sys_##name(__VA_ARGS__)
