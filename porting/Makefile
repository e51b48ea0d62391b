# Builds gauley.o, the subsystem and its drivers as one object whose interface is gauley.h:
#
#   make CC=riscv64-linux-gnu-gcc CFLAGS='-mcmodel=medany'
#
# CFLAGS are your kernel's options for code generation. DRIVERS='a.c b.c' adds your own drivers, and
# OUTPUT= names the object. Run this in the archive from `make subsystem`, which has the fonts.
TOP := ..
OUTPUT ?= gauley.o
include sources.mk

ifeq ($(wildcard $(TOP)/kernel/font/tables.c),)
$(error Run `make subsystem` at the top of the tree, and build in the archive that it makes)
endif

MACHINE := $(shell $(CC) -dumpmachine)
OBJCOPY ?= $(shell $(CC) -print-prog-name=objcopy)
on = $(if $(filter $(1),$(MACHINE)),$(2))

# What follows CFLAGS overrides them, because the code and its stack limit depend on it.
OPTIMIZATION ?= -O2 -fomit-frame-pointer
FLAGS := -I$(TOP) -ffreestanding -fno-pie -fno-stack-protector -fno-asynchronous-unwind-tables \
	-fno-common -DPIXEL_VECTORS=0 \
	$(call on,x86_64% i%86%,-mgeneral-regs-only) $(call on,x86_64%,-mno-red-zone) \
	$(call on,aarch64%,-mgeneral-regs-only -mno-outline-atomics) $(CFLAGS) \
	-std=gnu11 -fno-strict-aliasing -fno-lto -Wno-error $(OPTIMIZATION)
OBJECTS := objects/$(firstword $(shell echo $(call shell_word,$(CC) $(FLAGS)) | cksum))

DIRECTORIES := kernel/* kernel/pixel/fast sysfs drivers drivers/* drivers/fb/* porting/defaults \
	porting/library
LEFT_OUT := kernel/conformance/% $(if $(call on,x86_64% i%86%,yes),,drivers/pci/pc.c)
SOURCES := $(filter-out $(LEFT_OUT),$(patsubst $(TOP)/%,%,$(wildcard $(DIRECTORIES:%=$(TOP)/%/*.c)))) \
	$(call on,riscv64%,kernel/arch/riscv64/bits.c) \
	$(addprefix porting/,$(call wrapped_sources,objects/drivers,$(DRIVERS)))

# Linking takes no time, so it is always done. All symbols but the interface's become local.
.PHONY: $(OUTPUT) clean
$(OUTPUT): $(SOURCES:%.c=$(OBJECTS)/%.o)
	@$(CC) $(FLAGS) -nostdlib -r -Wl,--build-id=none -T library/tables.ld $^ -lgcc -o $@
	@$(OBJCOPY) --wildcard --keep-global-symbol='gauley_*' $@

$(OBJECTS)/%.o: $(TOP)/%.c
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -MMD -MP -c $< -o $@

clean:
	rm -rf objects $(OUTPUT)

-include $(SOURCES:%.c=$(OBJECTS)/%.d)
