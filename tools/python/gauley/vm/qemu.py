"""Turn a Config into QEMU's command line and the files that it names, and start QEMU.

Every file reaches QEMU as an inherited descriptor, and those made here have no name. So no path
needs quoting, and nothing is left behind however the launcher ends.
"""

import os
import signal
import socket
import subprocess
from collections.abc import Callable, Sequence
from typing import IO

from ..architectures import PC, ARCHITECTURES
from ..config import CHECKOUT, Config, Export, image_path
from ..errors import Failure
from ..files import cpio
from .cpu import cpu_option

PROGRAM = ARCHITECTURES[PC].qemu
AGENT = "/sbin/gauley-agent"
MOUNT_TABLE_NAME = ".attach"
SPARE_MEMORY_MIB = 512
SECTOR_BYTES = 512
PR_SET_PDEATHSIG = 1
# The `virt` machine has no PS/2 devices, so it gets virtio ones. The mouse comes before any tablet,
# because QEMU sends buttons to the pointer that starts last. Option ROMs are disabled, because the
# cards do not need them and QEMU's packages for these architectures do not include them.
VIRT_ARGUMENTS = ("-global", "pci-device.romfile=",
                  "-device", "virtio-keyboard-pci,addr=1.0,multifunction=on,vectors=0",
                  "-device", "virtio-mouse-pci,addr=1.1,vectors=0")


def memory_file(name: str) -> IO[bytes]:
    """Create an anonymous file. Some builds of Python, such as conda's, lack memfd_create."""
    if hasattr(os, "memfd_create"):
        return open(os.memfd_create(name), "w+b")
    import tempfile
    return tempfile.TemporaryFile()


def _find_prctl() -> Callable[[int, int], object] | None:
    """Return libc's prctl, or None if this Python lacks ctypes or is linked statically."""
    try:
        import ctypes
        return ctypes.CDLL(None).prctl
    except (ImportError, OSError, AttributeError):
        return None


def is_on_path(program: str) -> bool:
    """Like shutil.which, which is avoided because importing shutil slows down every start."""
    return any(os.access(os.path.join(directory, program), os.X_OK)
               for directory in os.get_exec_path())


def path_of(file: IO[bytes]) -> str:
    """Return a path for an open file that works in this process and in a child that inherits it."""
    return f"/proc/self/fd/{file.fileno()}"


def device_ids(config: Config) -> list[str]:
    """Return each display's QMP id: the one that the user gave with id=, or a generated one."""
    return [device.partition(",id=")[2].partition(",")[0] or f"display{index}"
            for index, device in enumerate(config.devices)]


def _require_image(path: str, arch: str = PC) -> str:
    if not os.path.isfile(path):
        goal = "image" if arch == PC else f"image ARCH={arch}"
        again = "" if path.startswith(CHECKOUT + "/build/") else " in a checkout, and install again"
        raise Failure(f"{path} is missing; build it with `make {goal}`{again}")
    return path


def _boot_file(config: Config) -> str:
    name = ARCHITECTURES[config.arch].boot_file
    return os.path.join(os.path.dirname(config.kernel), name) if name else config.kernel


def _export_tag(index: int) -> str:
    return f"export{index}"


def _mount_table(exports: Sequence[Export]) -> cpio.Entry:
    """Build the mount table, which tells the kernel where to mount each export."""
    fields = [field for index, export in enumerate(exports)
              for kind, source, target in export.attachments
              for field in (kind, "" if kind == "hide" else _export_tag(index), source, target)]
    return cpio.regular(b"".join(os.fsencode(field) + b"\0" for field in fields))


def _grub_quote(word: str) -> str:
    return "'" + word.replace("'", "'\\''") + "'"


