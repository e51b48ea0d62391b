/*
 * Emulates the 32-bit ARM instructions that trap on an ARMv8 CPU but work on a board: SWP, which
 * ARMv5 programs use for locks, Linux's breakpoints, and reads of the counter under the virtual
 * clock.
 */
#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/virt/counter.h"
#include "kernel/mm/address_space.h"
#include "kernel/mm/user.h"
#include "kernel/proc/futex.h"

#define THUMB_FIRST_WIDE 0xe800 /* a halfword from here on starts a 32-bit instruction */
#define SWP_BYTE BIT(22)
#define CONDITION_ALWAYS 14

enum {
	A32 = 1,
	THUMB = 2,
};

struct instruction fetch_instruction(const struct trap_frame *frame)
{
	const uint16_t __user *at = (const uint16_t __force __user *)frame->pc;
	struct instruction instruction = { .thumb = frame->pstate & PSR_THUMB };
	uint16_t first, second;

	if (copy_from_user(&first, at, sizeof(first)))
		return instruction;
	if (instruction.thumb && first < THUMB_FIRST_WIDE)
		return (struct instruction){ first, sizeof(first), true };
	if (copy_from_user(&second, at + 1, sizeof(second)))
		return instruction;
	instruction.code =
		instruction.thumb ? (uint32_t)first << 16 | second : (uint32_t)second << 16 | first;
	instruction.bytes = sizeof(instruction.code);
	return instruction;
}

/* The 8-bit IT state is split between bits 15 to 10 and bits 26 and 25 of the CPSR. */
static unsigned it_state(uint32_t cpsr)
{
	return bits_of(cpsr, 10, 6) << 2 | bits_of(cpsr, 25, 2);
}

void compat_skip(struct arm_registers *registers, struct instruction instruction)
{
	unsigned state = it_state(registers->cpsr);

	/* The block ends when its low three bits are zero. Until then, the low five shift left. */
	state = state & 7 ? (state & 0xe0) | (state << 1 & 0x1f) : 0;
	registers->cpsr = (registers->cpsr & ~PSR_IT) | (state >> 2) << 10 | (state & 3) << 25;
	registers->r[R_PC] += instruction.bytes;
}

/* A CPU may trap an instruction even though its condition fails. */
static bool condition_holds(uint32_t cpsr, struct instruction instruction)
{
	bool n = cpsr & BIT(31), z = cpsr & BIT(30), c = cpsr & BIT(29), v = cpsr & BIT(28);
	const bool even_conditions[] = { z, c, n, v, c && !z, n == v, n == v && !z };
	unsigned condition = !instruction.thumb ? bits_of(instruction.code, 28, 4)
			     : it_state(cpsr)	? it_state(cpsr) >> 4
						: CONDITION_ALWAYS;

	return condition >= CONDITION_ALWAYS || even_conditions[condition / 2] != (condition & 1);
}

void compat_access_failed(struct trap_frame *frame, uint32_t address)
{
	bool mapped = !mm_is_free(active_mm, address, address + 1UL);

	trap_fail(frame, "page fault", SIGSEGV, mapped ? SEGV_ACCERR : SEGV_MAPERR, address);
}

/* Each of these returns false if it has sent a signal, and the instruction has had no effect. */

/* The page is made writable first. Nothing then sleeps, so with one CPU the swap is atomic. */
static bool swap(struct trap_frame *frame, uint32_t *r, uint32_t code)
{
	uintptr_t address = r[bits_of(code, 16, 4)];
	uint32_t word;
	uintptr_t aligned = ROUND_DOWN(address, sizeof(word));
	size_t bytes = code & SWP_BYTE ? 1 : sizeof(word);

	if (address % bytes || futex_read_for_update((void __force __user *)aligned, &word) ||
	    copy_to_user((void __force __user *)address, &r[bits_of(code, 0, 4)], bytes)) {
		compat_access_failed(frame, address);
		return false;
	}
	r[bits_of(code, 12, 4)] =
		code & SWP_BYTE ? bits_of(word, address % sizeof(word) * 8, 8) : word;
	return true;
}

static bool read_counter(struct trap_frame *frame, uint32_t *r, uint32_t code)
{
	uint64_t count = counter_read_virtual();

	r[bits_of(code, 12, 4)] = (uint32_t)count;
	r[bits_of(code, 16, 4)] = (uint32_t)(count >> 32);
	return true;
}

static bool read_frequency(struct trap_frame *frame, uint32_t *r, uint32_t code)
{
	r[bits_of(code, 12, 4)] = (uint32_t)counter_hz();
	return true;
}

static bool breakpoint(struct trap_frame *frame, uint32_t *r, uint32_t code)
{
	trap_fail(frame, "breakpoint", SIGTRAP, TRAP_BRKPT, frame->pc);
	return false;
}

static const struct emulation {
	unsigned instruction_sets;
	uint32_t mask, value;
	bool (*run)(struct trap_frame *frame, uint32_t *r, uint32_t code);
} emulations[] = {
	{ A32, 0x0fb00ff0, 0x01000090, swap },			 /* SWP and SWPB */
	{ A32 | THUMB, 0x0ff00fff, 0x0c500f1e, read_counter },	 /* MRRC of CNTVCT */
	{ A32 | THUMB, 0x0fff0fff, 0x0e1e0f10, read_frequency }, /* MRC of CNTFRQ */
	{ A32, 0x0fffffff, 0x07f001f0, breakpoint },
	{ THUMB, UINT32_MAX, 0xde01, breakpoint },
	{ THUMB, UINT32_MAX, 0xf7f0a000, breakpoint },
};

static const struct emulation *find_emulation(struct instruction instruction)
{
	for (size_t i = 0; i < ARRAY_SIZE(emulations); i++)
		if ((emulations[i].instruction_sets & (instruction.thumb ? THUMB : A32)) &&
		    (instruction.code & emulations[i].mask) == emulations[i].value)
			return &emulations[i];
	return NULL;
}

bool compat_emulate(struct trap_frame *frame)
{
	struct instruction instruction = fetch_instruction(frame);
	const struct emulation *emulation = find_emulation(instruction);
	struct arm_registers registers = arm_registers_of(frame);

	if (!emulation)
		return false;
	if (!condition_holds(registers.cpsr, instruction) ||
	    emulation->run(frame, registers.r, instruction.code)) {
		compat_skip(&registers, instruction);
		arm_registers_set(frame, &registers);
	}
	return true;
}
