# Gauley. `make help` lists the targets; each file in mk/ builds one part.

BUILD := build
WARNINGS := -Wall -Wextra -Werror -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes \
	-Wno-unused-parameter

.DEFAULT_GOAL := image
.DELETE_ON_ERROR:
.SECONDARY:

include $(sort $(wildcard mk/*.mk))

.PHONY: help clean
help: ## List the targets
	@grep -hE '^[a-z_.-]+:.*## ' Makefile mk/*.mk | sed -E 's/:.*## /\t/' | sort | expand -t 24

clean: ## Remove all that was built
	rm -rf $(BUILD)
