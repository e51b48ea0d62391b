/* Boot on the `virt` machine: reads the device tree, and reports fatal boot errors. */
#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "kernel/arch/cpu.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page.h"

/*
 * `first` is the boot CPU's ID and `second` is the device tree's address. Without a valid tree the
 * serial port is unknown, so this halts silently.
 */
void boot_info_init(uintptr_t first, uintptr_t second)
{
	boot_info.protocol = "device tree";
	virt.cpu = first;
	if (second >= BOOT_MAPPED_BYTES ||
	    !virt_describe(phys_to_virt(second), BOOT_MAPPED_BYTES - second))
		cpu_halt();
}

_Noreturn void boot_refuse(const char *format, ...)
{
	char cause[LOG_LINE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	panicking = true; /* this reaches the serial port regardless of `console=` */
	log_fatal(REFUSAL "%s", cause);
	cpu_halt();
}
