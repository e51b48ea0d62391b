/* A panic whose backtrace starts somewhere else than at the caller. */
#pragma once

#include "kernel/lib/log.h"

PRINTF_LIKE(3)
_Noreturn void panic_at(uintptr_t instruction, uintptr_t frame_pointer, const char *format, ...);
