# Random system calls from user mode. The slow test tier includes a short run.

ABUSE := $(BUILD)/guest/tests/abuse
GUEST_TESTS += $(ABUSE)

$(ABUSE): $(patsubst %.c,$(BUILD)/guest/obj/%.o,$(wildcard tests/vm/guest/abuse/*.c))
	$(guest_link)

SEED ?= 1
CALLS ?= 1000000

.PHONY: abuse
abuse: image kernel-ubsan guest-tests ## Make a million random calls on each driver; SEED=, CALLS=, ONLY=
	GAULEY_ABUSE_SEED=$(SEED) GAULEY_ABUSE_CALLS=$(CALLS) PYTEST_TIMEOUT=0 \
		$(pytest) -v --durations=0 tests/vm/kernel/test_abuse.py -k '$(ONLY)'
