"""What a machine is made of."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .architectures import PC, ARCHITECTURES
from .files.cpio import Entry

VERSION = "0.1.0"
BOOT_METHODS = ("direct", "bios", "uefi")
ACCELERATORS = ("tcg", "kvm")
PACKAGE = os.path.dirname(os.path.realpath(__file__))
CHECKOUT = os.path.normpath(f"{PACKAGE}/../../..")      # if the package is in one


def image_path(name: str, arch: str = PC) -> str:
    """The images are inside a wheel's package, in lib/gauley once installed, or else in build/."""
    installed = filter(os.path.isdir, [f"{PACKAGE}/images", f"{PACKAGE}/../../images"])
    directory = os.path.normpath(next(installed, f"{CHECKOUT}/build"))
    directory = os.environ.get("GAULEY_IMAGES") or directory
    return os.path.join(directory, "" if arch == PC else arch, name)


class Attachment(NamedTuple):
    """Where the guest shows a part of an export. docs/files.md explains the kinds."""

    kind: str           # system, root, share or hide
    source: str         # a path inside the export
    target: str         # the guest's path


class Export(NamedTuple):
    """A directory of this machine that QEMU serves by virtio-9p."""

    directory: str
    writable: bool
    attachments: Sequence[Attachment]


class Config(NamedTuple):
    """The defaults are a PC's. For another architecture, start from `config_for`."""

    arch: str = PC
    devices: Sequence[str] = ("VGA",)       # displays, each as QEMU's -device takes it
    boot: str = "direct"                    # one of BOOT_METHODS
    machine: str = "q35"
    cpu: str = "max"
    memory_mib: int | None = None           # None: sized to fit the files
    cmdline: str = ""                       # words after console=ttyS0
    kernel: str = image_path("gauley.elf")
    initramfs: str | None = image_path("initramfs.cpio")
    files: Mapping[str, Entry] = {}         # laid over the initramfs, by guest path
    exports: Sequence[Export] = ()
    exported_bytes: int = 0                 # of those files that are known to be needed
    agent: bool = True                      # run the agent in place of /init
    iso_alone: bool = False                 # by firmware: boot only what the ISO itself holds
    accel: str = "tcg"                      # one of ACCELERATORS
    window: bool = False
    gdb_port: int | None = None             # wait there for a debugger
    qemu_args: Sequence[str] = ()


def config_for(arch: str) -> Config:
    return Config(arch=arch, machine=ARCHITECTURES[arch].machine, cpu=ARCHITECTURES[arch].cpu,
                  kernel=image_path("gauley.elf", arch),
                  initramfs=image_path("initramfs.cpio", arch))
