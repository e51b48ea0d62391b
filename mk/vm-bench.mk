# The benchmark in QEMU, against Debian's Linux and an empty kernel. See docs/performance.md.

VM_BENCH := $(BUILD)/bench
VM_BENCH_PROGRAMS := $(VM_BENCH)/fbbench $(VM_BENCH)/linux-init
VM_BENCH_PYTHON := GAULEY_IMAGES=$(abspath $(BUILD)) PYTHONPATH=tools/python:tests/vm $(PYTHON)

$(VM_BENCH_PROGRAMS): $(VM_BENCH)/%: $(GUEST)/obj/tests/bench/guest/%.o
	$(guest_link)

$(VM_BENCH)/empty.elf: tests/bench/empty.S
	$(call say,LD)
	mkdir -p $(@D)
	$(CROSS_COMPILE)gcc -nostdlib -static -Wl,-Ttext-segment=0x100000,--build-id=none $< -o $@

$(VM_BENCH)/linux/vmlinux: tests/bench/linux.py
	$(call say,FETCH)
	$(PYTHON) $< $(@D)

# The host's part starts only when QEMU's is over, as each needs the machine to itself.
.PHONY: bench bench-docs
bench: $(DIRECT_IMAGES) $(VM_BENCH_PROGRAMS) $(VM_BENCH)/empty.elf $(VM_BENCH)/linux/vmlinux ## Measure against Linux, pixman and libyuv; ROWS='fill boot' chooses some
	$(VM_BENCH_PYTHON) tests/bench/bench.py $(ARGS) $(ROWS)
	$(if $(ROWS),,$(MAKE) bench-host)

bench-docs: ## Put the last results of `make bench` into docs/performance.md
	$(VM_BENCH_PYTHON) tests/bench/publish.py
