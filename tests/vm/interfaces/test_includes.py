"""tools/check-includes, with which `make lint` keeps the subsystem's includes running downwards."""

import pytest

import host
from harness import ROOT
from trees import make_tree


def check(tmp_path, source, directive, header):
    make_tree(tmp_path, {source: f"/* A comment. */\n{directive}\n".encode(), header: b""})
    return host.run(ROOT / "tools/check-includes", source, cwd=tmp_path)


@pytest.mark.parametrize("source, header", [
    ("kernel/pixel/fast/new.c", "kernel/lib/base.h"),
    ("kernel/fb/new.c", "kernel/display/display.h"),
    ("kernel/fb/new.h", "kernel/mm/heap.h"),
    ("kernel/display/new.c", "kernel/fbdev/fbdev.h"),
    ("kernel/display/new.c", "kernel/lib/log.h"),
    ("kernel/fbdev/new.c", "kernel/fs/file.h"),
    ("kernel/fbdev/new.c", "kernel/display/display.h"),
    ("kernel/dma_buf/new.c", "kernel/fbdev/fbdev.h"),
    ("kernel/port/new.c", "sysfs/sysfs.h"),
    ("drivers/fb/new.c", "kernel/display/display.h"),
    ("kernel/time/new.c", "kernel/fb/parse.h"),
    ("kernel/unlisted/new.c", "kernel/fb/fb.h"),
])
def test_an_include_against_the_direction_fails(tmp_path, source, header):
    result = check(tmp_path, source, f'#include "{header}"', header)
    assert result.returncode == 1
    assert result.stderr.startswith(f"{source}:2: ".encode())
    assert f"must not include {header}\n".encode() in result.stderr


@pytest.mark.parametrize("directive", ['#include "../mm/heap.h"', "#  include <kernel/mm/heap.h>",
                                       '#include "kernel/fb/../mm/heap.h"'])
def test_another_spelling_does_not_hide_it(tmp_path, directive):
    result = check(tmp_path, "kernel/fb/new.c", directive, "kernel/mm/heap.h")
    assert b"must not include kernel/mm/heap.h\n" in result.stderr


def test_an_include_downwards_passes(tmp_path):
    result = check(tmp_path, "kernel/display/new.c", '#include "kernel/fb/fb.h"', "kernel/fb/fb.h")
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_ports_own_fbdev_file_sees_the_display_and_gauleys_does_not(tmp_path):
    (tmp_path / "file.c").write_text(
        '#include "kernel/fbdev/private.h"\n'
        "int flush(struct fbdev *fbdev) { return display_buffer_sync(fbdev->display->buffer); }")
    command = "gcc", "-fsyntax-only", "-ffreestanding", f"-I{ROOT}", tmp_path / "file.c"
    host.check(*command)
    assert host.run(*command, "-DDISPLAY_OPAQUE").returncode
