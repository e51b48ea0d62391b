"""The configuration of a virtual machine, and the location of the boot images."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .architectures import PC, ARCHITECTURES
from .files.cpio import Entry

VERSION = "0.1.0"
BOOT_METHODS = ("direct", "bios", "uefi")
ACCELERATORS = ("tcg", "kvm")
PACKAGE = os.path.dirname(os.path.realpath(__file__))
CHECKOUT = os.path.normpath(f"{PACKAGE}/../../..")      # valid only in a source tree


def image_path(name: str, arch: str = PC) -> str:
    """Return the path of a boot image or of another built file.

    A wheel has them inside the package, an installation in lib/gauley, and a source tree in build/.
    """
    installed = filter(os.path.isdir, [f"{PACKAGE}/images", f"{PACKAGE}/../../images"])
    directory = os.path.normpath(next(installed, f"{CHECKOUT}/build"))
    directory = os.environ.get("GAULEY_IMAGES") or directory
    return os.path.join(directory, "" if arch == PC else arch, name)


class Attachment(NamedTuple):
    """A mount of part of an export: one record of the mount table in docs/files.md."""

    kind: str           # system, root, share or hide
    source: str         # a path inside the export
    target: str         # the guest's path


class Export(NamedTuple):
    """A host directory that QEMU serves by virtio-9p, with its mounts in the guest."""

    directory: str
    writable: bool
    attachments: Sequence[Attachment]


class Config(NamedTuple):
    """A virtual machine. The defaults are for x86-64; `config_for` gives another architecture's."""

    arch: str = PC
    devices: Sequence[str] = ("VGA",)       # displays, each as QEMU's -device takes it
    boot: str = "direct"                    # one of BOOT_METHODS
    machine: str = "q35"
    cpu: str = "max"
    memory_mib: int | None = None           # None: sized to fit the files
    cmdline: str = ""                       # kernel parameters after console=ttyS0
    kernel: str = image_path("gauley.elf")
    initramfs: str | None = image_path("initramfs.cpio")
    files: Mapping[str, Entry] = {}         # laid over the initramfs, by guest path
    exports: Sequence[Export] = ()
    exported_bytes: int = 0                 # the size of the exported files known to be needed
    agent: bool = True                      # run the agent in place of /init
    iso_alone: bool = False                 # with firmware, boot the ISO's own kernel and initramfs
    accel: str = "tcg"                      # one of ACCELERATORS
    window: bool = False
    gdb_port: int | None = None             # wait for a debugger on this TCP port
    qemu_args: Sequence[str] = ()


def config_for(arch: str) -> Config:
    return Config(arch=arch, machine=ARCHITECTURES[arch].machine, cpu=ARCHITECTURES[arch].cpu,
                  kernel=image_path("gauley.elf", arch),
                  initramfs=image_path("initramfs.cpio", arch))
