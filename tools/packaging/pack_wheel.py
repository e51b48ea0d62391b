"""Pack a directory as a Python wheel: pack_wheel.py DIRECTORY WHEEL

The directory holds the package and its .dist-info. This adds the files WHEEL and RECORD.
"""

import base64
import hashlib
import stat
import sys
import zipfile
from pathlib import Path

WHEEL = b"Wheel-Version: 1.0\nGenerator: gauley\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def pack(tree: Path, wheel: Path) -> None:
    dist_info, = (path.name for path in tree.glob("*.dist-info"))
    names = sorted(str(path.relative_to(tree)) for path in tree.rglob("*") if path.is_file())
    names.sort(key=lambda name: name.startswith(dist_info))     # the metadata goes last
    files = {name: (tree / name).read_bytes() for name in names} | {f"{dist_info}/WHEEL": WHEEL}
    record = "".join(record_line(name, data) for name, data in files.items())
    files[f"{dist_info}/RECORD"] = f"{record}{dist_info}/RECORD,,\n".encode()
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    pack(Path(sys.argv[1]), Path(sys.argv[2]))
