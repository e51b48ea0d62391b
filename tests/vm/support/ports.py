"""Unpack the subsystem's archive, and boot kernels that are built from it."""

import contextlib
import re
import socket
import subprocess

import numpy as np
from PIL import Image

import host
from gauley.vm.qmp import Qmp
from harness import BUILD, TIMEOUT_S, wait_until


def unpack(folder):
    """The calling test needs the marker builds("subsystem")."""
    host.check("tar", "-xf", BUILD / "gauley-subsystem.tar.gz", cwd=folder)
    return folder / "gauley-subsystem"


class Guest:
    def __init__(self, qmp, folder):
        self._qmp, self._folder = qmp, folder

    @property
    def log(self):
        return (self._folder / "log").read_text(errors="replace")

    def wait_log(self, pattern, timeout=TIMEOUT_S):
        return wait_until(lambda: re.search(pattern, self.log), f"{pattern} in the log", timeout)

    def screen(self):
        self._qmp("screendump", filename=str(self._folder / "screen.ppm"))
        return np.asarray(Image.open(self._folder / "screen.ppm"))


@contextlib.contextmanager
def booted(processor, kernel, folder, *arguments):
    ours, theirs = socket.socketpair()
    (folder / "log").write_text("")
    qemu = subprocess.Popen(
        [f"qemu-system-{processor}", "-nodefaults", "-display", "none", "-no-reboot", *arguments,
         "-kernel", kernel, "-serial", f"file:{folder}/log", "-mon", "qmp,mode=control",
         "-chardev", f"socket,id=qmp,fd={theirs.fileno()}"], pass_fds=[theirs.fileno()])
    theirs.close()
    try:
        with contextlib.closing(Qmp(ours)) as qmp:
            yield Guest(qmp, folder)
    finally:
        qemu.kill()
        qemu.wait()
        print((folder / "log").read_text(errors="replace")[-2000:])
