/* RAM starts at 1 GiB, with a few instructions of QEMU's. The Image's header asks for this place. */
image_offset = 0x10000;
LOAD_ADDRESS = 0x40000000 + image_offset;
KERNEL_BASE = 0xffffffff00000000;
image_bytes = ABSOLUTE(kernel_end) - KERNEL_BASE - LOAD_ADDRESS;
