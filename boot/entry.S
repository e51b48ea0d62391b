/*
 * Where Multiboot2 and PVH loaders start the kernel: in 32-bit mode without paging, with their
 * information at EBX. Maps the first 4 GiB, enters 64-bit mode and calls kernel_main(magic, EBX).
 */
#include "boot/protocols.h"
#include "kernel/arch/layout.h"

#define PHYSICAL(symbol) (symbol - KERNEL_BASE)
#define TABLE 0x03 /* present, writable */
#define LARGE_PAGE 0x83
#define CR0_PAGING 0x80010033 /* and write protection, native FPU errors, caches on */
#define CR4_PAE 0x20
#define MSR_EFER 0xc0000080
#define EFER_LONG_MODE 0x100

.macro tag type, flags, words:vararg
	.balign 8
1:	.short \type, \flags
	.long 2f - 1b
	.long \words
2:
.endm

	.section .boot.header, "a"
	.balign 8
header:
	.long MULTIBOOT2_HEADER_MAGIC, 0, header_end - header
	.long -(MULTIBOOT2_HEADER_MAGIC + (header_end - header))
	tag 5, 1, 0, 0, 32 /* optional: a 32-bit framebuffer of any size */
	tag 0, 0
header_end:

	.section .note.pvh, "a", @note
	.balign 4
	.long 4, 8, PVH_NOTE_ENTRY
	.asciz "Xen"
	.quad pvh_entry

	.section .boot, "ax"
	.code32
pvh_entry:
	mov $PVH_MAGIC, %eax
	.globl boot_entry
boot_entry:
	cli
	cld
	mov %eax, %ebp

	mov $PHYSICAL(bss_start), %edi
	mov $PHYSICAL(kernel_end), %ecx
	sub %edi, %ecx
	shr $2, %ecx
	xor %eax, %eax
	rep stosl

	mov $PHYSICAL(directories), %edi
	mov $LARGE_PAGE, %eax
1:	mov %eax, (%edi)
	add $8, %edi
	add $0x200000, %eax
	jnc 1b

	/* One third-level table serves address 0, DIRECT_MAP and KERNEL_BASE. */
	.irp gigabyte, 0, 1, 2, 3
	movl $PHYSICAL(directories) + \gigabyte * 4096 + TABLE, PHYSICAL(gigabytes) + \gigabyte * 8
	.endr
	movl $PHYSICAL(directories) + TABLE, PHYSICAL(gigabytes) + 510 * 8
	.irp slot, 0, 256, 511
	movl $PHYSICAL(gigabytes) + TABLE, PHYSICAL(root) + \slot * 8
	.endr

	mov $PHYSICAL(root), %eax
	mov %eax, %cr3
	mov $CR4_PAE, %eax
	mov %eax, %cr4
	mov $MSR_EFER, %ecx
	rdmsr
	or $EFER_LONG_MODE, %eax
	wrmsr
	mov $CR0_PAGING, %eax
	mov %eax, %cr0
	lgdt descriptors_pointer
	ljmp $KERNEL_CODE, $long_mode

	.code64
long_mode:
	xor %eax, %eax
	.irp segment, ds, es, ss, fs, gs
	mov %eax, %\segment
	.endr
	mov %ebp, %edi
	mov %ebx, %esi
	xor %ebp, %ebp
	mov $boot_stack_end, %rsp
	mov $kernel_main, %rax
	call *%rax

	.balign 8
descriptors:
	.quad 0, 0x00af9b000000ffff
descriptors_pointer:
	.short descriptors_pointer - descriptors - 1
	.long descriptors

	.bss
	.balign 4096
root:	.skip 4096
gigabytes:
	.skip 4096
directories:
	.skip 4 * 4096
	.skip 8192 /* used until the first thread starts */
boot_stack_end:
