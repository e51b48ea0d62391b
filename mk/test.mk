# The test tiers. ARGS goes to pytest. tests/vm/support/selection.py assigns VM tests to tiers.

TEST_WORKERS ?= 2

pytest = GAULEY_IMAGES='$(abspath $(BUILD_ROOT))' GAULEY_TEST_ARCH=$(TEST_ARCH) $(PYTHON) -m pytest

# $(call run_vm_tests,TIER,PATHS) collects the tests first, to learn what they need. It installs and
# builds that, and then runs them. An empty TIER means both tiers.
NEEDS = $(BUILD)/$@.needs
define run_vm_tests
GAULEY_TEST_TIER=$(1) GAULEY_TEST_NEEDS=$(NEEDS) $(pytest) -q --collect-only $(2) $(ARGS) \
	>$(NEEDS).log || { cat $(NEEDS).log; exit 1; }
$(if $(DRY_RUN),,+xargs -d '\n' -a $(NEEDS) $(MAKE) test-packages)
GAULEY_TEST_TIER=$(1) $(pytest) -q -n $(TEST_WORKERS) --dist loadfile $(2) $(ARGS)
endef

# Tests that ARGS chooses by name or by path run whichever tier they are in.
NAMES_TESTS := $(filter -k% tests/%,$(subst ',,$(subst ",,$(ARGS))))
# $(call in_turn,'GOAL' 'GOAL VARIABLE=VALUE') makes each goal, even after one has failed.
in_turn = status=0; for words in $(1); do $(MAKE) $$words || status=1; done; exit $$status

.PHONY: test test-all test-slow vm-test vm-test-quick vm-test-slow short-test test-packages
test: $(if $(CROSS),vm-test,unit $(if $(NAMES_TESTS),vm-test,vm-test-quick)) ## Run the quick tests; with ARCH=, all VM tests of that architecture

test-slow: vm-test-slow unit32 fuzz-smoke ## Run the x86-64 tests that `make test` leaves out

test-all: ## Run every test on every architecture
	+$(call in_turn,'test $(call for_arch,x86_64)' 'test-slow $(call for_arch,x86_64)' \
		$(foreach arch,$(OTHER_ARCHES) armhf,'test $(call for_arch,$(arch))'))

vm-test: image guest-tests ## Run the VM tests of both tiers; ARGS='-k NAME' or ARGS=PATH chooses some
	$(call run_vm_tests)

vm-test-quick vm-test-slow: vm-test-%: image guest-tests
	$(call run_vm_tests,$*)

short-test: image guest-tests ## Run a few VM tests that show whether ARCH= works at all
	$(call run_vm_tests,,tests/vm/boot/test_architecture.py tests/vm/kernel/test_kernel.py)

# mk/packages.mk installs TEST_PACKAGES for this goal.
test-packages:
	@:

# The goals below are for the tests' `builds` markers.
.PHONY: board qt-board mosquitto-board host-reference

# A board's root file system, made of Debian's packages.
BOARD := $(BUILD)/$(if $(filter armhf,$(TEST_ARCH)),armhf/)board
board: $(if $(BOARD_PACKAGES),$(BOARD))
$(BOARD): $(BOARD_PACKAGES:%=$(UNPACKED)/$(TEST_ARCH)/%/package.deb)
	$(call say,GEN)
	rm -rf $@ && mkdir -p $@/usr/lib && ln -s usr/lib $@/lib
	for package in $^; do \
		dpkg-deb --fsys-tarfile $$package | tar -x -m --keep-directory-symlink -C $@ || exit; done

# The same with Qt for armhf, and Qt's headers. mk/packages.mk unpacks them for this goal.
qt-board:
	@:

# The same with mosquitto. Installing that package would start a broker on this machine.
mosquitto-board:
	@:

# This guest program also runs on the host, to show what Linux does.
host-reference:
	$(if $(CROSS),+$(MAKE) $(call for_arch,x86_64) $(BUILD_ROOT)/guest/tests/shuffle,:)
