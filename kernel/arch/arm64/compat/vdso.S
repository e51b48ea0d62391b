/*
 * The vDSO of 32-bit ARM programs, as a whole ELF file. It has one function, which reads the
 * virtual clock as kernel/vdso/library.c does. The real clock needs a system call, so under that
 * clock the file is not mapped.
 *
 * The A32 instructions are written as numbers, so that the build needs no 32-bit assembler.
 */
#define OFFSET(label) (label - compat_vdso_start)

#define ET_DYN 3
#define EM_ARM 40
#define EF_ARM_EABI_VER5 0x05000000
#define PT_LOAD 1
#define PT_DYNAMIC 2
#define PF_X 1
#define PF_R 4
#define DT_HASH 4
#define DT_STRTAB 5
#define DT_SYMTAB 6
#define DT_STRSZ 10
#define DT_SYMENT 11
#define DT_SONAME 14
#define GLOBAL_FUNCTION 0x12

.macro segment type, start, end, flags, alignment
	.word \type, OFFSET(\start), OFFSET(\start), OFFSET(\start)
	.word \end - \start, \end - \start, \flags, \alignment
.endm

.macro to_syscall opcode
	.word \opcode | (.Lsyscall - . - 8) / 4
.endm

	.section .rodata.compat_vdso, "a"
	.balign 4
	.globl compat_vdso_start, compat_vdso_end
compat_vdso_start:
	.byte 0x7f, 'E', 'L', 'F', 1, 1, 1 /* 32 bits, little-endian, version 1 */
	.org compat_vdso_start + 16
	.hword ET_DYN, EM_ARM
	.word 1, 0, OFFSET(.Lsegments), 0, EF_ARM_EABI_VER5
	.hword OFFSET(.Lsegments), 32, 2, 40, 0, 0 /* two segments and no sections */

.Lsegments:
	segment PT_LOAD, compat_vdso_start, compat_vdso_end, (PF_R | PF_X), 4096
	segment PT_DYNAMIC, .Ldynamic, .Lhash, PF_R, 4

.Ldynamic:
	.word DT_HASH, OFFSET(.Lhash)
	.word DT_SYMTAB, OFFSET(.Lsymbols), DT_SYMENT, 16
	.word DT_STRTAB, OFFSET(.Lstrings), DT_STRSZ, .Lstrings_end - .Lstrings
	.word DT_SONAME, .Lsoname - .Lstrings
	.word 0, 0

.Lhash:
	.word 1, 2 /* one bucket and two symbols */
	.word 1, 0, 0

.Lsymbols:
	.word 0, 0, 0, 0
	.word .Lname - .Lstrings, OFFSET(.Lfunction), compat_vdso_end - .Lfunction
	.hword GLOBAL_FUNCTION, 1

.Lstrings:
	.byte 0
.Lsoname:
	.asciz "linux-vdso.so.1"
.Lname:
	.asciz "__vdso_clock_gettime64"
.Lstrings_end:

	/*
	 * r0 is the clock, and r1 the result's address. Any trap after the LDREX makes the STREX
	 * fail.
	 */
	.balign 4
.Lfunction:
	.word 0xe3500007      /* cmp r0, #CLOCK_BOOTTIME */
	to_syscall 0x8a000000 /* bhi */
	.word 0xe3c02001      /* bic r2, r0, #1 */
	.word 0xe3520002      /* cmp r2, #2 (the two CPU-time clocks) */
	to_syscall 0x0a000000 /* beq */
	.word 0xe302cff8      /* movw ip, #0x2ff8 */
	.word 0xe34fcfff      /* movt ip, #0xffff (the address of union vdso_spending) */
	.word 0xe19c2f9f      /* ldrex r2, [ip] (spent_ns) */
	.word 0xe59c3028      /* ldr r3, [ip, #40] (reading_ns) */
	.word 0xe0822003      /* add r2, r2, r3 */
	.word 0xe59c302c      /* ldr r3, [ip, #44] (total_ns) */
	.word 0xe1520003      /* cmp r2, r3 */
	to_syscall 0x8a000000 /* bhi */
	.word 0xe3500000      /* cmp r0, #CLOCK_REALTIME */
	.word 0x13500005      /* cmpne r0, #CLOCK_REALTIME_COARSE */
	.word 0x159c3030      /* ldrne r3, [ip, #48] (since_boot) */
	.word 0x059c3040      /* ldreq r3, [ip, #64] (wall) */
	.word 0xe5813000      /* str r3, [r1] */
	.word 0x159c3034      /* ldrne r3, [ip, #52] */
	.word 0x059c3044      /* ldreq r3, [ip, #68] */
	.word 0xe5813004      /* str r3, [r1, #4] */
	.word 0x159c3038      /* ldrne r3, [ip, #56] */
	.word 0x059c3048      /* ldreq r3, [ip, #72] */
	.word 0xe0833002      /* add r3, r3, r2 */
	.word 0xe5813008      /* str r3, [r1, #8] */
	.word 0xe18c3f92      /* strex r3, r2, [ip] */
	.word 0xe3530000      /* cmp r3, #0 */
	to_syscall 0x1a000000 /* bne */
	.word 0xe581300c      /* str r3, [r1, #12] */
	.word 0xe3a00000      /* mov r0, #0 */
	.word 0xe12fff1e      /* bx lr */
.Lsyscall:
	.word 0xef000193      /* svc #403: see trap_frame_syscall_number() */
	.word 0xe12fff1e      /* bx lr */
compat_vdso_end:
