/* RAM starts at 1 GiB, where QEMU puts its boot stub. The Image header requests this offset. */
image_offset = 0x10000;
LOAD_ADDRESS = 0x40000000 + image_offset;
KERNEL_BASE = 0xffffffff00000000;
image_bytes = ABSOLUTE(kernel_end) - KERNEL_BASE - LOAD_ADDRESS;
