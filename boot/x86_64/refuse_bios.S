/*
 * The parts of a fatal boot error that need assembly: reporting it before long mode, and printing
 * through the video BIOS, which works on any card that the BIOS initialised. Calling the BIOS
 * requires a permanent return to real mode.
 */
#define SERIAL_DATA 0x3f8
#define SERIAL_LINE_CONTROL 0x3fb
#define SERIAL_STATUS 0x3fd
#define LINE_8N1 0x03
#define LINE_DIVISOR_ACCESS 0x80
#define STATUS_FIFO_EMPTY 0x20
#define SERIAL_POLL_LIMIT 100000

#define VIDEO_SERVICES 0x10
#define VIDEO_VECTOR_SEGMENT (VIDEO_SERVICES * 4 + 2)
#define VIDEO_BIOS_SEGMENT 0xc000
#define ROM_SIGNATURE 0xaa55
#define VIDEO_SET_TEXT_MODE 0x0003
#define VIDEO_WRITE 0x0e
#define GREY_ON_PAGE_0 0x0007

#define CR0_PROTECTED 0x00000001
#define CR0_PAGING 0x80000000
#define MSR_EFER 0xc0000080

#define CODE_32 0x08
#define DATA_32 0x10
#define CODE_16 0x18
#define DATA_16 0x20

/* Where the real-mode code and the message are copied. The stack is below the code. */
#define LOW_CODE 0x7c00
#define LOW_TEXT 0x7e00
#define TEXT_BYTES 256
#define LOW(label) (label - low_start + LOW_CODE)

.macro put port, value
	mov $\port, %dx
	mov \value, %al
	out %al, %dx
.endm

.macro load_data_segments selector
	mov $\selector, %ax
	.irp segment, ds, es, ss, fs, gs
	mov %ax, %\segment
	.endr
.endm

	.text
	.globl refuse_by_bios
refuse_by_bios:
	mov %edi, %esi
	mov $gdt_pointer, %eax
	lgdt (%rax)
	pushq $CODE_32
	pushq $leave_long_mode
	lretq

	.section .boot, "ax"
	.code32
leave_long_mode:
	load_data_segments DATA_32
	mov %cr0, %eax
	and $~CR0_PAGING, %eax
	mov %eax, %cr0
	mov $MSR_EFER, %ecx
	xor %eax, %eax
	xor %edx, %edx
	wrmsr
	mov %eax, %cr4
	jmp show

	/* Like boot_refuse(), for entry.S. ESI points to the complete message. It uses no stack. */
	.globl refuse_early
refuse_early:
	put SERIAL_LINE_CONTROL, $LINE_DIVISOR_ACCESS
	put SERIAL_DATA, $1 /* 115200 baud */
	put SERIAL_DATA + 1, $0
	put SERIAL_LINE_CONTROL, $LINE_8N1
	mov %esi, %edi
1:	mov $SERIAL_POLL_LIMIT, %ecx
	mov $SERIAL_STATUS, %dx
2:	in %dx, %al
	test $STATUS_FIFO_EMPTY, %al
	loopz 2b
	put SERIAL_DATA, (%edi)
	inc %edi
	cmpb $0, (%edi)
	jne 1b

show:
	cmpw $VIDEO_BIOS_SEGMENT, VIDEO_VECTOR_SEGMENT
	jne halt
	cmpw $ROM_SIGNATURE, VIDEO_BIOS_SEGMENT * 16
	jne halt
	mov $LOW_TEXT, %edi
	mov $TEXT_BYTES, %ecx
	rep movsb
	mov $low_start, %esi
	mov $LOW_CODE, %edi
	mov $low_end - low_start, %ecx
	rep movsb
	lgdt gdt_pointer
	lidt real_mode_idt_pointer
	ljmp $CODE_16, $LOW_CODE
halt:
	hlt
	jmp halt

	.code16
low_start:
	load_data_segments DATA_16
	mov %cr0, %eax
	and $~CR0_PROTECTED, %eax
	mov %eax, %cr0
	ljmp $0, $LOW(real_mode)
real_mode:
	load_data_segments 0
	mov $LOW_CODE, %esp
	mov $VIDEO_SET_TEXT_MODE, %ax
	int $VIDEO_SERVICES
	mov $LOW_TEXT, %si
1:	lodsb
	test %al, %al
	jz 2f
	mov $VIDEO_WRITE, %ah
	mov $GREY_ON_PAGE_0, %bx
	int $VIDEO_SERVICES
	jmp 1b
2:	cli
	hlt
	jmp 2b
low_end:

	.balign 8
gdt:
	.quad 0, 0x00cf9b000000ffff, 0x00cf93000000ffff, 0x00009b000000ffff, 0x000093000000ffff
gdt_pointer:
	.short gdt_pointer - gdt - 1
	.quad gdt
real_mode_idt_pointer:
	.short 256 * 4 - 1
	.long 0
