/* Saves and restores the FP/SIMD registers. No other kernel code may use them. */
#define FPSR_OFFSET 512
#define FPCR_OFFSET 516

.macro each_register instruction
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, \
		23, 24, 25, 26, 27, 28, 29, 30, 31
	\instruction q\n, [x0, #\n * 16]
	.endr
.endm

	.text
	.globl fpu_save
fpu_save:
	each_register str
	mrs x1, fpsr
	str w1, [x0, #FPSR_OFFSET]
	mrs x1, fpcr
	str w1, [x0, #FPCR_OFFSET]
	ret

	.globl fpu_restore
fpu_restore:
	each_register ldr
	ldr w1, [x0, #FPSR_OFFSET]
	msr fpsr, x1
	ldr w1, [x0, #FPCR_OFFSET]
	msr fpcr, x1
	ret
