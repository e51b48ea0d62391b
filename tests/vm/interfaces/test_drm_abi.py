"""DRM's structures, numbers and format codes equal those in libdrm's headers."""

import re
from pathlib import Path

import pytest

import host
from harness import ROOT

pytestmark = pytest.mark.packages("libdrm-dev")

LIBDRM = Path("/usr/include/libdrm")
SOURCE = re.sub(r"(?s)/\*.*?\*/", "", "".join(
    (ROOT / "uapi" / name).read_text() for name in ("drm.h", "drm_mode.h")))
# Debian 12's libdrm is older than these, which Linux 6.12 has.
NEWER = {"DRM_IOCTL_MODE_CLOSEFB": 0xc00864d0, "DRM_CAP_ATOMIC_ASYNC_PAGE_FLIP": 0x15,
         "DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT": 6, "sizeof(struct drm_mode_closefb)": 8}


def output_of(folder, source, *flags):
    host.check("gcc", f"-I{ROOT}", f"-I{LIBDRM}", *flags, "-xc", "-", "-o", folder / "program",
               stdin=f"#include <stddef.h>\n#include <stdio.h>\n{source}".encode())
    return host.check(folder / "program")


def evaluate(folder, header, expressions):
    prints = "".join(f'printf("%lu\\n", (unsigned long)({text}));' for text in expressions)
    output = output_of(folder, f"#include <{header}>\nint main(void) {{ {prints} }}")
    return dict(zip(expressions, map(int, output.split()), strict=True))


def test_the_structures_and_numbers_equal_libdrms(tmp_path):
    expressions = [name for name in re.findall(r"#define (\w+) ", SOURCE) if name not in NEWER]
    for kind, body in re.findall(r"(?ms)^((?:struct|union) \w+) {(.*?)^};", SOURCE):
        if f"sizeof({kind})" not in NEWER:
            expressions.append(f"sizeof({kind})")
            for field in re.findall(r"(\w+)(?:\[\w*\])*[,;]", body):
                expressions += [f"offsetof({kind}, {field})", f"sizeof((({kind} *)0)->{field})"]
    assert {"DRM_IOCTL_MODE_ATOMIC", "offsetof(struct drm_mode_crtc, mode)"} <= set(expressions)
    assert (evaluate(tmp_path, "uapi/drm.h", [*expressions, *NEWER])
            == evaluate(tmp_path, "drm.h", expressions) | NEWER)


def test_each_rgb_format_has_the_fields_that_the_header_describes(tmp_path):
    """A line there ends like this: ('R', 'G', '1', '6') /* [15:0] R:G:B 5:6:5 little endian */"""
    described = {}
    for *code, names, lengths in re.findall(
            r"\('(.)', '(.)', '(.)', '(.)'\) /\* \[\d+:0\] ([RGBAx:]+) ([\d:]*)",
            (LIBDRM / "drm_fourcc.h").read_text()):
        offset, fields = 0, dict.fromkeys("RGBA", "0+0")
        for name, length in reversed(list(zip(names.split(":"),
                                              (lengths or "8:8:8").split(":")))):
            fields[name] = f"{offset}+{length}"
            offset += int(length)
        described["".join(code)] = [str(offset), *(fields[name] for name in "RGBA")]
    fields = ", ".join(f"f->pixels.{name}.offset, f->pixels.{name}.length"
                       for name in ("red", "green", "blue", "alpha"))
    ours = output_of(tmp_path, f"""#include "kernel/drm/format.c"
        int main(void) {{
            for_each_format(f)
                if (f->pixels.model == PIXEL_RGB && !f->pixels.big_endian)
                    printf("%.4s %u{" %u+%u" * 4}\\n", (char *)&f->fourcc,
                           f->pixels.bits, {fields});
        }}""", "-ffunction-sections", "-Wl,--gc-sections").splitlines()
    assert len(ours) > 40
    assert [line.split()[1:] for line in ours] == [described[line[:4]] for line in ours]
