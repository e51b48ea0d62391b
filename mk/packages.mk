# The Debian packages that each goal needs. Before anything is built, missing tools are installed,
# and what only goes into the images is unpacked under build/. SETUP=no leaves both to you.

DESKTOP := $(DISPLAY)$(WAYLAND_DISPLAY)
GDB := $(if $(CROSS),gdb-multiarch,gdb)

LAUNCHER_PACKAGES := python3 python3-pil $(QEMU_PACKAGE_$(ARCH)) $(if $(CROSS),,ovmf)
HOST_TEST_PACKAGES := gcc libc6-dev libcmocka-dev libpixman-1-dev libyuv-dev python3

# Only x86-64 has an ISO, which ISO=no leaves out.
WITH_ISO := $(if $(CROSS)$(filter no,$(ISO)),,yes)
ISO_PACKAGES := grub-common grub-pc-bin grub-efi-amd64-bin xorriso mtools
# dpkg-dev unpacks the sources of what Debian has not built for an architecture.
cross_packages = gcc-$(GNU_CPU_$(1))-linux-gnu libc6-dev-$(1)-cross dpkg-dev

PACKAGES_image := gcc binutils libc6-dev musl-tools python3 \
	$(if $(CROSS),$(call cross_packages,$(ARCH))) $(if $(WITH_ISO),$(ISO_PACKAGES))
PACKAGES_install := $(PACKAGES_image)
PACKAGES_deb := $(PACKAGES_image)
PACKAGES_wheel := $(PACKAGES_image)
PACKAGES_run := $(PACKAGES_image) $(LAUNCHER_PACKAGES) $(if $(DESKTOP),qemu-system-gui)
PACKAGES_gdb := $(PACKAGES_run) $(GDB)
PACKAGES_unit := $(HOST_TEST_PACKAGES)
PACKAGES_coverage := $(HOST_TEST_PACKAGES) gcovr
PACKAGES_fuzz := $(HOST_TEST_PACKAGES) clang libclang-rt-dev
PACKAGES_fuzz-smoke := $(PACKAGES_fuzz)
PACKAGES_unit32 := $(HOST_TEST_PACKAGES)
PACKAGES_subsystem := gcc libc6-dev python3
PACKAGES_stack := gcc gcc-aarch64-linux-gnu gcc-riscv64-linux-gnu python3
PACKAGES_portable := $(PACKAGES_stack)
ARMHF_PACKAGES := $(if $(filter armhf,$(TEST_ARCH)),gcc-arm-linux-gnueabihf libc6-dev-armhf-cross)
PACKAGES_guest-tests := $(ARMHF_PACKAGES)
# Every VM test needs these. A test names any others with the marker `packages`.
PACKAGES_vm-test := $(PACKAGES_image) $(LAUNCHER_PACKAGES) python3-numpy python3-pytest \
	python3-pytest-xdist python3-pytest-timeout $(ARMHF_PACKAGES)
$(foreach goal,vm-test-quick vm-test-slow short-test conformance soak abuse, \
	$(eval PACKAGES_$(goal) := $(PACKAGES_vm-test)))
# With DRIVER=, the conformance kit runs on the host and builds no image.
KIT_DRIVER := $(if $(filter command,$(origin DRIVER)),$(DRIVER))
ifneq ($(KIT_DRIVER),)
PACKAGES_conformance := gcc libc6-dev
endif
PACKAGES_test-packages := $(TEST_PACKAGES)
PACKAGES_screenshots := $(PACKAGES_vm-test) chromium chromium-driver python3-selenium
PACKAGES_test := $(PACKAGES_vm-test) $(if $(CROSS),,$(PACKAGES_unit))
PACKAGES_test-slow := $(PACKAGES_vm-test) $(PACKAGES_fuzz)
PACKAGES_lint := $(PACKAGES_image) $(PACKAGES_fuzz) clang-format clang-tidy sparse flake8 mypy \
	shellcheck eslint python3-pil python3-pytest
PACKAGES_bench-host := $(HOST_TEST_PACKAGES)
PACKAGES_bench-parts := $(PACKAGES_image) $(LAUNCHER_PACKAGES)
PACKAGES_bench-guest := $(PACKAGES_bench-parts) $(PACKAGES_bench-host)
PACKAGES_bench := $(PACKAGES_bench-parts) $(PACKAGES_bench-host) python3-numpy zstd \
	g++ pkg-config qtbase5-dev fontconfig fonts-dejavu-core weston gcc-arm-linux-gnueabihf \
	libc6-dev-armhf-cross python3-pytest python3-pytest-xdist
PACKAGES_test-debian13 := debootstrap debian-archive-keyring

