/*
 * Alignment fixups. LDM, STM, LDRD and STRD fault at an address that is not a multiple of four.
 * Linux on a 32-bit board then does the transfer itself, and programs have come to rely on that.
 * It does not do so for floating-point or exclusive accesses, which raise SIGBUS.
 */
#include "kernel/arch/arm64/compat/compat.h"
#include "kernel/mm/user.h"

#define WORD_BYTES 4

/* These bits have the same place in A32 and in 32-bit Thumb instructions. */
#define PRE_INDEX BIT(24)
#define ADD_OFFSET BIT(23)
#define WRITE_BACK BIT(21)
#define LOAD BIT(20)

#define A32_DOUBLE_IMMEDIATE BIT(22)
#define A32_DOUBLE_STORE BIT(5)
#define T16_LOAD BIT(11)
#define T16_PUSH_POP_LINK BIT(8)

/* A transfer of registers to or from consecutive words. */
struct transfer {
	bool load, write_back;
	uint32_t address, new_base;
	uint8_t base, count, registers[16];
};

static struct transfer decode_multiple(uint32_t code, const uint32_t *r)
{
	struct transfer transfer = { code & LOAD, code & WRITE_BACK, .base = bits_of(code, 16, 4) };
	uint32_t base = r[transfer.base], bytes;

	for (uint8_t i = 0; i <= R_PC; i++)
		if (code & BIT(i))
			transfer.registers[transfer.count++] = i;
	bytes = transfer.count * WORD_BYTES;
	transfer.new_base = code & ADD_OFFSET ? base + bytes : base - bytes;
	transfer.address = code & ADD_OFFSET ? base : transfer.new_base;
	/* "Increment before" and "decrement after" start one word higher. */
	if (!(code & PRE_INDEX) == !(code & ADD_OFFSET))
		transfer.address += WORD_BYTES;
	return transfer;
}

static struct transfer decode_double(uint32_t code, const uint32_t *r, bool load, uint8_t second,
				     uint32_t offset)
{
	struct transfer transfer = { load, (code & WRITE_BACK) || !(code & PRE_INDEX),
				     .base = bits_of(code, 16, 4), .count = 2,
				     .registers = { bits_of(code, 12, 4), second } };
	uint32_t base = r[transfer.base];

	transfer.new_base = code & ADD_OFFSET ? base + offset : base - offset;
	transfer.address = code & PRE_INDEX ? transfer.new_base : base;
	return transfer;
}

/* The decoders return a transfer of no registers for any other instruction. */
static struct transfer decode_a32(uint32_t code, const uint32_t *r)
{
	uint32_t offset = code & A32_DOUBLE_IMMEDIATE
				  ? bits_of(code, 8, 4) << 4 | bits_of(code, 0, 4)
				  : r[bits_of(code, 0, 4)];

	if ((code & 0x0e400000) == 0x08000000)
		return decode_multiple(code, r);
	if ((code & 0x0e1000d0) == 0x000000d0)
		return decode_double(code, r, !(code & A32_DOUBLE_STORE), bits_of(code, 12, 4) | 1,
				     offset);
	return (struct transfer){ 0 };
}

/* A 16-bit instruction is rewritten as the 32-bit one that does the same. */
static struct transfer decode_thumb(uint32_t code, const uint32_t *r)
{
	uint32_t list = bits_of(code, 0, 8), base = bits_of(code, 8, 3);
	uint32_t flags = WRITE_BACK | (code & T16_LOAD ? LOAD : 0);
	bool link = code & T16_PUSH_POP_LINK;

	if ((code & 0xfffff000) == 0xc000)
		return decode_multiple(flags | ADD_OFFSET | base << 16 | list, r);
	if ((code & 0xfffffe00) == 0xb400)
		return decode_multiple(flags | PRE_INDEX | R_SP << 16 | link << R_LR | list, r);
	if ((code & 0xfffffe00) == 0xbc00)
		return decode_multiple(flags | ADD_OFFSET | R_SP << 16 | link << R_PC | list, r);
	if ((code & 0xfe400000) == 0xe8000000)
		return decode_multiple(code, r);
	if ((code & 0xfe400000) == 0xe8400000 && (code & (PRE_INDEX | WRITE_BACK)))
		return decode_double(code, r, code & LOAD, bits_of(code, 8, 4),
				     bits_of(code, 0, 8) * WORD_BYTES);
	return (struct transfer){ 0 };
}

/* A load of the program counter is a branch, whose lowest bit selects the instruction set. */
static void set_register(struct arm_registers *registers, uint8_t index, uint32_t value)
{
	if (index == R_PC) {
		registers->cpsr &= ~PSR_THUMB;
		registers->cpsr |= value & THUMB_ADDRESS ? PSR_THUMB : 0;
		value &= ~THUMB_ADDRESS;
	}
	registers->r[index] = value;
}

bool compat_fix_alignment(struct trap_frame *frame)
{
	struct instruction instruction = fetch_instruction(frame);
	struct arm_registers registers = arm_registers_of(frame);
	struct transfer transfer = instruction.thumb ? decode_thumb(instruction.code, registers.r)
						     : decode_a32(instruction.code, registers.r);
	void __user *memory = (void __force __user *)(uintptr_t)transfer.address;
	uint32_t words[ARRAY_SIZE(transfer.registers)];
	size_t bytes = transfer.count * sizeof(words[0]);

	if (!transfer.count || transfer.base == R_PC)
		return false;
	/* An A32 instruction reads the program counter as its own address plus 8. */
	for (size_t i = 0; i < transfer.count; i++)
		words[i] = registers.r[transfer.registers[i]] +
			   (transfer.registers[i] == R_PC ? 2 * WORD_BYTES : 0);
	if (transfer.load ? copy_from_user(words, memory, bytes)
			  : copy_to_user(memory, words, bytes)) {
		compat_access_failed(frame, transfer.address);
		return true;
	}
	compat_skip(&registers, instruction);
	if (transfer.write_back)
		registers.r[transfer.base] = transfer.new_base;
	for (size_t i = 0; transfer.load && i < transfer.count; i++)
		set_register(&registers, transfer.registers[i], words[i]);
	arm_registers_set(frame, &registers);
	return true;
}
