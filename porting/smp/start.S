/* The entry points for starting a hart and for traps. */
#include "kernel.h"

	.section .text.start
	.globl start
start:	/* OpenSBI passes the hart's ID in a0. The first hart makes the page tables. */
	mv tp, a0
	la t0, started
	li t1, 1
	amoswap.w.aqrl t1, t1, (t0)
	bnez t1, 1f
	la sp, boot_stack_end
	call boot

1:	la t0, root_table
	srli t0, t0, 12
	li t1, SATP_SV39
	or t0, t0, t1
	csrw satp, t0
	sfence.vma
	la t0, trap_entry
	csrw stvec, t0
	addi t0, tp, 1		/* each stack has an unmapped guard page below it */
	slli t0, t0, 13
	li sp, STACKS
	add sp, sp, t0
	mv a0, tp
	call hart_main

/* Applies an instruction to each register that a C function may change. */
.macro each_saved instruction
	.set offset, 0
	.irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
	\instruction \register, offset(sp)
	.set offset, offset + 8
	.endr
.endm

	.balign 4
trap_entry:
	addi sp, sp, -128
	each_saved sd
	csrr a0, scause
	csrr a1, stval
	call trap
	each_saved ld
	addi sp, sp, 128
	sret

	.bss
	.balign 16
started: .skip 16
	.skip PAGE
boot_stack_end:

	.section .note.GNU-stack, "", @progbits
