/*
 * memcpy, memset and user_copy for x86-64. They move 64-bit words in unrolled loops, which an
 * emulator runs faster than string instructions.
 */
#define EFAULT 14

/* Copies RDX bytes from RSI to RDI in ascending order, without using the stack or RAX. */
.macro copy
	jmp 2f
1:	.irp offset, 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120
	mov \offset(%rsi), %rcx
	mov %rcx, \offset(%rdi)
	.endr
	add $128, %rsi
	add $128, %rdi
2:	sub $128, %rdx
	jae 1b
	add $128, %rdx
	jmp 4f
3:	mov (%rsi), %rcx
	mov %rcx, (%rdi)
	add $8, %rsi
	add $8, %rdi
4:	sub $8, %rdx
	jae 3b
	add $8, %rdx
	jz 6f
5:	mov (%rsi), %cl
	mov %cl, (%rdi)
	inc %rsi
	inc %rdi
	dec %rdx
	jnz 5b
6:
.endm

	.text
	/*
	 * Keep these functions within one page, so that an emulator can chain their translated
	 * blocks.
	 */
	.balign 1024
	.globl memcpy
memcpy:
	mov %rdi, %rax
	copy
	ret

	.globl user_copy, user_copy_failed
user_copy:
	copy
	xor %eax, %eax
	ret
user_copy_failed:
	mov $-EFAULT, %eax
	ret

	.globl memset
memset:
	mov %rdi, %r8
	movzbl %sil, %eax
	movabs $0x0101010101010101, %rcx
	imul %rcx, %rax
	jmp 2f
1:	.irp offset, 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120
	mov %rax, \offset(%rdi)
	.endr
	add $128, %rdi
2:	sub $128, %rdx
	jae 1b
	add $128, %rdx
	mov %rdx, %rcx
	shr $3, %rcx
	rep stosq
	mov %edx, %ecx
	and $7, %ecx
	rep stosb
	mov %r8, %rax
	ret
