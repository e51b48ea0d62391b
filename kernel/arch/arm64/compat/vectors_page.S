/*
 * The end of the vectors page, which every 32-bit ARM program has at 0xffff0000. It holds Linux's
 * kuser helpers, which ARMv5 programs call at fixed addresses for atomic operations and TLS.
 *
 * The A32 instructions are written as numbers, so that the build needs no 32-bit assembler.
 */
#define FIRST_ADDRESS 0xffff0f50

.macro at address
	.org compat_vectors_start + \address - FIRST_ADDRESS
.endm

	.section .rodata.vectors, "a"
	.balign 4
	.globl compat_vectors_start, compat_vectors_end
compat_vectors_start:

	/* The signal trampolines, for handlers that have no sa_restorer. */
	.word 0xe3a07077 /* mov r7, #119 (sigreturn) */
	.word 0xef000000 /* svc #0 */
	at 0xffff0f58
	.word 0xe3a070ad /* mov r7, #173 (rt_sigreturn) */
	.word 0xef000000 /* svc #0 */

	/* __kuser_cmpxchg64: if *r2 == *r0, stores *r1 there, and returns 0 with the carry set. */
	at 0xffff0f60
	.word 0xe92d03f0 /*    push {r4-r9} */
	.word 0xe8900300 /*    ldm r0, {r8, r9} */
	.word 0xe89100c0 /*    ldm r1, {r6, r7} */
	.word 0xe1b24f9f /* 1: ldrexd r4, r5, [r2] */
	.word 0xe0244008 /*    eor r4, r4, r8 */
	.word 0xe0255009 /*    eor r5, r5, r9 */
	.word 0xe1943005 /*    orrs r3, r4, r5 */
	.word 0x1a000002 /*    bne 2f */
	.word 0xe1a23f96 /*    strexd r3, r6, r7, [r2] */
	.word 0xe3530000 /*    cmp r3, #0 */
	.word 0x1afffff7 /*    bne 1b */
	.word 0xe2730000 /* 2: rsbs r0, r3, #0 */
	.word 0xe8bd03f0 /*    pop {r4-r9} */
	.word 0xe12fff1e /*    bx lr */

	/* __kuser_memory_barrier. With one CPU, the other helpers need no barriers. */
	at 0xffff0fa0
	.word 0xf57ff05b /* dmb ish */
	.word 0xe12fff1e /* bx lr */

	/* __kuser_cmpxchg: if *r2 == r0, stores r1 there, and returns 0 with the carry set. */
	at 0xffff0fc0
	.word 0xe1923f9f /* 1: ldrex r3, [r2] */
	.word 0xe0333000 /*    eors r3, r3, r0 */
	.word 0x1a000002 /*    bne 2f */
	.word 0xe1823f91 /*    strex r3, r1, [r2] */
	.word 0xe3530000 /*    cmp r3, #0 */
	.word 0x1afffff9 /*    bne 1b */
	.word 0xe2730000 /* 2: rsbs r0, r3, #0 */
	.word 0xe12fff1e /*    bx lr */

	/* __kuser_get_tls */
	at 0xffff0fe0
	.word 0xee1d0f70 /* mrc p15, 0, r0, c13, c0, 3 */
	.word 0xe12fff1e /* bx lr */

	/* __kuser_helper_version: the helpers take this many slots of 32 bytes. */
	at 0xffff0ffc
	.word 5
compat_vectors_end:
