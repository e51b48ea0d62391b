/* Kernel panic: logs a message and a backtrace, and halts the machine. */
#include "kernel/lib/panic.h"

#include "kernel/arch/cpu.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_table.h"

#define BACKTRACE_DEPTH 24

struct stack_frame {
	uintptr_t caller_frame, return_address;
};

/*
 * The kernel's functions, from tools/symbols.awk. They are sorted by address, and a NULL name ends
 * the table.
 */
extern const struct symbol {
	uintptr_t address;
	const char *name;
} symbols[];

bool panicking;

static bool print_function(uintptr_t address)
{
	const struct symbol *symbol = symbols;

	if (address < (uintptr_t)text_start || address >= (uintptr_t)text_end)
		return false;
	while (symbol[1].name && symbol[1].address <= address)
		symbol++;
	log_fatal("  %lx %s+0x%lx", address, symbol->name, address - symbol->address);
	return true;
}

static void print_backtrace(uintptr_t instruction, uintptr_t frame_pointer)
{
	print_function(instruction);
	for (int depth = 0; depth < BACKTRACE_DEPTH; depth++) {
		const struct stack_frame *frame =
			(const void *)(frame_pointer + FRAME_RECORD_OFFSET);

		/*
		 * Subtract one, because a call that never returns may be its function's last
		 * instruction.
		 */
		if (frame_pointer % sizeof(*frame) || !kernel_pte((uintptr_t)frame) ||
		    !print_function(frame->return_address - 1))
			return;
		frame_pointer = frame->caller_frame;
	}
}

static _Noreturn void stop(uintptr_t instruction, uintptr_t frame_pointer, const char *format,
			   va_list arguments)
{
	char message[LOG_LINE_BYTES];

	/* A second panic, for example in a console that prints the first, only halts. */
	if (panicking)
		cpu_halt();
	panicking = true;
	vsnprintf(message, sizeof(message), format, arguments);
	log_fatal("panic: %s", message);
	print_backtrace(instruction, frame_pointer);
	log_fatal("panic: end");
	cpu_halt();
}

_Noreturn void panic_at(uintptr_t instruction, uintptr_t frame_pointer, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	stop(instruction, frame_pointer, format, arguments);
}

_Noreturn void panic(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	stop(0, (uintptr_t)__builtin_frame_address(0), format, arguments);
}
