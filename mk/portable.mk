# Checks that the subsystem links on other architectures, needs little stack and works in 32 bits.

PORTABLE := $(BUILD)/portable
# What another kernel can take: all of these files, but for those that use Gauley itself.
portable_files = $(filter-out kernel/fbdev/file.c kernel/drm/file.c drivers/virtio/virtio.h \
	$(addprefix kernel/console/,console.% ioctl.c key% view.c),$(wildcard $(1:%=%.[ch])))
PORTABLE_CORE := $(call portable_files,$(addprefix kernel/,pixel/* pixel/fast/* fb/* display/* \
	fbdev/*) porting/*) kernel/dma_buf/dma_buf.h
PORTABLE_DRIVERS := $(call portable_files,$(addprefix drivers/,* fb/* fb/*/* fw_cfg/* pci/* virtio/*))
# What gauley.o has besides.
PORTABLE_LIBRARY := $(call portable_files,$(addprefix kernel/,console/* drm/* font/* lib/format \
	lib/string) sysfs/fb_file porting/defaults/* porting/library/*)
# Only a PC compiles pc.c, and the example does.
PORTABLE_SOURCES := $(filter-out drivers/pci/pc.c %.h,$(PORTABLE_CORE) $(PORTABLE_DRIVERS) \
	$(PORTABLE_LIBRARY))
PORTABLE_TARGETS := x86_64 i386 arm64 riscv64

PORTABLE_CFLAGS := -std=gnu11 -O2 -I. $(WARNINGS) -ffreestanding -fno-pic -fno-stack-protector \
	-fno-asynchronous-unwind-tables -fno-strict-aliasing -fcallgraph-info=su -fdump-ipa-cgraph
PORTABLE_CC_x86_64 = x86_64-linux-gnu-gcc -mno-red-zone -D_MM_MALLOC_H_INCLUDED \
	$(call kernel_registers,$<) $(call kernel_frames,$<)
PORTABLE_CC_i386 := x86_64-linux-gnu-gcc -m32 -mgeneral-regs-only
PORTABLE_CC_arm64 := aarch64-linux-gnu-gcc -mgeneral-regs-only
PORTABLE_CC_riscv64 := riscv64-linux-gnu-gcc -mcmodel=medany

define portable_rule
$(PORTABLE)/$1/%.o: %.c mk/portable.mk
	$$(call say,CC)
	@mkdir -p $$(@D)
	$$(PORTABLE_CC_$1) $(PORTABLE_CFLAGS) -MMD -MP -c $$< -o $$@
endef

$(foreach target,$(PORTABLE_TARGETS),$(eval $(call portable_rule,$(target))))
-include $(shell find $(PORTABLE) -name '*.d' 2>/dev/null)

portable_objects = $(foreach target,$(PORTABLE_TARGETS),$(1:%.c=$(PORTABLE)/$(target)/%.o))

# tests/vm/interfaces/test_subsystem.py links these.
.PHONY: portable
portable: $(call portable_objects,$(PORTABLE_SOURCES))

# The library has regions of its own.
STACK_SOURCES := $(filter-out porting/plain_region.c,$(PORTABLE_SOURCES))

.PHONY: stack
stack: $(call portable_objects,$(PORTABLE_SOURCES)) ## Show the deepest stack of the subsystem and its drivers
	@status=0; for target in $(PORTABLE_TARGETS); do \
		echo "$$target:"; \
		tools/stack-usage $(STACK_SOURCES:%.c=$(PORTABLE)/$$target/%.ci) || status=1; \
	done; exit $$status

# The libraries are unpacked, since installing them would add an architecture to the system.
I386 := $(UNPACKED)/i386
I386_PACKAGES := libcmocka0 libpixman-1-0 libyuv0 libjpeg62-turbo
I386_LIB_DIRS := $(abspath $(I386_PACKAGES:%=$(I386)/%/usr/lib/i386-linux-gnu))
I386_LIBS := $(I386_LIB_DIRS:%=-L%) $(I386_LIB_DIRS:%=-Wl,-rpath,%) -Wl,--disable-new-dtags \
	-l:libcmocka.so.0 -l:libpixman-1.so.0 -l:libyuv.so.0 -lm

# gcc-multilib would remove the cross compilers. It is also what makes <asm/...> work with -m32.
I386_CC = $(HOST_CC) -m32 -msse2 -mfpmath=sse -idirafter /usr/include/x86_64-linux-gnu

ifeq ($(filter no,$(SETUP))$(DRY_RUN)$(CROSS),)
$(if $(filter portable test-slow unit32,$(GOALS)), \
	$(call set_up,tools/install-packages gcc-$(shell gcc -dumpversion)-multilib))
$(if $(filter test-slow unit32,$(GOALS)), \
	$(call set_up,tools/unpack-packages -a i386 $(I386) $(I386_PACKAGES)))
endif

UNIT32_SUBJECTS := aicfb any canvas clients conformance core display drm edid failures fbdev panel pixel plain \
	pressure refresh two
UNIT32_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit32/%, \
	$(wildcard $(UNIT32_SUBJECTS:%=tests/unit/test_%*.c)))

# Those tests also take files from the rest of Gauley, which is not meant for 32 bits and warns.
.PHONY: unit32
unit32: $(KERNEL_GENERATED) ## Run the subsystem's host tests as 32-bit programs
	$(MAKE) unit SETUP=no UNIT=$(BUILD)/unit32 HOST_CC='$(I386_CC)' UNIT_LIBS='$(I386_LIBS)' \
		UNIT_TESTS='$(UNIT32_TESTS)' WARNINGS=-w $(KERNEL_GENERATED:%=--assume-old=%)
