# Testing display drivers: on a mock machine, with the conformance kit, and by soaking.

# The drivers themselves, built for the host. The mock machine's headers come before the kernel's.
MACHINE := tests/unit/machine
MACHINE_TESTS := $(UNIT)/test_virtio_gpu $(UNIT)/test_firmware_fb
MACHINE_OBJECTS := $(patsubst %.c,$(UNIT)/%.o,$(wildcard $(MACHINE)/*.c drivers/pci/*.c \
	drivers/virtio/*.c drivers/fb/virtio_gpu/*.c drivers/fb/firmware.c drivers/fb/preferred.c \
	drivers/defaults.c))

$(MACHINE_OBJECTS): UNIT_CFLAGS += -iquote $(MACHINE)
$(MACHINE_TESTS): $(MACHINE_OBJECTS)
$(MACHINE_TESTS): UNIT_LIBS += $(UNIT)/libhost.a -T porting/kit/tables.ld

# The library is a port itself, and its PCI bus is empty. ecam.o is for the mock machine, so this
# compiles the source again.
$(UNIT)/test_library: $(patsubst %.c,$(UNIT)/%.o,$(wildcard porting/library/*.c) \
	$(patsubst %,porting/defaults/%.c,heap log timers) drivers/defaults.c drivers/fb/firmware.c \
	kernel/fb/defaults.c $(patsubst %,drivers/pci/%.c,assign config scan))
$(UNIT)/test_library: UNIT_LIBS += drivers/pci/ecam.c -T porting/kit/tables.ld

# A kernel whose first display can be broken on purpose, to show that the kit notices.
$(BUILD)/broken/gauley.elf: $(BUILD)/kernel/tests/vm/drivers/break_driver.o $(BUILD)/gauley.elf
	@mkdir -p $(@D)
	$(call say,LD)
	$(kernel_link) --defsym=symbols=text_end $< $(patsubst %,$(BUILD)/kernel/%.o,$(basename \
		$(KERNEL_ASSEMBLY) $(KERNEL_SOURCES) $(KERNEL_GENERATED))) -o $@

.PHONY: kernel-broken
kernel-broken: $(BUILD)/broken/$(BOOT_FILE)

DEVICE ?= VGA

.PHONY: conformance soak
conformance: export DEVICE := $(DEVICE)
conformance: $(if $(KIT_DRIVER),,image guest-tests) ## Check DRIVER=FILE.c on the host, or the driver of DEVICE=NAME in QEMU
ifneq ($(KIT_DRIVER),)
	$(MAKE) -f porting/kit/Makefile CC='$(HOST_CC)' OBJECTS=$(BUILD)/kit
else
	GAULEY_IMAGES=$(BUILD_ROOT) GAULEY_TEST_ARCH=$(ARCH) PYTHONPATH=tools/python \
		$(PYTHON) tests/vm/support/conformance.py $(ARGS) "$$DEVICE"
endif

soak: image guest-tests ## Make 10,000 mode changes and 100,000 flushes on each driver
	GAULEY_SOAK=full PYTEST_TIMEOUT=0 $(pytest) -q -s tests/vm/display/test_soak.py $(ARGS)
