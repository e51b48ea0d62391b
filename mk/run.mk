# Booting. ARGS goes to the launcher.

GAULEY_RUN := env GAULEY_IMAGES=$(BUILD_ROOT) $(PYTHON) tools/gauley run $(CROSS:%=--arch %)
SCREENSHOT := $(BUILD)/screen.png
GDB_PORT ?= 1234

.PHONY: run gdb test-debian13
run: image ## Boot to a shell; ARGS='--device ramfb' passes options to `gauley run`, DRIVERS=FILE.c adds a driver
	if [ ! -t 0 ]; then \
		$(GAULEY_RUN) --timeout 60 --screenshot $(SCREENSHOT) $(ARGS) -- tools/tour </dev/null && \
		echo 'With no terminal to type in, that was a tour. The screen is in $(SCREENSHOT).'; \
	else \
		$(GAULEY_RUN) $(if $(DESKTOP),--window) --screenshot $(SCREENSHOT) $(ARGS); \
		[ $$? -lt 123 ]; \
	fi

# The breakpoint is a hardware one because the kernel is not in memory yet.
gdb: image ## Boot under gdb and stop in the kernel; the console goes to build/gdb.log
	setsid $(GAULEY_RUN) --verbose --gdb $(GDB_PORT) $(if $(DESKTOP),--window) $(ARGS) -- \
		$(or $(COMMAND),sh -c 'fbctl card; sleep 1000000') </dev/null >$(BUILD)/gdb.log 2>&1 & \
	trap "kill $$! 2>/dev/null" EXIT; trap : INT; \
	$(GDB) -q $(BUILD)/gauley.elf -ex 'target remote 127.0.0.1:$(GDB_PORT)' -ex 'hbreak kernel_main' \
		-ex continue $(GDB_ARGS)

DOWNLOADS ?= /var/cache/gauley/debian13
DEBIAN_GOALS ?= run test

test-debian13: export DOWNLOADS := $(DOWNLOADS)
test-debian13: export MIRROR := $(MIRROR)
test-debian13: ## Make DEBIAN_GOALS (run test) in a fresh Debian 13 root; needs root; MIRROR=, DOWNLOADS=
	tools/test-in-debian trixie "$$DOWNLOADS" "$$MIRROR" $(DEBIAN_GOALS)
