# The Debian packages that each goal needs. Those that are missing are installed before anything is
# built; SETUP=no leaves that to you.

DESKTOP := $(DISPLAY)$(WAYLAND_DISPLAY)

LAUNCHER_PACKAGES := python3 python3-pil qemu-system-x86 ovmf
HOST_TEST_PACKAGES := gcc libc6-dev libcmocka-dev libpixman-1-dev libyuv-dev fonts-spleen python3

PACKAGES_image := gcc binutils libc6-dev musl-tools libstb-dev fonts-spleen busybox-static python3 \
	grub-common grub-pc-bin grub-efi-amd64-bin xorriso mtools
PACKAGES_install := $(PACKAGES_image)
PACKAGES_deb := $(PACKAGES_image)
PACKAGES_run := $(PACKAGES_image) $(LAUNCHER_PACKAGES) $(if $(DESKTOP),qemu-system-gui)
PACKAGES_gdb := $(PACKAGES_run) gdb
PACKAGES_unit := $(HOST_TEST_PACKAGES)
PACKAGES_coverage := $(HOST_TEST_PACKAGES) gcovr
PACKAGES_fuzz := $(HOST_TEST_PACKAGES) clang libclang-rt-dev
PACKAGES_fuzz-smoke := $(PACKAGES_fuzz)
PACKAGES_vm-test := $(PACKAGES_image) $(LAUNCHER_PACKAGES) python3-numpy python3-pytest \
	python3-pytest-xdist linux-libc-dev fbset fbcat fbi ffmpeg fontconfig fonts-dejavu-core gdb git procps
PACKAGES_conformance := $(PACKAGES_vm-test)
PACKAGES_soak := $(PACKAGES_vm-test)
PACKAGES_test := $(PACKAGES_fuzz) $(PACKAGES_vm-test)
PACKAGES_lint := $(PACKAGES_image) $(PACKAGES_fuzz) clang-format clang-tidy sparse flake8 mypy \
	shellcheck python3-pil
PACKAGES_bench-host := $(HOST_TEST_PACKAGES)
PACKAGES_bench := $(PACKAGES_image) $(LAUNCHER_PACKAGES) $(PACKAGES_bench-host) python3-numpy zstd

NEEDED_PACKAGES := $(sort $(foreach goal,$(or $(MAKECMDGOALS),image),$(PACKAGES_$(goal))))
DRY_RUN := $(findstring n,$(filter-out -%,$(firstword $(MAKEFLAGS))))

ifeq ($(if $(NEEDED_PACKAGES),$(filter no,$(SETUP))$(DRY_RUN),nothing),)
$(shell tools/install-packages $(NEEDED_PACKAGES) >&2)
ifneq ($(.SHELLSTATUS),0)
$(error Packages are missing)
endif
endif
