/*
 * The x86-64 entry points for Multiboot2 and PVH. Both loaders start the kernel in 32-bit mode with
 * paging off and their boot information at EBX. This code maps the first 4 GiB, enters long mode
 * and calls kernel_main(magic, EBX).
 */
#include "boot/x86_64/protocols.h"
#include "boot/refuse.h"
#include "kernel/arch/layout.h"

#define PHYSICAL(symbol) (symbol - KERNEL_BASE)
#define TABLE 0x03 /* present, writable */
#define LARGE_PAGE 0x83
#define CR0_PAGING 0x80010033 /* PG, WP, NE, ET, MP and PE; caches on */
#define CR4_PAE 0x20
#define MSR_EFER 0xc0000080
#define EFER_LME 0x100
#define CPUID_1_EDX_NEEDED 0x8060 /* MSRs, PAE and CMOV, which every x86-64 has */
#define CPUID_EXTENDED 0x80000000
#define CPUID_EXTENDED_1_EDX_LONG_MODE 0x20000000

/* Offsets in PVH's hvm_start_info, and in its first hvm_modlist_entry. */
#define PVH_MODULE_COUNT 12
#define PVH_MODULES 16
#define PVH_MODULE_ADDRESS 0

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
	.long 4, 8, XEN_ELFNOTE_PHYS32_ENTRY
	.asciz "Xen"
	.quad pvh_entry

	.section .boot, "ax"
	.code32
pvh_entry:
	/*
	 * If memory is short, QEMU loads the initramfs over the end of the kernel. This page is
	 * overwritten last, so the check is made here.
	 */
	cmpl $0, PVH_MODULE_COUNT(%ebx)
	je 1f
	mov PVH_MODULES(%ebx), %eax
	mov $too_little_memory, %esi
	cmpl $PHYSICAL(kernel_end), PVH_MODULE_ADDRESS(%eax)
	jb refuse_early
1:	mov $PVH_MAGIC, %eax
	.globl boot_entry
boot_entry:
	cli
	cld
	mov %eax, %ebp
	mov %ebx, %edi

	mov $not_64_bit, %esi
	mov $1, %eax
	cpuid
	not %edx
	test $CPUID_1_EDX_NEEDED, %edx
	jnz refuse_early
	mov $CPUID_EXTENDED, %eax
	cpuid
	cmp $CPUID_EXTENDED, %eax
	jbe refuse_early
	mov $CPUID_EXTENDED + 1, %eax
	cpuid
	test $CPUID_EXTENDED_1_EDX_LONG_MODE, %edx
	jz refuse_early
	mov %edi, %ebx

	mov $PHYSICAL(bss_start), %edi
	mov $PHYSICAL(kernel_end), %ecx
	sub %edi, %ecx
	shr $2, %ecx
	xor %eax, %eax
	rep stosl

	mov $PHYSICAL(boot_directories), %edi
	mov $LARGE_PAGE, %eax
1:	mov %eax, (%edi)
	add $8, %edi
	add $0x200000, %eax
	jnc 1b

	/* One PDPT serves address 0, DIRECT_MAP and KERNEL_BASE. */
	.irp gigabyte, 0, 1, 2, 3
	movl $PHYSICAL(boot_directories) + \gigabyte * 4096 + TABLE, \
		PHYSICAL(boot_gib_table) + \gigabyte * 8
	.endr
	movl $PHYSICAL(boot_directories) + TABLE, PHYSICAL(boot_gib_table) + 510 * 8
	.irp slot, 0, 256, 511
	movl $PHYSICAL(boot_gib_table) + TABLE, PHYSICAL(boot_root) + \slot * 8
	.endr

	mov $PHYSICAL(boot_root), %eax
	mov %eax, %cr3
	mov $CR4_PAE, %eax
	mov %eax, %cr4
	mov $MSR_EFER, %ecx
	rdmsr
	or $EFER_LME, %eax
	wrmsr
	mov $CR0_PAGING, %eax
	mov %eax, %cr0
	lgdt gdt_pointer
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

too_little_memory:
	.ascii REFUSAL
	.asciz "too little memory for the initramfs\r\n"
not_64_bit:
	.ascii REFUSAL
	.asciz "the processor is not a 64-bit one (x86-64)\r\n"

	.balign 8
gdt:
	.quad 0, 0x00af9b000000ffff
gdt_pointer:
	.short gdt_pointer - gdt - 1
	.long gdt

	.bss
	.balign 4096
	.globl boot_root, boot_directories
boot_root:
	.skip 4096
boot_gib_table:
	.skip 4096
boot_directories:
	.skip 4 * 4096
	.skip 8192 /* the stack until the first thread starts */
boot_stack_end:
