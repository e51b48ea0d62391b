# The architecture to build for. x86-64 is built in build/, and the others in build/ARCH.

OTHER_ARCHES := riscv64 arm64
SPELLINGS_x86_64 := x86_64 x86-64 amd64 X86_64 X86-64 AMD64
SPELLINGS_riscv64 := riscv64 riscv RISCV64 RISCV
SPELLINGS_arm64 := arm64 aarch64 ARM64 AARCH64 AArch64
SPELLINGS_armhf := armhf armel arm32 ARMHF
# Each architecture's name in GNU triplets and in QEMU, and the Debian package that has its QEMU.
GNU_CPU_x86_64 := x86_64
GNU_CPU_riscv64 := riscv64
GNU_CPU_arm64 := aarch64
QEMU_PACKAGE_x86_64 := qemu-system-x86
QEMU_PACKAGE_riscv64 := qemu-system-misc
QEMU_PACKAGE_arm64 := qemu-system-arm

NAMED_ARCH := $(strip $(foreach arch,x86_64 $(OTHER_ARCHES) armhf, \
	$(if $(filter $(SPELLINGS_$(arch)),$(or $(ARCH),x86_64)),$(arch))))
ifneq ($(words $(NAMED_ARCH)) $(word 2,$(ARCH)),1 )
# A board's SDK exports an ARCH for its own kernel.
ifeq ($(origin ARCH),environment)
$(warning ARCH=$(ARCH) in the environment is not x86_64, riscv64 or arm64; building for x86_64)
NAMED_ARCH := x86_64
else
$(error ARCH=$(ARCH) is unknown; choose x86_64, riscv64 or arm64)
endif
endif
# 32-bit ARM programs run on the arm64 kernel: see mk/armhf.mk.
TEST_ARCH := $(NAMED_ARCH)
override ARCH := $(NAMED_ARCH:armhf=arm64)

# Empty for x86-64.
CROSS := $(filter $(OTHER_ARCHES),$(ARCH))
GNU_CPU := $(GNU_CPU_$(ARCH))
CROSS_COMPILE ?= $(GNU_CPU)-linux-gnu-

BUILD_ROOT := $(BUILD)
override BUILD := $(BUILD_ROOT)$(CROSS:%=/%)

# $(MAKE) $(call for_arch,NAME) GOAL makes a goal for another architecture.
for_arch = ARCH=$(1) BUILD=$(BUILD_ROOT) CROSS_COMPILE=$(GNU_CPU_$(1:armhf=arm64))-linux-gnu-
