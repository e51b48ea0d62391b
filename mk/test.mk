# The tests. ARGS goes to pytest.

TEST_WORKERS ?= 2
# The processors that plain `make test` runs a short set for.
SHORT_ARCHES := $(OTHER_ARCHES)

# What runs on the other processors too: the whole, and the part of it that is in plain `make test`.
SHORT_TESTS := architecture kernel
PORTABLE_TESTS := $(SHORT_TESTS) abuse syscalls clock conformance console debian drivers \
	9p_mounts fbctl fbdev fbdev_use formats initramfs input isolation layers limits \
	make_cross panels pressure riscv64 serial shares soak sysfs touch virt virtio_gpu

pytest = GAULEY_IMAGES=$(abspath $(BUILD_ROOT)) GAULEY_TEST_ARCH=$(ARCH) $(PYTHON) -m pytest
run_tests = $(pytest) -q -n $(TEST_WORKERS) --dist loadfile $(wildcard $(1:%=tests/vm/*/test_%.py)) \
	$(ARGS)

# A board's file system, of Debian's packages.
BOARD := $(if $(BOARD_PACKAGES),$(BUILD)/board)
$(BUILD)/board: $(BOARD_PACKAGES:%=$(CROSS_UNPACKED)/%/package.deb)
	$(call say,GEN)
	rm -rf $@ && mkdir -p $@/usr/lib && ln -s usr/lib $@/lib
	for package in $^; do \
		dpkg-deb --fsys-tarfile $$package | tar -x -m --keep-directory-symlink -C $@ || exit; done

# It also runs on this machine, to say what Linux does.
HOST_REFERENCE := $(BUILD_ROOT)/guest/tests/shuffle

.PHONY: test vm-test short-test
test: vm-test $(if $(CROSS),,unit fuzz-smoke) ## Run all tests; with ARCH=, that processor's VM tests
	$(foreach arch,$(if $(CROSS)$(ARGS),,$(SHORT_ARCHES)), \
		$(MAKE) $(call for_arch,$(arch)) short-test &&) :

vm-test: image guest-tests kernel-ubsan $(BOARD) ## Run the VM tests; ARGS='-k NAME' chooses some
	$(if $(CROSS),$(MAKE) $(call for_arch,x86_64) $(HOST_REFERENCE))
	$(call run_tests,$(if $(CROSS),$(PORTABLE_TESTS)))

short-test: image guest-tests $(BOARD) ## Run the few VM tests that `make test` has for ARCH=
	$(call run_tests,$(SHORT_TESTS))
