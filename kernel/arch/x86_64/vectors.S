/* x86-64 entry code for exceptions, interrupts and system calls, and the context switch. */
#include "kernel/arch/layout.h"

#define KERNEL_STACK (tss + 4)

/* Offsets in struct trap_frame, relative to its `vector` field. */
#define FRAME_RIP 16
#define FRAME_RFLAGS 32
#define FRAME_RSP 40

.macro save_registers
	.irp register, rcx, rax, rdx, rbx, rbp, rsi, rdi, r15, r14, r13, r12, r11, r10, r9, r8
	push %\register
	.endr
.endm

.macro restore_registers
	.irp register, r8, r9, r10, r11, r12, r13, r14, r15, rdi, rsi, rbp, rbx, rdx, rax, rcx
	pop %\register
	.endr
.endm

	.text
	.balign VECTOR_STUB_BYTES
	.globl vector_stubs
vector_stubs:
	vector = 0
	.rept VECTOR_COUNT
	.balign VECTOR_STUB_BYTES
	/* The mask lists the exceptions that push an error code. */
	.if !((0x60227d00 >> vector) & 1)
	push $0
	.endif
	push $vector
	jmp trap_entry
	vector = vector + 1
	.endr

trap_entry:
	save_registers
	cld
	mov %rsp, %rdi
	call trap_handle
	mov %rsp, %rdi
	.globl trap_return
trap_return:
	mov %rdi, %rsp
	restore_registers
interrupt_return:
	add $FRAME_RIP, %rsp
	iretq

	.globl syscall_entry
syscall_entry:
	mov %rsp, user_stack(%rip)
	mov KERNEL_STACK(%rip), %rsp
	push $USER_DATA
	push user_stack(%rip)
	push %r11
	push $USER_CODE
	push %rcx
	push %rax
	push $VECTOR_SYSCALL
	save_registers
	mov %rsp, %rdi
	call syscall_handle
	restore_registers
	/* SYSRET is faster than IRET, but works only if RCX and R11 hold RIP and RFLAGS. */
	cmp FRAME_RIP(%rsp), %rcx
	jne interrupt_return
	cmp FRAME_RFLAGS(%rsp), %r11
	jne interrupt_return
	mov FRAME_RSP(%rsp), %rsp
	sysretq

	.globl context_switch
context_switch:
	.irp register, rbp, rbx, r12, r13, r14, r15
	push %\register
	.endr
	mov %rsp, (%rdi)
	mov %rsi, %rsp
	.irp register, r15, r14, r13, r12, rbx, rbp
	pop %\register
	.endr
	ret

	.globl thread_entry
thread_entry:
	call thread_main

	.bss
	.balign 8
user_stack:
	.quad 0
