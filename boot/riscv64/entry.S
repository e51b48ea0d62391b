/*
 * The riscv64 entry point. OpenSBI starts the kernel in supervisor mode with paging off, the hart
 * ID in a0 and the device tree's address in a1. This code enables Sv48 paging and calls
 * kernel_main(a0, a1).
 */
#include "boot/refuse.h"
#include "kernel/arch/layout.h"

#define TABLE 0x01
#define GIGAPAGE 0xcf /* valid, readable, writable, executable, accessed and dirty */
#define PTE_SHIFT 2 /* shifts a physical address to its position in a PTE */
#define GIGABYTE_IN_PTE (0x40000000 >> PTE_SHIFT)
#define KERNEL_GIGABYTE 2
#define SBI_PUTCHAR 1

/* Loads a 64-bit constant. The kernel's symbols are too far away for a PC-relative offset. */
.macro load_word register, value
	.pushsection .boot, 1
	.balign 8
9:	.quad \value
	.popsection
	ld \register, 9b
.endm

	.section .boot, "ax"
	.globl boot_entry
boot_entry:
	csrw sie, zero
	load_word t0, bss_start - KERNEL_BASE
	load_word t1, kernel_end - KERNEL_BASE
1:	sd zero, (t0)
	addi t0, t0, 8
	bltu t0, t1, 1b

	/* One table of gigapages serves address 0, DIRECT_MAP and KERNEL_BASE. */
	load_word t0, boot_gib_table - KERNEL_BASE
	srli t3, t0, PTE_SHIFT
	ori t3, t3, TABLE
	li t1, GIGAPAGE
	li t2, GIGABYTE_IN_PTE
	li t4, (BOOT_MAPPED_BYTES >> PTE_SHIFT)
1:	sd t1, (t0)
	addi t0, t0, 8
	add t1, t1, t2
	bltu t1, t4, 1b
	li t1, KERNEL_GIGABYTE * GIGABYTE_IN_PTE + GIGAPAGE
	sd t1, (t0)

	load_word t0, boot_root - KERNEL_BASE
	.irp slot, 0, 256, 511
	li t1, \slot * 8
	add t1, t1, t0
	sd t3, (t1)
	.endr

	/* A hart without Sv48 ignores the write to satp. */
	srli t0, t0, 12
	li t1, SATP_SV48
	or t0, t0, t1
	sfence.vma
	csrw satp, t0
	csrr t1, satp
	bne t0, t1, refuse
	sfence.vma

	load_word sp, boot_stack_end
	load_word t0, kernel_main
	li fp, 0
	jalr t0

refuse:
	lla s1, no_sv48
1:	lbu a0, (s1)
	beqz a0, 2f
	li a7, SBI_PUTCHAR
	ecall
	addi s1, s1, 1
	j 1b
2:	wfi
	j 2b

no_sv48:
	.ascii REFUSAL
	.asciz "the CPU lacks Sv48 paging\n"

	.bss
	.balign 4096
boot_root:
	.skip 4096
boot_gib_table:
	.skip 4096
	.skip 8192 /* the stack until the first thread starts, and then for fatal kernel faults */
	.globl boot_stack_end
boot_stack_end:
