"""Fetch Debian's Linux for the benchmark: linux.py ARCH DIR. Nothing is installed.

DIR gets the kernel, uncompressed, as `vmlinux` (which QEMU starts by PVH) or for arm64 `Image`;
on x86-64 also `vmlinuz`, which UEFI can start; `version`; the modules that may be needed,
uncompressed; and `needs.json`, which lists those of each job in the order of loading.
"""

import json
import lzma
import platform
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

UNPACK = Path(__file__).resolve().parents[2] / "tools/unpack-packages"
# Some may be built in.
DRIVERS = {"VGA": ["bochs"], "virtio-gpu-pci": ["virtio_pci", "virtio_gpu"],
           "agent": ["virtio_pci", "virtio_console"], "9p": ["virtio_pci", "9pnet_virtio", "9p"]}

# From the x86 boot protocol's header.
SETUP_SECTORS_OFFSET = 0x1F1
PAYLOAD_OFFSET = 0x248
SECTOR_BYTES = 512


def download(architecture, scratch):
    """The package only depends on the current build, which holds the files. Returns that name."""
    def unpack(package):
        if subprocess.run([UNPACK, "-a", architecture, scratch, package]).returncode:
            sys.exit("On Debian 12, Linux 6.12 is among the security updates; are they enabled?")

    # Debian 13's own kernel is 6.12. Debian 12's is older, and it has 6.12 under another name.
    is_debian_12 = platform.freedesktop_os_release().get("VERSION_CODENAME") == "bookworm"
    package = f"linux-image-{'6.12-' * is_debian_12}{architecture}"
    unpack(package)
    build = subprocess.check_output(["dpkg-deb", "--field", scratch / package / "package.deb",
                                     "Depends"], text=True).split()[0]
    unpack(build)
    return build


def uncompress_kernel(image):
    offset, length = struct.unpack_from("<II", image, PAYLOAD_OFFSET)
    start = (image[SETUP_SECTORS_OFFSET] + 1) * SECTOR_BYTES + offset
    stream = image[start:start + length - 4]    # the uncompressed size follows it
    return subprocess.run(["zstd", "-d"], input=stream, stdout=subprocess.PIPE, check=True).stdout


def with_dependencies(name, paths, loaded):
    """Add a module to `loaded`, after all that it needs."""
    if name not in loaded:
        module = lzma.decompress(paths[name].read_bytes())
        for needed in re.findall(r"[^,]+", re.search(rb"\0depends=([^\0]*)", module)[1].decode()):
            with_dependencies(needed.replace("-", "_"), paths, loaded)
        loaded[name] = module
    return loaded


def main(arch, folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        build = download("amd64" if arch == "x86_64" else arch, scratch)
        (folder / "version").write_text(build.removeprefix("linux-image-"))
        paths = {path.name.partition(".")[0].replace("-", "_"): path
                 for path in scratch.rglob("*.ko.xz")}
        needs = {job: {} for job in DRIVERS}
        for job, modules in needs.items():
            for name in filter(paths.get, DRIVERS[job]):
                with_dependencies(name, paths, modules)
            for name, module in modules.items():
                (folder / f"{name}.ko").write_bytes(module)
        (folder / "needs.json").write_text(json.dumps({job: list(needs[job]) for job in needs}))
        image = next(scratch.glob("*/boot/vmlinuz-*")).read_bytes()
        if arch == "x86_64":
            (folder / "vmlinuz").write_bytes(image)
            (folder / "vmlinux").write_bytes(uncompress_kernel(image))
        else:
            (folder / "Image").write_bytes(image)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
