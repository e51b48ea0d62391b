/* The vDSO's file, filled up to a page. The assembler refuses one that is longer. */
	.section .rodata.vdso, "a"
	.balign 8
	.globl vdso_image
vdso_image:
	.incbin VDSO_FILE
	.org vdso_image + 4096
