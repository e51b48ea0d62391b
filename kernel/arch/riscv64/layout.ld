/*
 * OpenSBI occupies the first 2 MiB of RAM. The kernel runs in the top 2 GiB of the address space.
 */
LOAD_ADDRESS = 0x80200000;
KERNEL_BASE = 0xffffffff00000000;
