# The kernel: every .c and .S file under KERNEL_FOLDERS, and the generated files in KERNEL_GENERATED.

KERNEL_FOLDERS := boot kernel drivers sysfs
KERNEL_SOURCES := $(sort $(shell find $(wildcard $(KERNEL_FOLDERS)) -name '*.c'))
KERNEL_ASSEMBLY := $(sort $(shell find $(wildcard $(KERNEL_FOLDERS)) -name '*.S'))

KERNEL_CFLAGS := -std=gnu11 -O2 -g -I. $(WARNINGS) -ffreestanding -fno-pic -fno-pie \
	-mcmodel=kernel -mno-red-zone -fno-stack-protector -fcf-protection=none \
	-fno-asynchronous-unwind-tables -fno-strict-aliasing -ffunction-sections \
	-ffile-prefix-map=$(CURDIR)=. -Wframe-larger-than=2560 -D_MM_MALLOC_H_INCLUDED

# Vector registers belong to programs: only files named after a pixel tier may use them.
kernel_registers = $(if $(findstring avx2,$1),-mavx2,$(if $(findstring sse2,$1),-msse2,\
	-mgeneral-regs-only))
# Backtraces follow frame pointers; the pixel loops need the register more.
kernel_frames = $(if $(filter kernel/pixel/%,$1),,-fno-omit-frame-pointer)
kernel_compile = $(CROSS_COMPILE)gcc $(KERNEL_CFLAGS) $(call kernel_registers,$<) \
	$(call kernel_frames,$<) -MMD -MP -c $< -o $@
kernel_link = $(CROSS_COMPILE)ld -T linker.ld --gc-sections -z max-page-size=4096 -z noexecstack

# $(call kernel_rules,folder,flags) makes folder/gauley.elf. It is linked twice: the second time
# with the names of its functions, which go after the code and so move none of it.
define kernel_rules
$1/kernel/%.o: %.c mk/kernel.mk
	$$(call say,CC)
	@mkdir -p $$(@D)
	$$(kernel_compile) $2

$1/kernel/%.o: %.S mk/kernel.mk
	$$(call say,AS)
	@mkdir -p $$(@D)
	$$(kernel_compile)

$1/gauley.elf: $(patsubst %,$1/kernel/%.o,$(basename $(KERNEL_ASSEMBLY) $(KERNEL_SOURCES) \
		$(KERNEL_GENERATED))) linker.ld tools/symbols.awk
	$$(call say,LD)
	$$(kernel_link) --defsym=symbols=text_end $$(filter %.o,$$^) -o $1/kernel/unnamed.elf
	$$(CROSS_COMPILE)nm -n $1/kernel/unnamed.elf | awk -f tools/symbols.awk | \
		$$(CROSS_COMPILE)as -o $1/kernel/symbols.o
	$$(kernel_link) $$(filter %.o,$$^) $1/kernel/symbols.o -o $$@

-include $(shell find $1/kernel -name '*.d' 2>/dev/null)
endef

$(eval $(call kernel_rules,$(BUILD),))
$(eval $(call kernel_rules,$(BUILD)/ubsan,-fsanitize=undefined))

.PHONY: kernel kernel-ubsan
kernel: $(BUILD)/gauley.elf ## Build the kernel alone
kernel-ubsan: $(BUILD)/ubsan/gauley.elf ## Build a kernel that reports undefined behaviour
