# The pixel benchmark, on the host and in the guest. It links the kernel's own object files,
# which are not position-independent.

BENCH_HOST := $(BUILD)/bench/host
BENCH_HOST_OBJECTS := $(patsubst %.c,$(BUILD)/kernel/%.o,$(wildcard kernel/pixel/*.c \
	kernel/pixel/fast/*.c))

$(BENCH_HOST): $(wildcard tests/bench/host/*) $(BENCH_HOST_OBJECTS)
	$(call say,HOSTLD)
	mkdir -p $(@D)
	$(HOST_CC) -std=gnu11 -O2 -g -I. $(WARNINGS) -I/usr/include/pixman-1 -no-pie \
		$(filter %.c %.o,$^) -lpixman-1 -lyuv -lm -o $@

.PHONY: bench-host
bench-host: $(BENCH_HOST) ## Race the pixel code against pixman and libyuv; TIER=sse2 picks a tier
	$< $(TIER:%=-t %) >$<.part
	mv $<.part $<.md
	cat $<.md

BENCH_GUEST := $(BUILD)/bench/guest
bench_in_guest = GAULEY_IMAGES=$(abspath $(BUILD)) $(PYTHON) tools/gauley run --accel tcg \
	--memory 256M $(1) -- $(abspath $(BENCH_HOST)) -t $(or $(TIER),words) -r 7

# An emulator runs SIMD slowly, so the libraries are also measured with their SIMD code turned off.
.PHONY: bench-guest
bench-guest: $(BENCH_HOST) ## The same race in the guest, under TCG
	$(call bench_in_guest) </dev/null >$(BENCH_GUEST).part
	$(call bench_in_guest,--env PIXMAN_DISABLE='mmx sse2 ssse3') -p </dev/null >$(BENCH_GUEST).plain
	printf '\nAgainst the libraries kept to plain C: %s\n' \
		"$$(sed -n 's/^Geometric mean[^:]*: //p' $(BENCH_GUEST).plain)" >>$(BENCH_GUEST).part
	mv $(BENCH_GUEST).part $(BENCH_GUEST).md
	cat $(BENCH_GUEST).md
