"""The build backend (PEP 517) behind `pip install .` and `pip install git+URL`.

It runs `make wheel` in the source tree with package set-up turned off, so it needs neither a
network nor root. It uses only the standard library.
"""

import io
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from urllib.parse import unquote

UNPACKED = Path("build/packages")
# All that `make wheel` reads.
SOURCES = ("Makefile", "boot", "drivers", "kernel", "linker.ld", "mk", "porting", "pyproject.toml",
           "sysfs", "tools", "uapi")
PREFIXED_COMPILER = "x86_64-linux-gnu-gcc"
# A make that runs pip must not pass its options on to this build.
MAKE_VARIABLES = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")


def _make(*arguments: str, capture: bool = False) -> str:
    python = shlex.quote(sys.executable).replace("$", "$$")
    prefix = PREFIXED_COMPILER.removesuffix("gcc") if shutil.which(PREFIXED_COMPILER) else ""
    result = subprocess.run(
        ["make", "SETUP=no", "ARCH=x86_64", f"CROSS_COMPILE={prefix}", f"PYTHON={python}",
         *arguments],
        env={name: value for name, value in os.environ.items() if name not in MAKE_VARIABLES},
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE if capture else None, text=True)
    if result.returncode:
        sys.exit("gauley: the build failed; the lines above say why")
    return result.stdout


def _borrow_unpacked_packages() -> None:
    """pip builds git+file:// in a new clone. Reuse what the original checkout has downloaded."""
    if UNPACKED.exists() or not Path(".git").exists() or not shutil.which("git"):
        return
    origin = subprocess.run(["git", "config", "remote.origin.url"], capture_output=True, text=True)
    checkout = Path(unquote(origin.stdout.strip().removeprefix("file://")))
    if checkout.is_absolute():
        for download in checkout.glob(f"{UNPACKED}/*/package.deb"):
            shutil.copytree(download.parent, UNPACKED / download.parent.name, symlinks=True)


def _check_requirements() -> None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        sys.exit("gauley: it builds only on x86-64 Linux; run `make wheel` there, and install that")
    if shutil.which("make"):
        missing = _make("missing-for-image", capture=True).split()
    else:
        missing = ["make"] if shutil.which("gcc") else ["gcc", "make"]
    if missing:
        sys.exit("gauley: the build needs packages that are not installed; on Debian or Ubuntu, "
                 f"run: sudo apt-get install {' '.join(missing)}")


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: str | None = None) -> str:
    _borrow_unpacked_packages()
    _check_requirements()
    missing = _make("missing-for-iso", capture=True).split()
    if missing:
        print("gauley: `--boot bios` and `--boot uefi` will not work, as the ISO needs:", *missing,
              flush=True)
    _make("wheel", "ISO=no" if missing else "ISO=yes")
    wheel, = Path("build").glob("gauley-*.whl")
    shutil.copy(wheel, wheel_directory)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    version = _make("version", capture=True).strip()
    name = f"gauley-{version}"
    metadata = Path("tools/python/gauley.dist-info/METADATA").read_bytes()
    metadata += f"Version: {version}\n".encode()

    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(source, f"{name}/{source}",
                        filter=lambda member: None if "__pycache__" in member.name else member)
        member = tarfile.TarInfo(f"{name}/PKG-INFO")
        member.size = len(metadata)
        archive.addfile(member, io.BytesIO(metadata))
    return f"{name}.tar.gz"
