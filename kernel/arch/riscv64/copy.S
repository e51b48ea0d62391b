/*
 * memcpy, memset and user_copy for riscv64. They move 64-bit words in unrolled loops without
 * aligning them. That is fast in QEMU, and on a hart that traps, the SBI firmware emulates the
 * access.
 */
#define EFAULT 14
#define BLOCK_OFFSETS 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120

/* Repeats `move` at each offset from t0 and a1, while a2 (the count) is at least `bytes`. */
.macro steps bytes, move, offsets:vararg
	li t1, \bytes
	bltu a2, t1, 2f
1:	.irp offset, \offsets
	\move \offset
	.endr
	addi t0, t0, \bytes
	addi a1, a1, \bytes
	addi a2, a2, -\bytes
	bgeu a2, t1, 1b
2:
.endm

.macro copy_word offset
	ld t2, \offset(a1)
	sd t2, \offset(t0)
.endm

.macro copy_byte offset
	lbu t2, \offset(a1)
	sb t2, \offset(t0)
.endm

.macro set_word offset
	sd t2, \offset(t0)
.endm

.macro set_byte offset
	sb t2, \offset(t0)
.endm

/* Processes all bytes in ascending order from a0, without using the stack. */
.macro all_bytes word, byte
	mv t0, a0
	steps 128, \word, BLOCK_OFFSETS
	steps 8, \word, 0
	steps 1, \byte, 0
.endm

	.text
	/*
	 * Keep these functions within one page, so that an emulator can chain their translated
	 * blocks.
	 */
	.balign 1024
	.globl memcpy
memcpy:
	all_bytes copy_word, copy_byte
	ret

	.globl user_copy, user_copy_failed
user_copy:
	all_bytes copy_word, copy_byte
	li a0, 0
	ret
user_copy_failed:
	li a0, -EFAULT
	ret

	.globl memset
memset:
	andi t2, a1, 0xff
	li t1, 0x0101010101010101
	mul t2, t2, t1
	all_bytes set_word, set_byte
	ret
