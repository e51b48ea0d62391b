"""Read --panel, so that a mistake is found before a machine starts.

The grammar is in tools/fbctl/panel_keys.c alone. fbctl is a static program, so it runs here too.
"""

import codecs
import os
import re
import subprocess

from ..config import image_path
from ..errors import BadOption
from ..vm.qemu import memory_file
from . import values
from .types import Panel

MOST_SPEC_BYTES = 900       # what a request to the guest has room for
MOST_FILE_BYTES = 1 << 20
ESCAPE_SEQUENCE = r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\a\x1b]*\a)"


def _run_here(command: list[str], text: bytes) -> "subprocess.CompletedProcess[bytes]":
    """An installed image may not be executable, so a copy in memory is run."""
    try:
        with open(image_path("guest/bin/fbctl"), "rb") as image:
            program = image.read()
    except FileNotFoundError as error:
        raise BadOption(f"{error.filename} is missing; run `make image`") from None
    with memory_file("fbctl") as written:
        written.write(program)
        os.fchmod(written.fileno(), 0o700)
        # Linux does not run a file that is open for writing.
        copy = open(f"/proc/self/fd/{written.fileno()}", "rb")
    with copy:
        return subprocess.run(command, executable=f"/proc/self/fd/{copy.fileno()}", input=text,
                              pass_fds=[copy.fileno()], capture_output=True, check=False)


def _run_in_guest(command: list[str], text: bytes) -> "subprocess.CompletedProcess[bytes]":
    from .. import start
    with start(["sleep", "1000000"], root="none", quiet=True) as ui:
        return ui.run(command, input=text)


def _fbctl(*arguments: str, text: str = "") -> tuple[str, str]:
    """Its output and its remark. If it fails, that remark is raised."""
    command = ["fbctl", *arguments]
    try:
        result = _run_here(command, text.encode())
    except OSError:     # this host cannot run x86-64 programs, or none from memory
        result = _run_in_guest(command, text.encode())
    remark = result.stderr.decode(errors="replace").strip().removeprefix("fbctl: ")
    if not result.returncode:
        return result.stdout.decode(errors="replace"), remark
    # The launcher has better advice on formats, and its own list of panels.
    if unknown := re.match("unknown format '(.*)';", remark):
        values.format_name(unknown[1])
    raise BadOption(remark.replace("`fbctl panels`", "`gauley panels`"))


def listing() -> str:
    return _fbctl("panels")[0]


def _expand(spec: str) -> str:
    if "\0" in spec or len(os.fsencode(spec)) > MOST_SPEC_BYTES:
        raise BadOption(f"{spec[:20]!r}... is no panel; to use fbset's output, give a file's name")
    return _fbctl("panel", "--print", "--", spec)[0].rstrip("\n")


def _text_of(path: str) -> str:
    """A terminal's log may have escape sequences, and Windows saves UTF-16."""
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_FILE_BYTES)
    except OSError as error:
        raise BadOption(f"cannot read {path}: {error.strerror}") from None
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    return re.sub(r"\r\n?", "\n", re.sub(ESCAPE_SEQUENCE, "", text)).strip()


def _read_file(path: str, keys: str) -> tuple[str, str]:
    """The file holds fbset's output, or the one line that `fbctl probe` prints."""
    text = _text_of(path)
    try:
        is_spec = re.fullmatch(r"[0-9]+x[0-9]+(,.*)?", text)
        spec, remark = (text, "") if is_spec else _fbctl("fbset", "-", text=text)
        return _expand(spec.strip() + keys), remark and f"{path}: {remark}"
    except BadOption as error:
        raise BadOption(f"{path}: {error}") from None


def _read_spec_or_file(text: str) -> tuple[str, str]:
    """A size or a name comes before a file of that name. Keys may follow a file too."""
    try:
        return _expand(text), ""
    except BadOption as error:
        if "' is no panel;" not in str(error):
            raise
        for end in range(len(text), 0, -1):
            path = os.path.expanduser(text[:end].strip())
            if text[end:end + 1] in ("", ",") and os.path.exists(path):
                return _read_file(path, text[end:])
        raise BadOption(f"{error}, or give a file with the output of `fbset -i`") from None


def read(text: str) -> Panel:
    spec, remark = _read_spec_or_file(text)
    size, *items = spec.split(",")
    width, height = map(int, size.split("x"))
    keys = dict(item.split("=", 1) for item in items)
    typed = re.sub(r"\s*([,=])[\s,]*", r"\1", text.lstrip("\ufeff")).strip(", \t\r\n")
    name = os.path.basename(typed) if remark or "/" in typed else typed.lower()
    return Panel(name, spec, width, height, "touch" in keys, "drm" in keys, remark,
                 "encoder" in keys)