# These only go into the images. Installing busybox-static would remove a user's busybox.
CONTENTS := $(if $(CROSS)$(BUSYBOX),,busybox-static) $(if $(SPLEEN_DIR),,fonts-spleen) libstb-dev
BOARD_PACKAGES := $(if $(filter arm64,$(ARCH)),libc6 fbset fbcat)
# The pattern also matches libqt5widgets5t64, its name from Debian 13 on.
QT_BOARD_PACKAGES := 'libqt5widgets5*' fonts-dejavu-core
CROSS_CONTENTS := $(if $(CROSS),$(if $(BUSYBOX),,busybox-static) $(if $(GUEST_CC),,musl musl-dev))
UNPACKED := $(BUILD_ROOT)/packages
CROSS_UNPACKED := $(UNPACKED)/$(ARCH)

GOALS := $(or $(MAKECMDGOALS),image)
BUILDING_GOALS := $(filter-out help clean uninstall test-all test-debian13 version missing-% \
	$(if $(KIT_DRIVER),conformance),$(GOALS))
NEEDED_PACKAGES := $(sort $(foreach goal,$(GOALS),$(PACKAGES_$(goal))))
DRY_RUN := $(findstring n,$(filter-out -%,$(firstword $(MAKEFLAGS))))
TEST_CONTENTS := $(if $(filter board,$(GOALS)),$(BOARD_PACKAGES)) \
	$(if $(filter qt-board,$(GOALS)),qtbase5-dev) \
	$(if $(filter $(ARMHF_PACKAGES),$(NEEDED_PACKAGES)),musl musl-dev)

set_up = $(shell $(1) >&2)$(if $(filter 0,$(.SHELLSTATUS)),,$(error Packages are missing))

ifeq ($(filter no,$(SETUP))$(DRY_RUN),)
$(if $(NEEDED_PACKAGES),$(call set_up,tools/install-packages $(NEEDED_PACKAGES)))
$(if $(BUILDING_GOALS),$(call set_up,tools/unpack-packages $(UNPACKED) $(CONTENTS)))
$(if $(and $(BUILDING_GOALS),$(strip $(CROSS_CONTENTS))), \
	$(call set_up,tools/unpack-packages -a $(ARCH) $(CROSS_UNPACKED) $(CROSS_CONTENTS)))
$(if $(strip $(TEST_CONTENTS)), \
	$(call set_up,tools/unpack-packages -a $(TEST_ARCH) $(UNPACKED)/$(TEST_ARCH) $(TEST_CONTENTS)))
$(if $(filter qt-board,$(GOALS)), \
	$(call set_up,tools/unpack-packages -a armhf -r qt-board $(UNPACKED)/armhf $(QT_BOARD_PACKAGES)))
$(if $(filter mosquitto-board,$(GOALS)), \
	$(call set_up,tools/unpack-packages -a amd64 -r mosquitto-board $(UNPACKED)/amd64 \
		mosquitto mosquitto-clients))
endif

# $(call packaged,PACKAGE,PATH) is the unpacked package's PATH, or else the system's.
packaged = $(or $(wildcard $(UNPACKED)/$(1)$(2)),$(2))

# BusyBox is in /usr/bin from Debian 13 on.
ifeq ($(CROSS),)
BUSYBOX ?= $(or $(wildcard $(UNPACKED)/busybox-static/usr/bin/busybox),$(call \
	packaged,busybox-static,/bin/busybox))
else
BUSYBOX ?= $(or $(wildcard $(CROSS_UNPACKED)/busybox-static/usr/bin/busybox),$\
	$(CROSS_UNPACKED)/busybox-static/bin/busybox)
endif
SPLEEN_DIR ?= $(call packaged,fonts-spleen,/usr/share/consolefonts)
STB_DIR ?= $(call packaged,libstb-dev,/usr/include/stb)

# These goals print the packages that the x86-64 build lacks, for the pip build. They look for the
# programs and files themselves, so they also work on other distributions.
unless_program = $(if $(shell command -v $(firstword $(1))),,$(2))
unless_file = $(if $(wildcard $(1)),,$(2))
# A dynamically linked program names its loader, and Debian's `busybox` package is one.
unless_static = $(if $(shell test -f $(1) && ! grep -qaE '/ld-(linux|musl)-x86.64' $(1) && echo yes),,$(2))

.PHONY: missing-for-image missing-for-iso
missing-for-image:
	@echo $(call unless_program,$(CROSS_COMPILE)gcc,gcc) \
		$(call unless_program,$(CROSS_COMPILE)ld,binutils) \
		$(call unless_program,$(GUEST_CC),musl-tools) \
		$(call unless_static,$(BUSYBOX),busybox-static) \
		$(call unless_file,$(SPLEEN_DIR)/spleen-8x16.psfu.gz,fonts-spleen) \
		$(call unless_file,$(STB_DIR)/stb_image.h,libstb-dev)

missing-for-iso:
	@echo $(call unless_program,grub-mkrescue,grub-common) \
		$(call unless_file,/usr/lib/grub/i386-pc,grub-pc-bin) \
		$(call unless_file,/usr/lib/grub/x86_64-efi,grub-efi-amd64-bin) \
		$(call unless_program,xorriso,xorriso) $(call unless_program,mformat,mtools)
