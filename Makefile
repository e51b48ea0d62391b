# Gauley. `make help` lists the targets; each file in mk/ builds one part.

BUILD := build
PYTHON ?= /usr/bin/python3
# A newer compiler's warning must not stop a user's build. .ci/run sets WERROR=yes.
WARNINGS := -Wall -Wextra -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes \
	-Wno-unused-parameter $(if $(filter yes 1,$(WERROR)),-Werror)

.DEFAULT_GOAL := image
.DELETE_ON_ERROR:
.SECONDARY:
MAKEFLAGS += --no-builtin-rules --no-print-directory

# Parallel unless told otherwise; but `make clean image` must run its goals in order.
ifeq ($(MAKELEVEL),0)
MAKEFLAGS += -j$(shell nproc)
endif
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

# A recipe prints a short progress line with $(call say,CC). V=1 shows the commands as well.
say = @printf '  %-8s%s\n' '$(1)' '$(or $(2),$@)'
ifneq ($(V),1)
.SILENT:
endif

# Packages come first, since the other files may ask about the tools as they are read.
include mk/arch.mk mk/packages.mk
include $(filter-out mk/arch.mk mk/packages.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: help clean
help: ## List the targets
	grep -hE '^[a-z0-9_.-]+:.*## ' Makefile mk/*.mk | sed -E 's/:.*## /\t/' | sort | expand -t 24

# In `make clean image`, the packages are unpacked by now and still needed.
clean: ## Remove all that was built
	rm -rf $(if $(BUILDING_GOALS),$(filter-out $(BUILD)/packages,$(wildcard $(BUILD)/*)),$(BUILD))
	rm -rf compile_commands.json
	find tools -name __pycache__ -prune -exec rm -rf {} +
