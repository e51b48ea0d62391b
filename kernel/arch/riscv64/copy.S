/*
 * memcpy, memset, and the copy to and from programs. They move 64-bit words in unrolled loops,
 * whatever the alignment: QEMU is quick at that, and SBI helps out on a hart that traps.
 */
#define EFAULT 14
#define BLOCK_OFFSETS 0, 8, 16, 24, 32, 40, 48, 56, 64, 72, 80, 88, 96, 104, 112, 120

/* Runs `move` on t0 and a1 while a2 has at least so many bytes left. */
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

/* Upwards from a0, without using the stack. */
.macro all_bytes word, byte
	mv t0, a0
	steps 128, \word, BLOCK_OFFSETS
	steps 8, \word, 0
	steps 1, \byte, 0
.endm

	.text
	/* Within one page, where an emulator can chain the loops' blocks. */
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
