/*
 * SYSCALL(name, parameters...) { ... } in any file implements the Linux system call of that name.
 * The architecture's syscalls.S has the numbers. A system call that is not defined returns ENOSYS.
 * Each parameter must have 32 or 64 bits.
 */
#pragma once

#include "kernel/lib/base.h"

#define IS_INT(parameter)                                            \
	(__builtin_types_compatible_p(void(parameter), void(int)) || \
	 __builtin_types_compatible_p(void(parameter), void(unsigned)))

/* A mask with a bit for each 32-bit parameter. */
#define INTS_AMONG(a, b, c, d, e, f, ...)                                                \
	(IS_INT(a) | IS_INT(b) << 1 | IS_INT(c) << 2 | IS_INT(d) << 3 | IS_INT(e) << 4 | \
	 IS_INT(f) << 5)

#define SYSCALL(name, ...)                                                   \
	extern const uint8_t ints_of_##name;                                 \
	const uint8_t ints_of_##name =                                       \
		INTS_AMONG(__VA_ARGS__, void, void, void, void, void, void); \
	long sys_##name(__VA_ARGS__);                                        \
	long sys_##name(__VA_ARGS__)
