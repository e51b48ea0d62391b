/* The tables of kernel/lib/init.h, in a program for the host. */
SECTIONS {
	.tables : {
		initcall_start = .;
		KEEP(*(.table.initcall))
		initcall_end = .;
		pci_drivers_start = .;
		KEEP(*(.table.pci_drivers))
		pci_drivers_end = .;
	}
} INSERT AFTER .data;
