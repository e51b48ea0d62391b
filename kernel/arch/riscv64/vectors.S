/* riscv64 trap entry and return, and the context switch. */
#include "kernel/arch/layout.h"

/* Offsets in struct trap_frame. */
#define FRAME_PC 0
#define FRAME_SP 16
#define FRAME_STATUS 256
#define FRAME_CAUSE 264
#define FRAME_BYTES 288

#define SWITCH_FRAME_BYTES 112

/* Applies `instruction` to every register except x0 and the stack pointer. */
.macro each_register instruction
	.irp n, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, \
		25, 26, 27, 28, 29, 30, 31
	\instruction x\n, \n * 8(sp)
	.endr
.endm

.macro each_callee_saved instruction
	\instruction ra, (sp)
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
	\instruction s\n, 8 + \n * 8(sp)
	.endr
.endm

	.text
	.balign 512
	.globl trap_entry
trap_entry:
	/*
	 * In user mode, sscratch points to the end of the thread's trap frame. In the kernel it is
	 * 0.
	 */
	csrrw sp, sscratch, sp
	bnez sp, 2f
	/*
	 * A fault at a kernel address is fatal and may be a stack overflow, so use the boot stack.
	 */
	csrr sp, stval
	bltz sp, 1f
	csrr sp, sscratch
	j 2f
1:	lla sp, boot_stack_end

2:	addi sp, sp, -FRAME_BYTES
	each_register sd
	csrrw t0, sscratch, zero
	sd t0, FRAME_SP(sp)
	csrr t0, sepc
	sd t0, FRAME_PC(sp)
	csrr t0, sstatus
	sd t0, FRAME_STATUS(sp)
	csrr t0, scause
	sd t0, FRAME_CAUSE(sp)
	mv a0, sp
	call trap_handle
	mv a0, sp

	.globl trap_return
trap_return:
	mv sp, a0
	ld t0, FRAME_PC(sp)
	sc.d zero, t0, (sp) /* cancels any LR reservation of another thread */
	csrw sepc, t0
	ld t0, FRAME_STATUS(sp)
	andi t0, t0, SSTATUS_SPP
	beqz t0, 1f
	csrs sstatus, t0
	j 2f
1:	li t0, SSTATUS_SPP
	csrc sstatus, t0
	addi t0, sp, FRAME_BYTES
	csrw sscratch, t0
2:	each_register ld
	ld sp, FRAME_SP(sp)
	sret

	.globl context_switch
context_switch:
	addi sp, sp, -SWITCH_FRAME_BYTES
	each_callee_saved sd
	sd sp, (a0)
	mv sp, a1
	each_callee_saved ld
	addi sp, sp, SWITCH_FRAME_BYTES
	ret

	.globl thread_entry
thread_entry:
	call thread_main
