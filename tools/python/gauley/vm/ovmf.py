"""Find OVMF, the UEFI firmware for QEMU, whose location differs between distributions."""

import os
from typing import NamedTuple

from ..errors import Failure

DIRECTORIES = ("/usr/share/ovmf", "/usr/share/OVMF",                # Debian and Ubuntu
               "/usr/share/edk2/ovmf",                              # Fedora
               "/usr/share/edk2/x64", "/usr/share/edk2-ovmf/x64",   # Arch
               "/usr/share/qemu", "/usr/local/share/qemu")          # QEMU's own copy
# Builds for Secure Boot are left out: they need system-management mode, and a signed GRUB.
NAMES = ("OVMF.fd", "OVMF.4m.fd", "OVMF_CODE.fd", "OVMF_CODE_4M.fd", "OVMF_CODE.4m.fd",
         "OVMF_CODE_4M.qcow2", "edk2-x86_64-code.fd")
# Replacing the first string in a code file's name with the second gives its variable store's name.
VARIABLES_NAMES = (("CODE", "VARS"), ("x86_64-code", "i386-vars"), ("code", "vars"))
QCOW2_MAGIC = b"QFI\xfb"


class Firmware(NamedTuple):
    code: str
    variables: str | None       # None if the code file also holds the variables


def image_format(path: str) -> str:
    with open(path, "rb") as image:
        return "qcow2" if image.read(len(QCOW2_MAGIC)) == QCOW2_MAGIC else "raw"


def _firmware_at(path: str) -> Firmware | None:
    """Return the firmware at `path`, or None if the file or its variable store is missing."""
    if not os.path.isfile(path):
        return None
    directory, name = os.path.split(path)
    for code, variables in VARIABLES_NAMES:
        if code in name:
            partner = os.path.join(directory, name.replace(code, variables))
            return Firmware(path, partner) if os.path.isfile(partner) else None
    return Firmware(path, None)


def _search(*directories: str) -> Firmware | None:
    paths = (os.path.join(directory, name) for directory in directories for name in NAMES)
    return next(filter(None, map(_firmware_at, paths)), None)


def find() -> Firmware:
    chosen = os.environ.get("GAULEY_OVMF")
    if firmware := (_firmware_at(chosen) or _search(chosen)) if chosen else _search(*DIRECTORIES):
        return firmware
    if not chosen:
        raise Failure("booting by UEFI needs OVMF; install the package ovmf or edk2-ovmf, "
                      "or name its file in GAULEY_OVMF")
    if os.path.isfile(chosen):
        raise Failure(f"GAULEY_OVMF names {chosen}, which is only the code; "
                      "put its VARS file beside it")
    raise Failure(f"there is no OVMF at {chosen}; set GAULEY_OVMF to OVMF.fd, "
                  "to OVMF_CODE.fd or to their directory")
