# The SMP example kernel. It builds in the archive that `make subsystem` makes.
# Debian's packages: gcc-riscv64-linux-gnu and qemu-system-misc.
CROSS_COMPILE ?= riscv64-linux-gnu-
MACHINE := -march=rv64imac_zicsr -mabi=lp64 -mcmodel=medany
SOURCES := start.S kernel.c port.c race.c

.PHONY: smp.elf run
smp.elf:
	$(MAKE) -C .. CC=$(CROSS_COMPILE)gcc CFLAGS='$(MACHINE)' OUTPUT=smp/gauley.o
	$(CROSS_COMPILE)gcc $(MACHINE) -std=gnu11 -O2 -Wall -I../.. -ffreestanding -fno-pie -nostdlib \
		-fno-stack-protector -static -T linker.ld -Wl,--build-id=none $(SOURCES) gauley.o -o $@

run: smp.elf
	qemu-system-riscv64 -machine virt -smp 4 -kernel $< -global pci-device.romfile= \
		-device $(or $(DEVICE),virtio-gpu-device) -serial stdio $(ARGS)
