/* The least that QEMU starts by PVH: it prints one character, and so times QEMU and its BIOS. */

#define XEN_ELFNOTE_PHYS32_ENTRY 18
#define COM1 0x3f8

	.section .note.Xen, "a", @note
	.long 4, 8, XEN_ELFNOTE_PHYS32_ENTRY
	.asciz "Xen"
	.quad _start

	.text
	.code32
	.globl _start
_start:
	mov $COM1, %dx
	mov $'!', %al
	out %al, %dx
1:	hlt
	jmp 1b
