# Programs that run in the guest: static, against musl, and stripped, since they take up its RAM.

GUEST := $(BUILD)/guest
MUSL := $(CROSS_UNPACKED)/musl-dev
MUSL_SPECS := $(if $(CROSS),$(if $(GUEST_CC),,$(GUEST)/musl.specs))
GUEST_CC ?= $(if $(CROSS),$(CROSS_COMPILE)gcc -specs $(MUSL_SPECS),musl-gcc)
GUEST_CFLAGS := -std=gnu11 -O2 -I. -D_GNU_SOURCE $(WARNINGS) -ffunction-sections -fdata-sections \
	-fno-asynchronous-unwind-tables -isystem $(STB_DIR)
GUEST_LDFLAGS := -static -s -Wl,--gc-sections -Wl,-z,noseparate-code

guest_objects = $(patsubst %.c,$(GUEST)/obj/%.o,$(wildcard $(1)))

define guest_link
$(call say,LD)
mkdir -p $(@D)
$(GUEST_CC) $(GUEST_LDFLAGS) $^ -o $@
endef

# For another architecture, musl is only unpacked, so the paths in its specs file must change.
$(GUEST)/musl.specs: $(MUSL)/usr/lib/$(GNU_CPU)-linux-musl/musl-gcc.specs
	mkdir -p $(@D)
	sed 's|/usr/|$(MUSL)&|g' $< >$@

$(GUEST)/obj/%.o: %.c $(MUSL_SPECS)
	$(call say,CC)
	mkdir -p $(@D)
	$(GUEST_CC) $(GUEST_CFLAGS) -MMD -MP -c $< -o $@

# fbctl and the demos use the kernel's own pixel code and fonts. The linker keeps what each needs.
GUEST_DRAW := $(call guest_objects,tools/draw/*.c kernel/pixel/*.c kernel/pixel/*/*.c \
	kernel/fbdev/format.c kernel/font/*.c) $(FONT_TABLES:%.c=$(GUEST)/obj/%.o)
GUEST_PROGRAMS += $(addprefix $(GUEST)/bin/,fbctl demo-pan demo-layers demo-planes demo-touch)
GUEST_TABLES := $(if $(CROSS),,$(GUEST)/formats.txt $(GUEST)/bin/fbctl)

FBCTL_OBJECTS := $(call guest_objects,tools/fbctl/*.c kernel/fb/describe.c kernel/fb/parse.c) \
	$(GUEST_DRAW)
$(GUEST)/bin/fbctl: $(FBCTL_OBJECTS)
	$(guest_link)

# For `fbctl probe` on a 32-bit board. armhf.mk has the rule for the objects.
ifeq ($(TEST_ARCH),armhf)
guest: $(ARMHF)/bin/fbctl
$(ARMHF)/bin/fbctl: $(FBCTL_OBJECTS:$(GUEST)/%=$(ARMHF)/%)
	$(guest_link)
endif

$(GUEST)/bin/demo-%: $(GUEST)/obj/tools/demos/%.o \
		$(call guest_objects,tools/demos/demo.c tools/demos/landscape.c) $(GUEST_DRAW)
	$(guest_link)

$(GUEST)/bin/demo-touch: $(call guest_objects,tools/demos/finger.c tools/demos/home.c)

$(GUEST)/obj/tools/fbctl/stb.o: $(wildcard $(STB_DIR)/stb_image*.h)

# For the launcher, which checks a format before it boots anything. For a panel, it runs fbctl.
$(GUEST)/formats.txt: $(GUEST)/bin/fbctl
	$(call say,GEN)
	$< aliases >$@

# The tables are the same for every architecture, and only x86-64's fbctl can run on the host.
.PHONY: guest-tables
guest-tables: $(GUEST_TABLES)
	$(if $(CROSS),+$(MAKE) $(call for_arch,x86_64) $@,:)

# Each tests/vm/guest/NAME.c is a program, and so is each tests/vm/guest/ARCH/NAME.c.
GUEST_TEST_FLAGS := -iquotetests/vm/guest/$(ARCH)
GUEST_TESTS += $(patsubst tests/vm/guest/%.c,$(GUEST)/tests/%,$(wildcard tests/vm/guest/*.c)) \
	$(patsubst tests/vm/guest/$(ARCH)/%.c,$(GUEST)/tests/%,$(wildcard tests/vm/guest/$(ARCH)/*.c))

$(GUEST)/obj/tests/%.o: GUEST_CFLAGS += $(GUEST_TEST_FLAGS)
$(GUEST)/tests/%: $(GUEST)/obj/tests/vm/guest/%.o
	$(guest_link)
$(GUEST)/tests/%: $(GUEST)/obj/tests/vm/guest/$(ARCH)/%.o
	$(guest_link)

$(GUEST)/tests/drm-refusals $(GUEST)/tests/drm-scene: $(GUEST)/obj/tools/draw/kms.o

.PHONY: guest guest-tests
guest: $(GUEST_PROGRAMS) ## Build fbctl and the demos
guest-tests: $(if $(filter armhf,$(TEST_ARCH)),armhf-tests,$(GUEST_TESTS)) ## Build the programs that the VM tests run in the guest

.PHONY: screenshots
screenshots: $(BUILD)/gauley.elf $(BUILD)/initramfs.cpio ## Take the screenshots in docs/images again
	PYTHONPATH=tools/python $(PYTHON) tests/vm/support/screenshots.py

-include $(shell find $(GUEST)/obj -name '*.d' 2>/dev/null)
