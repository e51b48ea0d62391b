# Programs that run in the guest: static, against musl, and stripped, since they take up its RAM.

GUEST_CC ?= musl-gcc
GUEST := $(BUILD)/guest
GUEST_CFLAGS := -std=gnu11 -O2 -I. -D_GNU_SOURCE $(WARNINGS) -ffunction-sections -fdata-sections \
	-fno-asynchronous-unwind-tables
GUEST_LDFLAGS := -static -s -Wl,--gc-sections -Wl,-z,noseparate-code

guest_objects = $(patsubst %.c,$(GUEST)/obj/%.o,$(wildcard $(1)))

define guest_link
@mkdir -p $(@D)
$(GUEST_CC) $(GUEST_LDFLAGS) $^ -o $@
endef

$(GUEST)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(GUEST_CC) $(GUEST_CFLAGS) -MMD -MP -c $< -o $@

# Each tests/vm/guest/NAME.c is a program.
GUEST_TESTS += $(patsubst tests/vm/guest/%.c,$(GUEST)/tests/%,$(wildcard tests/vm/guest/*.c))

$(GUEST)/tests/%: $(GUEST)/obj/tests/vm/guest/%.o
	$(guest_link)

.PHONY: guest guest-tests
guest: $(GUEST_PROGRAMS) ## Build fbctl and the demos
guest-tests: $(GUEST_TESTS) ## Build the programs that the VM tests run in the guest

-include $(shell find $(GUEST)/obj -name '*.d' 2>/dev/null)
