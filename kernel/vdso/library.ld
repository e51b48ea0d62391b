/* The vDSO's linker script: one read-only segment. Its entry point is the signal trampoline. */
#include "kernel/arch/vdso.h"

ENTRY(signal_return)

PHDRS
{
	text PT_LOAD FLAGS(5) FILEHDR PHDRS;
	dynamic PT_DYNAMIC FLAGS(4);
}

SECTIONS
{
	vdso_data = . - 4096;
	vdso_spending = vdso_data - 8;
	. = SIZEOF_HEADERS;
	.hash : { *(.hash) } :text
	.gnu.hash : { *(.gnu.hash) }
	.dynsym : { *(.dynsym) }
	.dynstr : { *(.dynstr) }
	.gnu.version : { *(.gnu.version) }
	.gnu.version_d : { *(.gnu.version_d) }
	.dynamic : { *(.dynamic) } :text :dynamic
	.text : { *(.text .text.* .rodata .rodata.* .srodata.* .got .got.plt) } :text

	/DISCARD/ : { *(.data .bss .eh_frame .comment .note.* .riscv.attributes) }
}

VERSION
{
	VDSO_VERSION {
	global:
		VDSO_NAME(clock_gettime);
		VDSO_NAME(gettimeofday);
	local: *;
	};
}
