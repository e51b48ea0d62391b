/* The kernel is loaded at 1 MiB and runs in the top 2 GiB of the address space. */
LOAD_ADDRESS = 1M;
KERNEL_BASE = 0xffffffff80000000;
