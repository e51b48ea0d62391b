/*
 * SYSCALL(name, parameters...) { ... } in any file implements Linux's system call of that name.
 * table.S has the numbers; a call that nobody defines gives ENOSYS.
 */
#pragma once

#include "kernel/lib/base.h"

#define SYSCALL(name, ...)            \
	long sys_##name(__VA_ARGS__); \
	long sys_##name(__VA_ARGS__)
