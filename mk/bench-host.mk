# The host benchmark. It links the very objects that go into the kernel, which are not relocatable.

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
	$< $(TIER) >$<.part
	mv $<.part $<.md
	cat $<.md
