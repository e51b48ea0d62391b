/*
 * The kernel's linker script. The entry code runs at LOAD_ADDRESS, and the rest runs KERNEL_BASE
 * above its load address; the architecture's layout.ld defines both. Code, constants and data each
 * start on a new page, so that they can have different permissions.
 */
ENTRY(boot_entry)

INCLUDE layout.ld

PHDRS
{
	boot PT_LOAD FLAGS(5);
	text PT_LOAD FLAGS(5);
	rodata PT_LOAD FLAGS(4);
	data PT_LOAD FLAGS(6);
	note PT_NOTE FLAGS(4);
}

SECTIONS
{
	. = LOAD_ADDRESS;
	.boot : { KEEP(*(.boot.header)) *(.boot) } :boot
	.note : { KEEP(*(.note.pvh)) } :boot :note

	. = ALIGN(4K) + KERNEL_BASE;
	.text : AT(ADDR(.text) - KERNEL_BASE) {
		text_start = .;
		*(.text .text.*)
		text_end = .;
	} :text

	. = ALIGN(4K);
	.rodata : AT(ADDR(.rodata) - KERNEL_BASE) {
		rodata_start = .;
		initcall_start = .;
		KEEP(*(.table.initcall))
		initcall_end = .;
		pci_drivers_start = .;
		KEEP(*(.table.pci_drivers))
		pci_drivers_end = .;
		*(.rodata .rodata.* .srodata .srodata.*)
	} :rodata

	. = ALIGN(4K);
	.data : AT(ADDR(.data) - KERNEL_BASE) {
		data_start = .;
		*(.data .data.* .sdata .sdata.*)
	} :data

	.bss ALIGN(4K) : AT(ADDR(.bss) - KERNEL_BASE) {
		bss_start = .;
		*(.bss .bss.* .sbss .sbss.* COMMON)
		. = ALIGN(4K);
		kernel_end = .;
	} :data

	/DISCARD/ : { *(.eh_frame .comment .note.*) }
}
