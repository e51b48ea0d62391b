/*
 * Where the loader starts the kernel, by Linux's protocol: at EL1 or EL2 without paging, with the
 * device tree at x0. Turns on paging at EL1 and calls kernel_main(0, x0).
 */
#include "kernel/arch/layout.h"

#define IMAGE_SMALL_PAGES 2 /* and little-endian */

#define CURRENT_EL2 8
#define EL1_MASKED 0x3c5 /* on its own stack, with no interrupts */
#define HCR_EL1_IS_64_BIT 0x80000000
#define CPTR_ALLOW_FPU 0x33ff
#define CNTHCTL_ALLOW_COUNTER 3
#define PFR0_GIC_REGISTERS (15 << 24)
#define SRE_ALLOW_REGISTERS 9

/* Besides the bits that must be set, this has SPAN, which cpu.c clears if there is PAN. */
#define SCTLR_OFF 0x30d00800
#define SCTLR_PAGING_AND_CACHES 0x1005
#define SCTLR_CHECK_STACKS 0x18
#define SCTLR_FOR_PROGRAMS 0x405c000 /* cache instructions, the cache's type, WFI and WFE */

/* Each half has 47 bits and cached tables, so that each takes one half of a root. */
#define TCR_HALF (17 | 0x3500)
#define TCR_UPPER_SMALL_PAGES 0x80000000
#define TCR_ASID_FROM_UPPER 0x400000
#define TCR_IGNORE_PROGRAMS_TAGS 0x2000000000
#define TCR_PHYSICAL_BITS_SHIFT 32
#define PHYSICAL_48_BITS 5

/*
 * The first tables have an ASID of their own. The kernel's map the same addresses in smaller
 * pages, and a TLB must never match both.
 */
#define BOOT_ASID (1 << 48)
#define TABLE 3
#define GIGABYTE 0x40000000
#define BLOCK 0xf01 /* valid, shared, accessed, and for one ASID */
#define NEVER_RUN (3 << 53)
#define KERNEL_GIGABYTE_SLOT 509

	.section .boot.header, "ax"
	.globl boot_entry
boot_entry:
	b start
	.long 0
	.quad image_offset, image_bytes, IMAGE_SMALL_PAGES, 0, 0, 0
	.ascii "ARM\x64"
	.long 0

	.section .boot, "ax"
start:
	msr daifset, #15
	ldr x1, =SCTLR_OFF
	msr sctlr_el1, x1
	mrs x1, currentel
	cmp x1, #CURRENT_EL2
	b.ne at_el1

	/* EL1 gets the whole machine, and nothing comes back here. */
	mov x1, #HCR_EL1_IS_64_BIT
	msr hcr_el2, x1
	isb
	mov x1, #CPTR_ALLOW_FPU
	msr cptr_el2, x1
	mov x1, #CNTHCTL_ALLOW_COUNTER
	msr cnthctl_el2, x1
	msr cntvoff_el2, xzr
	msr vttbr_el2, xzr
	mrs x1, midr_el1
	msr vpidr_el2, x1
	mrs x1, mpidr_el1
	msr vmpidr_el2, x1
	mrs x1, id_aa64pfr0_el1
	tst x1, #PFR0_GIC_REGISTERS
	b.eq 1f
	mov x1, #SRE_ALLOW_REGISTERS
	msr icc_sre_el2, x1
	isb
	msr ich_hcr_el2, xzr
1:	mov x1, #EL1_MASKED
	msr spsr_el2, x1
	adr x1, at_el1
	msr elr_el2, x1
	eret

	/* Nothing is stored until the caches are on, so they can hold nothing stale. */
at_el1:
	msr spsel, #1
	ldr x1, =MEMORY_TYPES
	msr mair_el1, x1
	mrs x2, id_aa64mmfr0_el1
	and x2, x2, #15
	mov x1, #PHYSICAL_48_BITS
	cmp x2, x1
	csel x2, x2, x1, lo
	ldr x1, =TCR_HALF | TCR_HALF << 16 | TCR_UPPER_SMALL_PAGES | TCR_ASID_FROM_UPPER | \
		TCR_IGNORE_PROGRAMS_TAGS
	orr x1, x1, x2, lsl #TCR_PHYSICAL_BITS_SHIFT
	msr tcr_el1, x1
	adr x1, boot_root
	msr ttbr0_el1, x1
	add x1, x1, #HALF_ROOT_BYTES
	orr x1, x1, #BOOT_ASID
	msr ttbr1_el1, x1
	tlbi vmalle1
	ic iallu
	dsb nsh
	isb
	ldr x1, =SCTLR_OFF | SCTLR_PAGING_AND_CACHES | SCTLR_CHECK_STACKS | SCTLR_FOR_PROGRAMS
	msr sctlr_el1, x1
	isb

	ldr x1, =bss_start
	ldr x2, =kernel_end
1:	stp xzr, xzr, [x1], #16
	cmp x1, x2
	b.lo 1b

	ldr x1, =boot_stack_end
	mov sp, x1
	mov x1, x0
	mov x0, #0
	mov x29, #0
	ldr x2, =kernel_main
	blr x2
	.ltorg

	/* One second-level table serves address 0, DIRECT_MAP and KERNEL_BASE. */
	.balign 4096
boot_root:
	.irp slot, 0, 256, 511
	.org boot_root + \slot * 8
	.quad gigabytes + TABLE
	.endr

	/* Devices have the first gigabyte, and the kernel is in the second. */
gigabytes:
	.quad BLOCK | TYPE_DEVICE | NEVER_RUN
	.quad BLOCK | TYPE_NORMAL | GIGABYTE
	.rept BOOT_MAPPED_BYTES / GIGABYTE - 2
	.quad BLOCK | TYPE_NORMAL | NEVER_RUN | (. - gigabytes) / 8 * GIGABYTE
	.endr
	.org gigabytes + KERNEL_GIGABYTE_SLOT * 8
	.quad BLOCK | TYPE_NORMAL | GIGABYTE
	.org gigabytes + 4096

	.bss
	.balign 16
	.skip 8192 /* used until the first thread starts, and then for the kernel's own faults */
	.globl boot_stack_end
boot_stack_end:
