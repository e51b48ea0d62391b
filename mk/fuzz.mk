# Fuzzers: every tests/fuzz/fuzz_NAME.c is a libFuzzer program, run under ASan and UBSan.

FUZZ_CC ?= clang
FUZZ := $(BUILD)/fuzz
FUZZERS ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600
FUZZ_SMOKE_RUNS := 2000
FUZZ_PROGRAMS := $(FUZZERS:%=$(FUZZ)/fuzz_%)

$(FUZZ)/%.o: %.c
	@mkdir -p $(@D)
	$(call say,FUZZCC)
	$(FUZZ_CC) $(UNIT_CFLAGS) $(HOST_FILE_FLAGS) $(FUZZ_GUIDANCE) -MMD -MP -c $< -o $@

# Only coverage of Gauley's own code guides the fuzzer. Stack depth is not tracked, because address
# randomisation would make runs differ. The short run ignores comparisons for the same reason.
FUZZ_COVERAGE := -fsanitize=fuzzer-no-link -fno-sanitize-coverage=stack-depth
FUZZ_GUIDANCE = $(if $(filter tests/%,$<),,$(FUZZ_COVERAGE))

# HOST_SOURCES is complete only once all of mk/ has been read.
FUZZ_OBJECTS = $(patsubst %.c,$(FUZZ)/%.o,$(filter-out kernel/conformance/%,$(HOST_SOURCES)))
.SECONDEXPANSION:
$(FUZZ)/libhost.a: $$(FUZZ_OBJECTS) mk/unit.mk
	rm -f $@ && ar qcs $@ $(filter %.o,$^)

$(FUZZ_PROGRAMS): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ)/tests/fuzz/fuzz.o $(FUZZ)/libhost.a
	$(call say,FUZZLD)
	$(FUZZ_CC) $(UNIT_CFLAGS) -fsanitize=fuzzer $^ -lcmocka -lm -o $@

$(FUZZ)/fuzz_bitmap: $(patsubst %,$(FUZZ)/tools/fbctl/%.o,bmp decode netpbm reader)
$(FUZZ)/fuzz_tree: $(patsubst %,$(FUZZ)/boot/%.o,boot_info virt/machine virt/fdt)

.PHONY: fuzz fuzz-smoke
fuzz: $(FUZZ_PROGRAMS) ## Run each of FUZZERS (all) for FUZZ_SECONDS (600)
	@tests/fuzz/run.sh $(FUZZ)/corpus -max_total_time=$(FUZZ_SECONDS) $^

fuzz-smoke: $(FUZZ_PROGRAMS) ## Run each fuzzer briefly, from a fixed seed
	@rm -rf $(FUZZ)/smoke
	@tests/fuzz/run.sh $(FUZZ)/smoke "-seed=1 -reload=0 -use_cmp=0 -runs=$(FUZZ_SMOKE_RUNS)" $^

-include $(shell find $(FUZZ) -name '*.d' 2>/dev/null)
