# Host tests: every tests/unit/test_*.c is a cmocka program, run under ASan and UBSan.

HOST_CC ?= gcc
UNIT := $(BUILD)/unit
UNIT_CFLAGS := -std=gnu11 -O1 -g -I. $(WARNINGS) -fsanitize=address,undefined \
	-fno-sanitize-recover=all -I/usr/include/pixman-1
UNIT_LIBS := -lcmocka -lpixman-1 -lyuv -lm

# The kernel's files that also build on the host, and what the tests share.
HOST_SOURCES += $(wildcard kernel/pixel/*.c kernel/pixel/*/*.c kernel/fb/*.c kernel/display/*.c \
	tests/unit/support/*.c)
UNIT_TESTS := $(patsubst tests/unit/%.c,$(UNIT)/%,$(wildcard tests/unit/test_*.c))

$(UNIT)/%.o: %.c
	@mkdir -p $(@D)
	$(HOST_CC) $(UNIT_CFLAGS) -MMD -MP -c $< -o $@

$(UNIT)/libhost.a: $(HOST_SOURCES:%.c=$(UNIT)/%.o)
	rm -f $@ && ar qcs $@ $^

$(UNIT_TESTS): $(UNIT)/%: $(UNIT)/tests/unit/%.o $(UNIT)/libhost.a
	$(HOST_CC) $(UNIT_CFLAGS) $^ $(UNIT_LIBS) -o $@

.PHONY: unit
unit: $(UNIT_TESTS) ## Run the host tests
	@status=0; for test in $^; do $$test || status=1; done; exit $$status

-include $(shell find $(UNIT) -name '*.d' 2>/dev/null)
