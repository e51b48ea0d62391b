# The benchmark in QEMU, against Debian's Linux and an empty kernel. See docs/performance.md.

$(if $(and $(CROSS),$(filter bench,$(GOALS))),$(error `make bench` measures every architecture; leave out ARCH))

VM_BENCH := $(BUILD)/bench
VM_BENCH_PROGRAMS := $(VM_BENCH)/fbbench $(VM_BENCH)/linux-init
VM_BENCH_PYTHON := GAULEY_IMAGES=$(abspath $(BUILD)) PYTHONPATH=tools/python:tests/vm/support $(PYTHON)

$(VM_BENCH_PROGRAMS): $(VM_BENCH)/%: $(GUEST)/obj/tests/bench/guest/%.o
	$(guest_link)

VM_BENCH_DRM := $(addprefix $(VM_BENCH)/,kmsbench first-weston hold-up drm-refusals)

$(filter-out %/drm-refusals,$(VM_BENCH_DRM)): $(VM_BENCH)/%: $(GUEST)/obj/tests/bench/guest/%.o \
		$(GUEST)/obj/tools/draw/kms.o
	$(guest_link)

$(VM_BENCH)/drm-refusals: $(GUEST)/tests/drm-refusals
	install -D $< $@

$(VM_BENCH)/fbbench-glibc: tests/bench/guest/fbbench.c
	$(call say,LD)
	mkdir -p $(@D)
	$(CROSS_COMPILE)gcc -O2 -I. $(WARNINGS) -static $< -o $@

$(VM_BENCH)/first-frame: tests/bench/guest/first-frame.cpp
	$(call say,CXX)
	mkdir -p $(@D)
	g++ -O2 -fPIC $< -o $@ $$(pkg-config --cflags --libs Qt5Widgets)

$(VM_BENCH)/empty.elf: tests/bench/empty.S
	$(call say,LD)
	mkdir -p $(@D)
	$(CROSS_COMPILE)gcc -nostdlib -static -Wl,-Ttext-segment=0x100000,--build-id=none $< -o $@

LINUX := $(VM_BENCH)/linux/$(if $(CROSS),Image,vmlinux)
$(LINUX): tests/bench/linux.py
	$(call say,FETCH)
	$(PYTHON) $< $(ARCH) $(@D)

# The files that the arm64 and riscv64 rows need. Debian 12 has no Linux for riscv64.
BENCH_ARCHES := $(foreach arch,$(OTHER_ARCHES),$(if $(filter $(arch)-%,$(or $(filter-out all,$(ROWS)),$(arch)-)),$(arch)))
.PHONY: bench-parts
bench-parts: $(DIRECT_IMAGES) $(if $(filter riscv64,$(ARCH)),,$(VM_BENCH_PROGRAMS) $(LINUX))

# The host's part starts only when QEMU's is over, as each needs the machine to itself.
.PHONY: bench bench-docs
bench: bench-parts $(VM_BENCH)/empty.elf $(VM_BENCH)/fbbench-glibc $(VM_BENCH)/first-frame $(VM_BENCH_DRM) ## Measure against Linux, pixman and libyuv; ROWS='fill boot' chooses some
	$(foreach arch,$(BENCH_ARCHES),$(MAKE) $(call for_arch,$(arch)) bench-parts &&) :
	$(VM_BENCH_PYTHON) tests/bench/bench.py $(ARGS) $(ROWS)
	$(if $(ROWS),,$(MAKE) bench-guest && $(MAKE) bench-host)

bench-guest: $(DIRECT_IMAGES)

bench-docs: ## Put the last results of `make bench` into docs/performance.md
	$(VM_BENCH_PYTHON) tests/bench/publish.py
