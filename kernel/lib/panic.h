/* A panic whose backtrace starts at a given instruction, such as the one that caused a trap. */
#pragma once

#include "kernel/lib/log.h"

PRINTF_LIKE(3)
_Noreturn void panic_at(uintptr_t instruction, uintptr_t frame_pointer, const char *format, ...);
