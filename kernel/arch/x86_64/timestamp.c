/* TSC emulation. Under the virtual clock, RDTSC and RDTSCP trap and return its nanoseconds. */
#include "kernel/arch/x86_64/timestamp.h"

#include "kernel/lib/init.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"
#include "kernel/time/time.h"

#define CR4_TSD BIT(2)

static const uint8_t rdtsc[] = { 0x0f, 0x31 }, rdtscp[] = { 0x0f, 0x01, 0xf9 };

static bool is_at(uintptr_t address, const uint8_t *instruction, size_t bytes)
{
	uint8_t found[sizeof(rdtscp)];

	return !copy_from_user(found, (const void __user *)address, bytes) &&
	       !memcmp(found, instruction, bytes);
}

bool timestamp_emulate(struct trap_frame *frame)
{
	uint64_t now_ns;

	if (!time_is_virtual)
		return false;
	if (is_at(frame->pc, rdtsc, sizeof(rdtsc))) {
		frame->pc += sizeof(rdtsc);
	} else if (is_at(frame->pc, rdtscp, sizeof(rdtscp))) {
		frame->pc += sizeof(rdtscp);
		frame->r.rcx = 0; /* the CPU number */
	} else {
		return false;
	}
	time_note_reading();
	now_ns = time_now_ns();
	frame->r.rax = (uint32_t)now_ns;
	frame->r.rdx = now_ns >> 32;
	return true;
}

static void timestamp_init(void)
{
	uint64_t cr4;

	if (!time_is_virtual)
		return;
	__asm__ volatile("mov %%cr4, %0" : "=r"(cr4));
	__asm__ volatile("mov %0, %%cr4" : : "r"(cr4 | CR4_TSD));
}
INITCALL(INIT_SUBSYSTEM, timestamp_init);
