/* Collects the tables of kernel/lib/init.h inside gauley.o, so a kernel's script needs no change. */
SECTIONS {
	.data 0 : ALIGN(8) {
		initcall_start = .;
		KEEP(*(.table.initcall))
		initcall_end = .;
		pci_drivers_start = .;
		KEEP(*(.table.pci_drivers))
		pci_drivers_end = .;
		*(.data)
	}
}
