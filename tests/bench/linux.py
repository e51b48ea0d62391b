"""Fetch Debian's Linux for the benchmark: linux.py FOLDER. Nothing is installed.

FOLDER gets `vmlinux`, uncompressed so that QEMU starts it by PVH; `version`; and for each display
a folder of the modules that it needs, uncompressed and numbered in the order of loading.
"""

import lzma
import re
import shutil
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGE = "linux-image-6.12-amd64"
DRIVERS = {"VGA": "bochs", "virtio-gpu-pci": "virtio_gpu"}

# From the x86 boot protocol's header.
SETUP_SECTORS_OFFSET = 0x1F1
PAYLOAD_OFFSET = 0x248
SECTOR_BYTES = 512


def download(scratch):
    """PACKAGE only depends on the current build, which holds the files."""
    depends = subprocess.run(["apt-cache", "depends", PACKAGE], capture_output=True, text=True)
    build = re.search(r"linux-image-6\.12\.\S+", depends.stdout)
    if not build:
        sys.exit(f"apt knows no {PACKAGE}; run `sudo apt-get update` on Debian 12 with its "
                 "security updates enabled")
    subprocess.run(["apt-get", "-qq", "-o", "APT::Sandbox::User=root", "download", build[0]],
                   cwd=scratch, check=True)
    subprocess.run(["dpkg-deb", "--extract", next(scratch.glob("*.deb")), scratch], check=True)
    return build[0].removeprefix("linux-image-")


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


def main(folder):
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        (folder / "version").write_text(download(scratch))
        paths = {path.name.partition(".")[0].replace("-", "_"): path
                 for path in scratch.rglob("*.ko.xz")}
        for device, driver in DRIVERS.items():
            (folder / device).mkdir()
            for index, module in enumerate(with_dependencies(driver, paths, {}).values()):
                (folder / device / str(index)).write_bytes(module)
        kernel = uncompress_kernel(next(scratch.glob("boot/vmlinuz-*")).read_bytes())
        (folder / "vmlinux").write_bytes(kernel)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
