# The kernel: every .c and .S file under KERNEL_DIRS that is not specific to another architecture,
# and the generated files in KERNEL_GENERATED.

KERNEL_DIRS := boot kernel drivers sysfs

# The files that only some architectures use. `virt` is QEMU's machine of that name.
own_dirs = $(foreach name,$1,boot/$(name)/% kernel/arch/$(name)/%)
OWN_FILES_x86_64 := $(call own_dirs,x86_64) drivers/pci/pc.c drivers/ps2/%
OWN_FILES_riscv64 := $(call own_dirs,riscv64 virt) porting/smp/%
OWN_FILES_arm64 := $(call own_dirs,arm64 virt)
OTHERS_FILES := $(filter-out $(OWN_FILES_$(ARCH)), \
	$(foreach arch,x86_64 $(OTHER_ARCHES),$(OWN_FILES_$(arch))))
kernel_files = $(filter-out $(OTHERS_FILES),$(sort $(shell find $(wildcard $(KERNEL_DIRS)) -name '$1')))
KERNEL_SOURCES := $(filter-out kernel/vdso/library.c,$(call kernel_files,*.c))
KERNEL_ASSEMBLY := $(call kernel_files,*.S)

# DRIVERS='a.c b.c' on the command line adds drivers from outside the tree, for this build only.
TOP := .
include porting/sources.mk
OUTSIDE := $(BUILD)/outside
OUTSIDE_DRIVERS := $(if $(filter command,$(origin DRIVERS)),$(DRIVERS))
ifneq ($(OUTSIDE_DRIVERS)$(wildcard $(OUTSIDE)),)
KERNEL_SOURCES := $(KERNEL_SOURCES) $(call wrapped_sources,$(OUTSIDE),$(OUTSIDE_DRIVERS))
$(BUILD)/gauley.elf $(BUILD)/ubsan/gauley.elf: $(OUTSIDE)/list
endif

MACHINE_FLAGS_x86_64 := -mcmodel=kernel -mno-red-zone -fcf-protection=none -D_MM_MALLOC_H_INCLUDED
# This tuning is for a core that loads a word from any address, as QEMU does.
MACHINE_FLAGS_riscv64 := -march=rv64imac_zicsr_zifencei -mabi=lp64 -mcmodel=medany \
	-mno-strict-align -mtune=thead-c906
MACHINE_FLAGS_arm64 := -mno-outline-atomics -mbranch-protection=none
VDSO_FLAGS_arm64 := -mno-outline-atomics
LINK_FLAGS_arm64 := --fix-cortex-a53-843419

COMMON_KERNEL_CFLAGS := -std=gnu11 -O2 -g -I. $(WARNINGS) -ffreestanding -fno-pic -fno-pie \
	-fno-stack-protector -fno-asynchronous-unwind-tables -fno-unwind-tables -fno-strict-aliasing \
	-ffunction-sections -ffile-prefix-map="$$PWD"=. -Wframe-larger-than=2560
KERNEL_CFLAGS := $(COMMON_KERNEL_CFLAGS) $(MACHINE_FLAGS_$(ARCH))

# Vector registers belong to programs: only files named after a pixel tier may use them.
registers_x86_64 = $(if $(findstring avx2,$1),-mavx2,$(if $(findstring sse2,$1),-msse2,\
	-mgeneral-regs-only))
registers_arm64 = -mgeneral-regs-only
kernel_registers = $(call registers_$(ARCH),$1)
# Backtraces follow frame pointers; the pixel loops need the register more.
kernel_frames = $(if $(filter kernel/pixel/%,$1),,-fno-omit-frame-pointer)
kernel_compile = $(CROSS_COMPILE)gcc $(KERNEL_CFLAGS) $(call kernel_registers,$<) \
	$(call kernel_frames,$<) -MMD -MP -c $< -o $@
kernel_link = $(CROSS_COMPILE)ld -L kernel/arch/$(ARCH) -T linker.ld --gc-sections \
	-z max-page-size=4096 -z noexecstack $(LINK_FLAGS_$(ARCH))

VDSO := $(BUILD)/kernel/vdso.so

$(VDSO).ld: kernel/vdso/library.ld kernel/arch/$(ARCH)/vdso.h
	@mkdir -p $(@D)
	$(CROSS_COMPILE)gcc -I. -E -P -x assembler-with-cpp $< -o $@

$(VDSO).o: kernel/vdso/library.c mk/kernel.mk
	$(call say,CC)
	@mkdir -p $(@D)
	$(CROSS_COMPILE)gcc $(COMMON_KERNEL_CFLAGS) $(VDSO_FLAGS_$(ARCH)) -fpic -MMD -MP -c $< -o $@

$(VDSO): $(VDSO).o $(VDSO).ld
	$(call say,LD)
	$(CROSS_COMPILE)ld -shared -s -T $(VDSO).ld -soname linux-vdso.so.1 --hash-style=both \
		--no-undefined -z max-page-size=4096 -z noexecstack $< -o $@

# $(call kernel_rules,DIR,FLAGS) makes DIR/gauley.elf. It is linked twice. The second link adds
# the table of function names, which comes after the code and so changes no function's address.
define kernel_rules
$1/kernel/%.o: %.c mk/kernel.mk
	$$(call say,CC)
	@mkdir -p $$(@D)
	$$(kernel_compile) $2

$1/kernel/%.o: %.S mk/kernel.mk
	$$(call say,AS)
	@mkdir -p $$(@D)
	$$(kernel_compile)

$1/kernel/kernel/vdso/image.o: $(VDSO)
$1/kernel/kernel/vdso/image.o: private KERNEL_CFLAGS += -DVDSO_FILE='"$(VDSO)"'
$1/kernel/kernel/fbdev/%.o: private KERNEL_CFLAGS += -DDISPLAY_OPAQUE

$1/gauley.elf: $(patsubst %,$1/kernel/%.o,$(basename $(KERNEL_ASSEMBLY) $(KERNEL_SOURCES) \
		$(KERNEL_GENERATED))) linker.ld kernel/arch/$(ARCH)/layout.ld tools/symbols.awk
	$$(call say,LD)
	$$(kernel_link) --defsym=symbols=text_end $$(filter %.o,$$^) -o $1/kernel/unnamed.elf
	$$(CROSS_COMPILE)nm -n $1/kernel/unnamed.elf | awk -f tools/symbols.awk | \
		$$(CROSS_COMPILE)gcc $$(MACHINE_FLAGS_$$(ARCH)) -c -x assembler - -o $1/kernel/symbols.o
	$$(kernel_link) $$(filter %.o,$$^) $1/kernel/symbols.o -o $$@

-include $(shell find $1/kernel -name '*.d' 2>/dev/null)
endef

$(eval $(call kernel_rules,$(BUILD),))
$(eval $(call kernel_rules,$(BUILD)/ubsan,-fsanitize=undefined))

# What QEMU boots. On arm64 it gives a command line and an initramfs only to Linux's own format.
BOOT_FILE := $(if $(filter arm64,$(ARCH)),Image,gauley.elf)

%/Image: %/gauley.elf
	$(call say,IMAGE)
	$(CROSS_COMPILE)objcopy -O binary $< $@

.PHONY: kernel kernel-ubsan
kernel: $(BUILD)/$(BOOT_FILE) ## Build the kernel alone
kernel-ubsan: $(BUILD)/ubsan/$(BOOT_FILE) ## Build a kernel that reports undefined behaviour
