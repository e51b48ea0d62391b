/* Saves and restores the floating-point registers. No other kernel code may use them. */
#define FCSR 256

.macro each_register instruction
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, \
		23, 24, 25, 26, 27, 28, 29, 30, 31
	\instruction f\n, \n * 8(a0)
	.endr
.endm

	.option arch, +f, +d
	.text
	.globl fpu_save
fpu_save:
	each_register fsd
	frcsr t0
	sw t0, FCSR(a0)
	ret

	.globl fpu_restore
fpu_restore:
	each_register fld
	lw t0, FCSR(a0)
	fscsr t0
	ret

	/*
	 * Tests for the D extension by executing one of its instructions under a temporary trap
	 * handler.
	 */
	.globl fpu_has_doubles
fpu_has_doubles:
	lla t0, 1f
	csrrw t0, stvec, t0
	li a0, 0
	fmv.d.x f0, zero
	li a0, 1
	.balign 4
1:	csrw stvec, t0
	ret
