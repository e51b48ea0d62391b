# Turns the output of `nm -n` into the table of functions that kernel/lib/panic.c reads.
BEGIN { print ".section .rodata.symbols, \"a\"\n.balign 8\n.globl symbols\nsymbols:" }
$2 ~ /^[tT]$/ && $1 ~ /^ffff/ && $3 !~ /^[$.]/ {
	print ".quad 0x" $1 ", 1f\n.pushsection .rodata.names, \"a\""
	print "1: .asciz \"" $3 "\"\n.popsection"
}
END { print ".quad 0, 0" }
