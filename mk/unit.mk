# Host tests: every tests/unit/test_*.c is a cmocka program, run under ASan and UBSan.

HOST_CC ?= gcc
UNIT := $(BUILD)/unit
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
# Tables in tests leave out the fields that are zero.
UNIT_CFLAGS := -std=gnu11 -O1 -g -I. $(WARNINGS) -Wno-missing-field-initializers $(SANITIZERS) \
	-I/usr/include/pixman-1
UNIT_LIBS := -lcmocka -lpixman-1 -lyuv -lm

# The kernel's files that also build on the host, and what the tests share.
HOST_SOURCES += $(filter-out %/boot.c,$(wildcard kernel/conformance/*.c))
HOST_SOURCES += $(wildcard kernel/pixel/*.c kernel/pixel/*/*.c kernel/fb/*.c kernel/display/*.c \
	kernel/dma_buf/*.c kernel/fbdev/*.c kernel/drm/*.c tests/unit/support/*.c)
HOST_SOURCES += $(wildcard sysfs/*.c) kernel/lib/cmdline.c kernel/lib/compat_layout.c \
	kernel/proc/elf.c
HOST_SOURCES += $(addprefix kernel/fs/,attribute.c cpio.c descriptor.c dentry.c file.c initramfs.c \
	inode.c kernfs.c path.c)
HOST_SOURCES += kernel/fs/dir.c kernel/fs/9p/snapshot.c kernel/lib/splay.c
HOST_SOURCES += drivers/9p/message.c drivers/9p/requests.c
# kernel/fs has names of its own that the C library's headers also use.
HOST_FILE_FLAGS = $(if $(filter kernel/fs/%,$<),-ffreestanding)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(UNIT)/%,$(wildcard tests/unit/test_*.c))

$(UNIT)/%.o: %.c
	@mkdir -p $(@D)
	$(call say,HOSTCC)
	$(HOST_CC) $(UNIT_CFLAGS) $(HOST_FILE_FLAGS) $(COVERAGE_FLAGS) -MMD -MP -c $< -o $@

$(UNIT)/libhost.a: $(HOST_SOURCES:%.c=$(UNIT)/%.o) mk/unit.mk
	rm -f $@ && ar qcs $@ $(filter %.o,$^)

$(UNIT_TESTS): $(UNIT)/%: $(UNIT)/tests/unit/%.o $(UNIT)/libhost.a
	$(call say,HOSTLD)
	$(HOST_CC) $(UNIT_CFLAGS) $(COVERAGE_FLAGS) $(filter %.o,$^) $(filter %.a,$^) $(UNIT_LIBS) -o $@

# test_directories counts the basic blocks that these files run, as a measure of their work.
$(UNIT)/counted/%.o: %.c
	@mkdir -p $(@D)
	$(call say,HOSTCC)
	$(HOST_CC) $(UNIT_CFLAGS) -ffreestanding -fsanitize-coverage=trace-pc -MMD -MP -c $< -o $@

$(UNIT)/test_directories: $(patsubst %,$(UNIT)/counted/kernel/%.o,lib/splay fs/9p/snapshot \
	fs/9p/snapshot_host fs/dentry fs/dir fs/inode fs/path)
$(UNIT)/test_any_device: $(UNIT)/porting/kit/decode.o
$(UNIT)/test_port_defaults: $(UNIT)/porting/defaults/heap.o $(UNIT)/porting/defaults/timers.o
$(UNIT)/test_plain_region: $(UNIT)/porting/plain_region.o

.PHONY: unit coverage
unit: $(UNIT_TESTS) ## Run the host tests
	@status=0; for test in $^; do \
		$$test || { echo "[  FAILED  ] $$test"; status=1; }; \
	done; exit $$status

COVERAGE := $(BUILD)/coverage
COVERED := kernel/fb kernel/pixel kernel/display
COVERAGE_LEAST_PERCENT := 95
GCOVR := gcovr --root . $(COVERAGE)/kernel

coverage: ## Report the host tests' line coverage, and fail if it is too low
	mkdir -p $(COVERAGE)/html && find $(COVERAGE) -name '*.gcda' -delete
	$(MAKE) unit UNIT=$(COVERAGE) COVERAGE_FLAGS='--coverage -O0'
	$(GCOVR) --filter kernel/ --html-details $(COVERAGE)/html/index.html
	@status=0; for part in $(COVERED); do \
		$(GCOVR) --filter $$part/ --fail-under-line $(COVERAGE_LEAST_PERCENT) || status=1; \
	done; echo "Line by line: $(COVERAGE)/html/index.html"; exit $$status

-include $(shell find $(UNIT) -name '*.d' 2>/dev/null)
