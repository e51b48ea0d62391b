/* Embeds the vDSO's ELF file, padded to a page. Assembly fails if the file is longer. */
	.section .rodata.vdso, "a"
	.balign 8
	.globl vdso_image
vdso_image:
	.incbin VDSO_FILE
	.org vdso_image + 4096
