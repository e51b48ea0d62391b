/* The SMP example kernel, where OpenSBI starts it. It needs nothing special for gauley.o. */
ENTRY(start)
SECTIONS {
	. = 0x80200000;
	.text : { *(.text.start) *(.text*) *(.rodata* .srodata*) }
	.data ALIGN(4K) : { *(.data* .sdata*) }
	.bss : { *(.sbss* .bss*) }
}
