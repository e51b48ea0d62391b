# The example kernel. It builds in the pack that `make subsystem` makes, which has card.ppm.
# Debian's packages: gcc, gcc-12-multilib (or your gcc's version) and qemu-system-x86.
TOP := ../..
DIRS := kernel/pixel kernel/pixel/fast kernel/fb kernel/display kernel/lib porting \
	porting/defaults drivers drivers/* drivers/fb/*
SOURCES := kernel.c $(wildcard $(DIRS:%=$(TOP)/%/*.c))
FLAGS := -m32 -std=gnu11 -O2 -I$(TOP) -ffreestanding -fno-pie -fno-stack-protector \
	-fno-strict-aliasing -mgeneral-regs-only -ffunction-sections -nostdlib -static

example.elf: $(SOURCES) $(shell find $(TOP) -name '*.h') linker.ld card.ppm
	$(CC) $(FLAGS) $(CFLAGS) -T linker.ld -Wl,--gc-sections,--build-id=none $(SOURCES) -lgcc -o $@

.PHONY: run
run: example.elf
	qemu-system-x86_64 -kernel $< -vga none -device $(or $(DEVICE),VGA) -serial stdio $(ARGS)
