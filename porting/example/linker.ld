/* The example kernel at 1 MiB, with the two tables that drivers enter themselves in. */
ENTRY(start)
SECTIONS {
	. = 1M;
	.text : { KEEP(*(.multiboot)) *(.text*) *(.rodata*) }
	.data ALIGN(4K) : {
		initcall_start = .; KEEP(*(.table.initcall)) initcall_end = .;
		. = ALIGN(8);
		pci_drivers_start = .; KEEP(*(.table.pci_drivers)) pci_drivers_end = .;
		*(.data*)
	}
	.bss : { *(.bss*) }
}
