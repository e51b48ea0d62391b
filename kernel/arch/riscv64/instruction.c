/*
 * Describes an illegal riscv64 instruction. ArtInChip's SDK builds for T-Head's extensions by
 * default, and older versions of QEMU lack them, so those are named.
 */
#include "kernel/arch/trap.h"
#include "kernel/lib/string.h"
#include "kernel/mm/user.h"

#define NOT_COMPRESSED 3 /* both of these bits are set in a 32-bit instruction */
#define OPCODE(code) ((code)&0x7f)
#define FUNCT3(code) ((code) >> 12 & 7)
#define FUNCT7(code) ((code) >> 25)
#define OPCODE_CUSTOM_0 0x0b

/* The four forms of th.sync lie among the cache instructions. */
#define TH_SYNC 0x0180000b
#define SYNC_VARIANTS 0x00300000U

/* The instructions in the custom-0 opcode. */
static const struct extension {
	uint8_t funct3, first_funct7, last_funct7;
	const char *name;
} extensions[] = {
	{ 0, 0x00, 0x01, "XTheadCmo" },	    { 0, 0x02, 0x02, "XTheadSync" },
	{ 1, 0x00, 0x03, "XTheadBa" },	    { 1, 0x08, 0x0a, "XTheadBb" },
	{ 1, 0x10, 0x15, "XTheadMac" },	    { 1, 0x20, 0x21, "XTheadCondMov" },
	{ 1, 0x40, 0x43, "XTheadBb" },	    { 1, 0x44, 0x45, "XTheadBs" },
	{ 1, 0x48, 0x48, "XTheadBb" },	    { 2, 0x00, 0x7f, "XTheadBb" },
	{ 3, 0x00, 0x7f, "XTheadBb" },	    { 4, 0x70, 0x7f, "XTheadMemPair" },
	{ 4, 0x00, 0x6f, "XTheadMemIdx" },  { 5, 0x70, 0x7f, "XTheadMemPair" },
	{ 5, 0x00, 0x6f, "XTheadMemIdx" },  { 6, 0x00, 0x7f, "XTheadFMemIdx" },
	{ 7, 0x00, 0x7f, "XTheadFMemIdx" },
};

static const char *extension_of(uint32_t code)
{
	if ((code & ~SYNC_VARIANTS) == TH_SYNC)
		return "XTheadSync";
	for (size_t i = 0; i < ARRAY_SIZE(extensions) && OPCODE(code) == OPCODE_CUSTOM_0; i++)
		if (FUNCT3(code) == extensions[i].funct3 &&
		    FUNCT7(code) >= extensions[i].first_funct7 &&
		    FUNCT7(code) <= extensions[i].last_funct7)
			return extensions[i].name;
	return NULL;
}

void describe_instruction(const struct trap_frame *frame, char *text)
{
	const void __user *at = (const void __force __user *)frame->pc;
	uint32_t code = 0;

	if (copy_from_user(&code, at, sizeof(uint16_t)))
		return;

	bool compressed = (code & NOT_COMPRESSED) != NOT_COMPRESSED;

	if (!compressed && copy_from_user(&code, at, sizeof(code)))
		return;
	if (extension_of(code))
		snprintf(text, INSTRUCTION_TEXT_BYTES, "%08x (%s)", code, extension_of(code));
	else
		snprintf(text, INSTRUCTION_TEXT_BYTES, compressed ? "%04x" : "%08x", code);
}
