# Static checks, and the compilation database. A check that passes leaves a stamp, so only what
# changed is checked again.

LINT := $(BUILD)/lint
TREE := $(shell find .ci boot drivers examples kernel porting sysfs tests tools uapi -name venv \
	-prune -o -name report -path 'examples/*' -prune -o -type f ! -name '*.pyc' -print \
	2>/dev/null | sort)
SCRIPTS := $(foreach file,$(TREE),$(if $(suffix $(notdir $(file))),,$(file)))
scripts_for = $(shell grep -lE '^.!/.*$(1)' $(SCRIPTS))

FILES ?= $(TREE)
LINT_C := $(filter %.c %.h,$(FILES))
LINT_PYTHON = $(filter %.py $(call scripts_for,python),$(FILES))
LINT_SHELL = $(filter %.sh $(call scripts_for,sh$$),$(FILES))

# A C file is built for the kernel, for the guest, or else for the host.
KERNEL_PATTERNS := boot/% drivers/% kernel/% sysfs/% tests/vm/drivers/% \
	$(filter-out porting/kit/%,$(filter porting/%,$(TREE)))
GUEST_PATTERNS := tools/% tests/vm/% tests/bench/guest/%
MUSL_INCLUDES := -nostdlibinc -isystem /usr/include/x86_64-linux-musl -idirafter /usr/include
# A kernel file is checked for the architecture that it belongs to, and otherwise for ARCH.
arch_of = $(firstword $(foreach arch,$(ARCH) x86_64 $(OTHER_ARCHES), \
	$(if $(filter $(OWN_FILES_$(arch)),$(1)),$(arch))) $(ARCH))
kernel_flags = $(COMMON_KERNEL_CFLAGS) $(MACHINE_FLAGS_$(2)) $(call registers_$(2),$(1)) \
	--target=$(GNU_CPU_$(2))-linux-gnu
flags_for = $(strip $(if $(filter $(KERNEL_PATTERNS),$(1)), \
	$(call kernel_flags,$(1),$(call arch_of,$(1))), \
	$(if $(filter $(GUEST_PATTERNS),$(1)),$(GUEST_CFLAGS) $(GUEST_TEST_FLAGS) $(MUSL_INCLUDES), \
	$(UNIT_CFLAGS) $(if $(filter $(MACHINE)/%,$(1)),-iquote$(MACHINE)))))
# Clang does not know all of GCC's options for code generation, and needs none of them.
clang_flags_for = $(filter -std=% -I% -D% -U% -W% -O% -ffreestanding -m% --target=% \
	-nostd% -isystem -idirafter -iquote% -include /% $(BUILD)/% %.h,\
	$(filter-out -march=% -mtune=% -mno-strict-align,$(call flags_for,$(1)))) \
	-Werror -Wno-unknown-warning-option

LINT_INPUTS := $(filter %.h,$(TREE)) mk/lint.mk $(KERNEL_GENERATED)

$(LINT)/%.tidy: % $(LINT_INPUTS) $(filter %/.clang-tidy,$(TREE)) .clang-tidy
	$(call say,TIDY,$<)
	mkdir -p $(@D)
	clang-tidy --quiet $< -- $(call clang_flags_for,$<) >$@.log 2>&1 || { cat $@.log; exit 1; }
	mv $@.log $@

$(LINT)/%.sparse: % $(LINT_INPUTS)
	$(call say,SPARSE,$<)
	mkdir -p $(@D)
	sparse -Wsparse-error --arch=$(GNU_CPU_$(call arch_of,$<)) \
		$(filter-out -W% --target=% -march=%,$(call flags_for,$<)) $<
	touch $@

.PHONY: lint lint-format lint-includes lint-tidy lint-sparse lint-python lint-types lint-shell \
	lint-js
lint: lint-format lint-includes lint-python lint-shell lint-js lint-types lint-sparse lint-tidy ## Run the static checks; FILES='a.c b.py' limits them

lint-format:
	$(if $(LINT_C),clang-format --dry-run -Werror $(LINT_C))

lint-includes:
	tools/check-includes $(filter %.c %.h %.S,$(FILES))

# The other architectures' C libraries are not installed.
TIDY_FILES := $(filter-out $(foreach arch,$(OTHER_ARCHES) armhf,tests/vm/guest/$(arch)/%), \
	$(filter %.c,$(LINT_C)))
lint-tidy: $(TIDY_FILES:%=$(LINT)/%.tidy)

# Sparse cannot parse the compiler's vector headers; the files that use them see no marked pointer.
SPARSE_FILES := $(filter-out kernel/pixel/fast/sse2% kernel/pixel/fast/avx2% tests/% %.h, \
	$(filter $(KERNEL_PATTERNS),$(LINT_C)))
lint-sparse: $(SPARSE_FILES:%=$(LINT)/%.sparse)

lint-python:
	$(if $(LINT_PYTHON),$(PYTHON) -m flake8 $(LINT_PYTHON))

TYPED_PYTHON = $(filter-out tests/% examples/%,$(LINT_PYTHON))
MYPY = $(PYTHON) -m mypy --cache-dir $(LINT)/mypy

# Every script is the module __main__, so mypy takes one at a time.
lint-types:
	$(if $(filter %.py,$(TYPED_PYTHON)),$(MYPY) $(filter %.py,$(TYPED_PYTHON)))
	$(foreach script,$(filter-out %.py,$(TYPED_PYTHON)),$(MYPY) $(script) &&) :

lint-shell:
	$(if $(LINT_SHELL),shellcheck $(LINT_SHELL))

# Only Debian's own Node.js looks for modules in this directory by itself.
lint-js: export NODE_PATH := /usr/share/nodejs
lint-js:
	$(if $(filter %.js,$(FILES)),eslint --format unix $(filter %.js,$(FILES)))

compile_command = {"directory": "$(CURDIR)", "file": "$(1)", \
	"command": "clang $(subst ",\",$(call clang_flags_for,$(1))) -c $(1)"},

.PHONY: compile_commands.json
compile_commands.json: $(KERNEL_GENERATED) ## Write the compilation database for clangd
	$(call say,GEN)
	$(file >$@,[)$(foreach c,$(filter %.c,$(TREE)),$(file >>$@,$(call compile_command,$(c))))
	sed -i '$$s/,$$/\n]/' $@
