/* The arm64 exception vector table, trap entry and return, and the context switch. */

/* Offsets in struct trap_frame. */
#define FRAME_X13 104
#define FRAME_X30 240 /* followed by the stack pointer */
#define FRAME_PC 256  /* followed by PSTATE */
#define FRAME_THREAD_POINTER 272
#define FRAME_BYTES 320

#define SWITCH_FRAME_BYTES 96
#define UPPER_HALF_BIT 55
#define PSTATE_AARCH32_BIT 4

.macro pairs instruction, offset, first, second, rest:vararg
	\instruction x\first, x\second, [sp, #\offset]
	.ifnb \rest
	pairs \instruction, (\offset + 16), \rest
	.endif
.endm

.macro x2_to_x29 instruction
	pairs \instruction, 16, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, \
		21, 22, 23, 24, 25, 26, 27, 28, 29
.endm

.macro callee_saved instruction
	pairs \instruction, 0, 29, 30, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28
.endm

.macro enter handler
	sub sp, sp, #FRAME_BYTES
	stp x0, x1, [sp]
	adrp x1, \handler
	add x1, x1, :lo12:\handler
	b trap_entry
.endm

.macro vectors handlers:vararg
	.irp handler, \handlers
	.balign 128
	enter trap_handle_\handler
	.endr
.endm

/*
 * Writes a system register only if it changes, because each write makes QEMU leave translated code.
 */
.macro update register, value
	mrs x4, \register
	cmp x4, \value
	b.eq 1f
	msr \register, \value
1:
.endm

	.text
	/* Each row has four entries: synchronous exception, IRQ, FIQ and SError. */
	.balign 2048
	.globl trap_vectors
trap_vectors:
	/* From EL1 on SP_EL0, which never happens. */
	vectors unexpected, unexpected, unexpected, unexpected

	/*
	 * From EL1. A fault at a kernel address is fatal and may be a stack overflow, so it is
	 * handled on the boot stack.
	 */
	.balign 128
	msr tpidr_el1, x0
	mrs x0, far_el1
	tbz x0, #UPPER_HALF_BIT, 1f
	adrp x0, boot_stack_end
	add sp, x0, :lo12:boot_stack_end
1:	mrs x0, tpidr_el1
	enter trap_handle_exception
	vectors unexpected, unexpected, unexpected

	/* From 64-bit user mode, and then from 32-bit user mode. */
	vectors exception, interrupt, unexpected, unexpected
	vectors exception, interrupt, unexpected, unexpected

	/* On entry, x0 and x1 are already saved in the trap frame, and x1 holds the handler. */
trap_entry:
	x2_to_x29 stp
	mrs x3, spsr_el1
	mov w2, w13 /* a 32-bit program's stack pointer */
	tbnz x3, #PSTATE_AARCH32_BIT, 1f
	mrs x2, sp_el0
1:	stp x30, x2, [sp, #FRAME_X30]
	mrs x2, elr_el1
	stp x2, x3, [sp, #FRAME_PC]
	mrs x2, tpidr_el0
	str x2, [sp, #FRAME_THREAD_POINTER]
	mov x0, sp
	blr x1
	mov x0, sp

	.globl trap_return
trap_return:
	mov sp, x0
	ldp x30, x5, [sp, #FRAME_X30]
	ldp x2, x3, [sp, #FRAME_PC]
	tbz x3, #PSTATE_AARCH32_BIT, 2f
	str x5, [sp, #FRAME_X13]
	b 3f
2:	update sp_el0, x5
3:	update elr_el1, x2
	update spsr_el1, x3
	ldr x2, [sp, #FRAME_THREAD_POINTER]
	update tpidr_el0, x2
	x2_to_x29 ldp
	ldp x0, x1, [sp], #FRAME_BYTES
	eret

	.globl context_switch
context_switch:
	sub sp, sp, #SWITCH_FRAME_BYTES
	callee_saved stp
	mov x2, sp
	str x2, [x0]
	mov sp, x1
	callee_saved ldp
	add sp, sp, #SWITCH_FRAME_BYTES
	ret

	.globl thread_entry
thread_entry:
	bl thread_main