class Command:
    """A command line under construction. Leaving the `with` block closes our copy of its files."""

    def __init__(self, arch: str = PC) -> None:
        self._architecture = ARCHITECTURES[arch]
        self.argv = [self._architecture.qemu, "-nodefaults", "-no-user-config", "-no-reboot",
                     "-name", "Gauley"]
        self.channels: list[socket.socket] = []     # our ends, for the caller to close
        self._owned: list[IO[bytes] | socket.socket] = []
        self._directories: list[int] = []

    def __enter__(self) -> "Command":
        return self

    def __exit__(self, *exception: object) -> None:
        for file in self._owned:
            file.close()
        for descriptor in self._directories:
            os.close(descriptor)

    def _new_file(self, name: str) -> IO[bytes]:
        file = memory_file(name)
        self._owned.append(file)
        return file

    def pass_file(self, file: IO[bytes]) -> str:
        file.flush()
        if file not in self._owned:
            self._owned.append(file)
        return path_of(file)

    def _add_socket(self, name: str) -> socket.socket:
        ours, theirs = socket.socketpair()
        self.channels.append(ours)
        self._owned.append(theirs)
        self.argv += ["-chardev", f"socket,id={name},fd={theirs.fileno()}"]
        return ours

    def add_channel(self, name: str, option: str) -> socket.socket:
        """Connect a serial port or monitor to a socket, and return the other end."""
        self.argv += [option, f"chardev:{name}"]
        return self._add_socket(name)

    def add_agent_channel(self, config: Config) -> socket.socket:
        """Connect the agent's virtio-serial port to a socket, and return the other end.

        The device takes a high PCI slot, so that it does not shift the other devices' addresses.
        """
        if config.agent:
            self.argv += ["-device", "virtio-serial-pci,id=agent,addr=1e,max_ports=2,vectors=0,"
                                     "ioeventfd=off,disable-legacy=on",
                          "-device", "virtserialport,bus=agent.0,nr=1,chardev=agent"]
        return self._add_socket("agent")

    def add_machine(self, config: Config) -> None:
        # isa-vga covers the system-management RAM, so the BIOS would hang if SMM were on.
        self.argv += ["-machine", config.machine + ",smm=off" * (config.arch == PC)]
        self.argv += ["-cpu", cpu_option(config), *(() if config.arch == PC else VIRT_ARGUMENTS)]
        self.argv += ["-accel", config.accel, "-display", "gtk" if config.window else "none"]
        for device, name in zip(config.devices, device_ids(config)):
            self.argv += ["-device", device if ",id=" in device else f"{device},id={name}"]
        for index, export in enumerate(config.exports):
            self._add_export(export, _export_tag(index))
        if config.gdb_port:
            self.argv += ["-S", "-gdb", f"tcp:127.0.0.1:{config.gdb_port}"]
        self._add_boot(config)
        self.argv += config.qemu_args

    def _add_export(self, export: Export, tag: str) -> None:
        self._directories.append(os.open(export.directory, os.O_RDONLY | os.O_DIRECTORY))
        self.argv += [
            "-fsdev", f"local,id={tag},path=/proc/self/fd/{self._directories[-1]},"
                      "security_model=none,multidevs=remap,"
                      f"readonly={'off' if export.writable else 'on'}",
            "-device", f"virtio-9p-pci,fsdev={tag},mount_tag={tag},vectors=0,ioeventfd=off"]

    def _add_boot(self, config: Config) -> None:
        words = ["console=ttyS0", *[f"rdinit={AGENT}"] * config.agent, *config.cmdline.split()]
        kernel = self.pass_file(open(_require_image(_boot_file(config), config.arch), "rb"))
        initramfs = self._make_initramfs(config)
        size_mib = ((os.path.getsize(initramfs) if initramfs else 0) + config.exported_bytes) >> 20
        # Count the files twice, because a program that maps them privately may copy every page.
        self.argv += ["-m", str(config.memory_mib or SPARE_MEMORY_MIB + 2 * size_mib)]
        if config.boot == "direct":
            # There are no disks, and the BIOS would take 20 ms to find that out.
            self.argv += ["-machine", "sata=off"] if config.machine == "q35" else []
            self.argv += ["-kernel", kernel, "-append", " ".join(words)]
            self.argv += ["-initrd", initramfs] if initramfs else []
            return
        iso = self.pass_file(open(_require_image(image_path("gauley.iso")), "rb"))
        self.argv += ["-drive", f"if=none,id=iso,format=raw,readonly=on,file={iso}",
                      "-device", "ide-cd,drive=iso,bus=ide.0,bootindex=0"]
        if not config.iso_alone:
            disk = self._make_launch_disk(kernel, initramfs, words)
            self.argv += ["-drive", f"if=none,id=launch,format=raw,file={disk}",
                          "-device", "ide-hd,drive=launch,bus=ide.1,bootindex=1"]
        if config.boot == "uefi":
            self._add_ovmf()

    def _add_ovmf(self) -> None:
        """Add the UEFI firmware. It writes to its variable store, so it gets a copy of that."""
        from . import ovmf
        firmware = ovmf.find()
        code = self.pass_file(open(firmware.code, "rb"))
        if not firmware.variables:
            self.argv += ["-bios", code]
            return
        copy = self._new_file("variables")
        cpio.append_file(copy, firmware.variables, os.path.getsize(firmware.variables))
        variables = self.pass_file(copy)
        self.argv += [
            "-drive", f"if=pflash,format={ovmf.image_format(code)},readonly=on,file={code}",
            "-drive", f"if=pflash,format={ovmf.image_format(variables)},file={variables}"]

    def _make_initramfs(self, config: Config) -> str | None:
        if not config.initramfs and not config.files:
            return None
        archive = self._new_file("initramfs")
        if config.initramfs:
            size = os.path.getsize(_require_image(config.initramfs, config.arch))
            cpio.append_file(archive, config.initramfs, size)
        if config.exports:
            cpio.write(archive, {MOUNT_TABLE_NAME: _mount_table(config.exports)})
        if config.files:
            cpio.write(archive, config.files)
        return self.pass_file(archive)

    def _make_launch_disk(self, kernel: str, initramfs: str | None, words: list[str]) -> str:
        """Make the disk that boot/grub.cfg looks for. It is a cpio archive, which GRUB can read."""
        script = f"multiboot2 /gauley.elf {' '.join(map(_grub_quote, words))}\n"
        files = {"gauley.elf": cpio.copy_of(kernel)}
        if initramfs:
            script += "module2 --nounzip /initramfs.cpio\n"
            files["initramfs.cpio"] = cpio.copy_of(initramfs)
        files["gauley-launch.cfg"] = cpio.regular(os.fsencode(script))
        disk = self._new_file("launch")
        cpio.write(disk, files)
        cpio.pad(disk, 2048 * SECTOR_BYTES)     # a BIOS ignores a disk below one cylinder
        return self.pass_file(disk)

    def start(self, log: IO[bytes], *shared: IO[bytes]) -> "subprocess.Popen[bytes]":
        """Start QEMU. Linux kills it when the calling thread ends, even by SIGKILL."""
        if not is_on_path(self.argv[0]):
            raise Failure(f"{self.argv[0]} is not on PATH; install it with "
                          f"`sudo apt install {self._architecture.qemu_package}`")
        prctl, parent = _find_prctl(), os.getpid()
        wrapper = ["setpriv", "--pdeathsig", "KILL"] * (not prctl and is_on_path("setpriv"))

        def die_with_parent() -> None:
            if prctl:
                prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
            if os.getppid() != parent:
                os._exit(1)

        inherited = [file.fileno() for file in self._owned] + [file.fileno() for file in shared]
        return subprocess.Popen(wrapper + self.argv, stdin=subprocess.DEVNULL, stdout=log,
                                stderr=log, pass_fds=inherited + self._directories,
                                start_new_session=True, preexec_fn=die_with_parent)
