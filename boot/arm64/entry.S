/*
 * The arm64 entry point, which follows Linux's boot protocol. The loader starts the kernel at EL1
 * or EL2 with the MMU off and the device tree's address in x0. This code enables the MMU at EL1 and
 * calls kernel_main(0, x0).
 */
#include "kernel/arch/layout.h"

#define IMAGE_FLAGS 2 /* the Image header's flags: 4 KiB pages, little-endian */

#define CURRENT_EL2 8
#define SPSR_EL1H_MASKED 0x3c5 /* EL1 on SP_EL1, with all interrupts masked */
#define HCR_RW 0x80000000
#define CPTR_ALLOW_FPU 0x33ff
#define CNTHCTL_ALLOW_COUNTER 3
#define PFR0_GIC_REGISTERS (15 << 24)
#define SRE_ALLOW_REGISTERS 9

/* The RES1 bits and SPAN. cpu.c clears SPAN if the CPU has PAN. */
#define SCTLR_OFF 0x30d00800
#define SCTLR_MMU_AND_CACHES 0x1005
#define SCTLR_SA_SA0 0x18
#define SCTLR_EL0_ACCESS 0x405c000 /* EL0 may use cache instructions, CTR_EL0, WFI and WFE */

/*
 * Each half of the address space has 47 bits and cacheable tables. TTBR0 and TTBR1 therefore each
 * point to one half of a single root table.
 */
#define TCR_HALF (17 | 0x3500)
#define TCR_TG1_4K 0x80000000
#define TCR_A1 0x400000
#define TCR_TBI0 0x2000000000
#define TCR_IPS_SHIFT 32
#define PARANGE_48_BITS 5

/*
 * The boot tables have their own ASID. The kernel's final tables map the same addresses with
 * smaller pages, and the TLB must never match both.
 */
#define BOOT_ASID (1 << 48)
#define TABLE 3
#define GIGABYTE 0x40000000
#define BLOCK 0xf01 /* valid, inner shareable, accessed and not global */
#define PXN_UXN (3 << 53)
#define KERNEL_GIGABYTE_SLOT 509

	.section .boot.header, "ax"
	.globl boot_entry
boot_entry:
	b start
	.long 0
	.quad image_offset, image_bytes, IMAGE_FLAGS, 0, 0, 0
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

	/* Give EL1 the whole machine, so that nothing ever traps to EL2. */
	mov x1, #HCR_RW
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
1:	mov x1, #SPSR_EL1H_MASKED
	msr spsr_el2, x1
	adr x1, at_el1
	msr elr_el2, x1
	eret

	/* No memory is written until the caches are on, so they cannot hold stale data. */
at_el1:
	msr spsel, #1
	ldr x1, =MAIR_VALUE
	msr mair_el1, x1
	mrs x2, id_aa64mmfr0_el1
	and x2, x2, #15
	mov x1, #PARANGE_48_BITS
	cmp x2, x1
	csel x2, x2, x1, lo
	ldr x1, =TCR_HALF | TCR_HALF << 16 | TCR_TG1_4K | TCR_A1 | \
		TCR_TBI0
	orr x1, x1, x2, lsl #TCR_IPS_SHIFT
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
	ldr x1, =SCTLR_OFF | SCTLR_MMU_AND_CACHES | SCTLR_SA_SA0 | SCTLR_EL0_ACCESS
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

	/* The root table. One level-1 table serves address 0, DIRECT_MAP and KERNEL_BASE. */
	.balign 4096
boot_root:
	.irp slot, 0, 256, 511
	.org boot_root + \slot * 8
	.quad boot_gib_table + TABLE
	.endr

	/* The level-1 table. Devices are in the first GiB, and the kernel is in the second. */
boot_gib_table:
	.quad BLOCK | TYPE_DEVICE | PXN_UXN
	.quad BLOCK | TYPE_NORMAL | GIGABYTE
	.rept BOOT_MAPPED_BYTES / GIGABYTE - 2
	.quad BLOCK | TYPE_NORMAL | PXN_UXN | (. - boot_gib_table) / 8 * GIGABYTE
	.endr
	.org boot_gib_table + KERNEL_GIGABYTE_SLOT * 8
	.quad BLOCK | TYPE_NORMAL | GIGABYTE
	.org boot_gib_table + 4096

	.bss
	.balign 16
	.skip 8192 /* the stack until the first thread starts, and then for fatal kernel faults */
	.globl boot_stack_end
boot_stack_end:
