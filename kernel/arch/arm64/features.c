/*
 * The arm64 CPU features that programs see: AT_HWCAP, and the ID registers, whose reads trap and
 * are emulated. Only features that need no kernel support are reported, which excludes SVE and
 * pointer authentication.
 */
#include "kernel/arch/cpu.h"
#include "kernel/arch/trap.h"
#include "kernel/arch/virt/counter.h"
#include "kernel/mm/user.h"

#define HWCAP_FP BIT(0)
#define HWCAP_ASIMD BIT(1)
#define HWCAP_CPUID BIT(11)

/* Encodes an MRS instruction. Its low five bits, MRS_TARGET, select the destination register. */
#define MRS(op1, crn, crm, op2) (0xd5380000 | (op1) << 16 | (crn) << 12 | (crm) << 8 | (op2) << 5)
#define MRS_TARGET 31U
#define ZERO_REGISTER 31

#define READ_MIDR MRS(0, 0, 0, 0)
#define READ_MPIDR MRS(0, 0, 0, 5)
#define READ_REVIDR MRS(0, 0, 0, 6)
#define READ_PFR0 MRS(0, 0, 4, 0)
#define READ_ISAR0 MRS(0, 0, 6, 0)
#define READ_ISAR1 MRS(0, 0, 6, 1)
#define READ_FIRST_ID MRS(0, 0, 2, 0)
#define READ_LAST_ID MRS(0, 0, 7, 7)
#define READ_CNTFRQ MRS(3, 14, 0, 0)
#define READ_CNTVCT MRS(3, 14, 0, 2)

#define MPIDR_FIRST_CPU BIT(31)
#define PFR0_ONLY_64_BIT 0x11
#define FIELD_MASK 15UL

/* Bit `capability` of AT_HWCAP is set if the ID register's field at `shift` is at least `min`. */
static const struct feature {
	uint32_t read;
	uint8_t shift, min, capability;
} features[] = {
	{ READ_ISAR0, 4, 1, 3 },   /* AES */
	{ READ_ISAR0, 4, 2, 4 },   /* PMULL */
	{ READ_ISAR0, 8, 1, 5 },   /* SHA-1 */
	{ READ_ISAR0, 12, 1, 6 },  /* SHA-256 */
	{ READ_ISAR0, 16, 1, 7 },  /* CRC-32 */
	{ READ_ISAR0, 20, 2, 8 },  /* ATOMICS */
	{ READ_PFR0, 16, 1, 9 },   /* FPHP */
	{ READ_PFR0, 20, 1, 10 },  /* ASIMDHP */
	{ READ_ISAR0, 28, 1, 12 }, /* ASIMDRDM */
	{ READ_ISAR1, 12, 1, 13 }, /* JSCVT */
	{ READ_ISAR1, 16, 1, 14 }, /* FCMA */
	{ READ_ISAR1, 20, 1, 15 }, /* LRCPC */
	{ READ_ISAR0, 32, 1, 17 }, /* SHA-3 */
	{ READ_ISAR0, 36, 1, 18 }, /* SM3 */
	{ READ_ISAR0, 40, 1, 19 }, /* SM4 */
	{ READ_ISAR0, 44, 1, 20 }, /* ASIMDDP */
	{ READ_ISAR0, 12, 2, 21 }, /* SHA-512 */
	{ READ_ISAR0, 48, 1, 23 }, /* ASIMDFHM */
};

static uint64_t field_of(const struct feature *feature)
{
	uint64_t id = feature->read == READ_PFR0    ? sysreg_read(id_aa64pfr0_el1)
		      : feature->read == READ_ISAR0 ? sysreg_read(id_aa64isar0_el1)
						    : sysreg_read(id_aa64isar1_el1);

	return id >> feature->shift & FIELD_MASK;
}

uint64_t cpu_capabilities(void)
{
	uint64_t capabilities = HWCAP_FP | HWCAP_ASIMD | HWCAP_CPUID;

	for (size_t i = 0; i < ARRAY_SIZE(features); i++)
		if (field_of(&features[i]) >= features[i].min)
			capabilities |= BIT(features[i].capability);
	return capabilities;
}

static uint64_t visible_id(uint32_t read)
{
	uint64_t id = read == READ_PFR0 ? PFR0_ONLY_64_BIT : 0;

	for (size_t i = 0; i < ARRAY_SIZE(features); i++)
		if (features[i].read == read)
			id |= field_of(&features[i]) << features[i].shift;
	return id;
}

/* Reads of the counter and its frequency trap only under the virtual clock. */
static bool read_register(uint32_t read, uint64_t *value)
{
	if (read == READ_CNTVCT)
		*value = counter_read_virtual();
	else if (read == READ_CNTFRQ)
		*value = counter_hz();
	else if (read == READ_MIDR)
		*value = sysreg_read(midr_el1);
	else if (read == READ_MPIDR)
		*value = MPIDR_FIRST_CPU;
	else if (read == READ_REVIDR || (read >= READ_FIRST_ID && read <= READ_LAST_ID))
		*value = visible_id(read);
	else
		return false;
	return true;
}

bool emulate_register_read(struct trap_frame *frame)
{
	uint32_t instruction;
	uint64_t value;

	if (copy_from_user(&instruction, (void __force __user *)frame->pc, sizeof(instruction)) ||
	    !read_register(instruction & ~MRS_TARGET, &value))
		return false;
	if ((instruction & MRS_TARGET) != ZERO_REGISTER)
		frame->x[instruction & MRS_TARGET] = value;
	frame->pc += INSTRUCTION_BYTES;
	return true;
}
