# The conformance kit for the host: `make DRIVER=path/to/driver.c` builds the driver with the
# subsystem under AddressSanitizer, and checks it. docs/conformance.md describes the checks.
KIT := $(patsubst %/,%,$(dir $(lastword $(MAKEFILE_LIST))))
TOP := $(KIT)/../..
OBJECTS ?= objects
include $(TOP)/porting/sources.mk

ifeq ($(DRIVER),)
$(error Name the driver's source, as in DRIVER=path/to/driver.c)
endif

FLAGS := -std=gnu11 -O1 -g -Wall -iquote $(KIT) -I$(TOP) -fno-strict-aliasing -DPIXEL_VECTORS=0 \
	-fPIE -fsanitize=address $(CFLAGS)
PATTERNS := kernel/pixel/* kernel/pixel/fast/words* kernel/fb/* kernel/display/* \
	kernel/conformance/* drivers/defaults drivers/fb/preferred drivers/fb/vbe drivers/fw_cfg/* \
	$(addprefix drivers/pci/,config interrupt scan) drivers/virtio/* porting/plain_region \
	porting/defaults/log porting/defaults/timers porting/kit/*
SOURCES := $(filter-out %/boot.c,$(patsubst $(TOP)/%,%,$(wildcard $(PATTERNS:%=$(TOP)/%.c))))
DRIVER_OBJECTS := $(patsubst %.c,%.o,$(call wrapped_sources,$(OBJECTS)/driver,$(DRIVER)))

.PHONY: check
check: $(OBJECTS)/conformance
	@$<

$(OBJECTS)/conformance: $(SOURCES:%.c=$(OBJECTS)/%.o) $(DRIVER_OBJECTS) $(OBJECTS)/driver/list
	@$(CC) $(FLAGS) -pie -Wl,--wrap=fb_dev_register -T $(KIT)/tables.ld $(filter %.o,$^) -o $@

$(DRIVER_OBJECTS): %.o: %.c
	@$(CC) $(FLAGS) -Werror=implicit-function-declaration -MMD -MP -c $< -o $@

$(OBJECTS)/%.o: $(TOP)/%.c
	@mkdir -p $(@D)
	@$(CC) $(FLAGS) -MMD -MP -c $< -o $@

-include $(SOURCES:%.c=$(OBJECTS)/%.d) $(DRIVER_OBJECTS:.o=.d)
