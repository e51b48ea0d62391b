/*
 * memcpy, memset and user_copy for arm64. They move pairs of words in unrolled loops without
 * aligning them, which is allowed on all memory except device registers.
 */
#define EFAULT 14
#define BLOCK_OFFSETS 0, 16, 32, 48, 64, 80, 96, 112

/* Repeats `move` at each offset from x3 and x1, while x2 (the count) is at least `bytes`. */
.macro steps bytes, move, offsets:vararg
	cmp x2, #\bytes
	b.lo 2f
1:	.irp offset, \offsets
	\move \offset
	.endr
	add x3, x3, #\bytes
	add x1, x1, #\bytes
	sub x2, x2, #\bytes
	cmp x2, #\bytes
	b.hs 1b
2:
.endm

.macro copy_pair offset
	ldp x4, x5, [x1, #\offset]
	stp x4, x5, [x3, #\offset]
.endm

.macro copy_word offset
	ldr x4, [x1, #\offset]
	str x4, [x3, #\offset]
.endm

.macro copy_byte offset
	ldrb w4, [x1, #\offset]
	strb w4, [x3, #\offset]
.endm

.macro set_pair offset
	stp x4, x4, [x3, #\offset]
.endm

.macro set_word offset
	str x4, [x3, #\offset]
.endm

.macro set_byte offset
	strb w4, [x3, #\offset]
.endm

/* Processes all bytes in ascending order from x0, without using the stack. */
.macro all_bytes verb
	mov x3, x0
	steps 128, \verb\()_pair, BLOCK_OFFSETS
	steps 8, \verb\()_word, 0
	steps 1, \verb\()_byte, 0
.endm

	.text
	/*
	 * Keep these functions within one page, so that an emulator can chain their translated
	 * blocks.
	 */
	.balign 1024
	.globl memcpy
memcpy:
	all_bytes copy
	ret

	.globl user_copy, user_copy_failed
user_copy:
	all_bytes copy
	mov x0, #0
	ret
user_copy_failed:
	mov x0, #-EFAULT
	ret

	.globl memset
memset:
	and x4, x1, #0xff
	mov x5, #0x0101010101010101
	mul x4, x4, x5
	all_bytes set
	ret
