/* The boot information's definition, and the code that all boot protocols share. */
#include "boot/boot_info.h"

struct boot_info boot_info;

void boot_info_add_memory(uint64_t address, uint64_t bytes)
{
	struct boot_range range = { ROUND_UP(address, PAGE_BYTES),
				    ROUND_DOWN(address + bytes, PAGE_BYTES) };
	size_t count = boot_info.memory_count;

	if (range.start < address || range.start >= range.end)
		return;
	if (count && boot_info.memory[count - 1].end == range.start)
		boot_info.memory[count - 1].end = range.end;
	else if (count < BOOT_MEMORY_RANGES)
		boot_info.memory[boot_info.memory_count++] = range;
}
