"""Names and numbers that users' scripts rely on. These lists may grow, and nothing leaves them.

test_abi.py does the same for uapi/, test_launcher.py for the command's flags,
test_driver_headers.py for drivers, and test_subsystem.py for ports.
"""

import hashlib
import inspect
import re

import pytest

import gauley
import host
from gauley.options import panels
from harness import ROOT

GOALS = """abuse bench bench-docs bench-guest bench-host clean compile_commands.json conformance
    coverage deb fuzz fuzz-smoke gdb guest guest-tests help image install kernel kernel-ubsan lint
    run screenshots short-test soak stack subsystem test test-all test-debian13 test-slow uninstall
    unit unit32 vm-test wheel"""

KERNEL_PARAMETERS = "9p_timeout clock console fb_conformance nomodeset pixel quiet rdinit video"

FILES = """/dev/clock /dev/dma_heap/mpp /dev/dma_heap/reserved /dev/dma_heap/system /dev/input/mice
    /dev/ptmx /dev/tty0 /dev/tty1 /proc/failures /sys/kernel/input/pending /sys/kernel/input/script
    /sys/class/graphics/fb0/device/subsystem /bin/demo-layers /bin/demo-pan /bin/demo-touch
    /bin/fbctl"""

# How many modes each display has, and a digest of their numbers, sizes and formats.
MODES = {"VGA": (116, "de87f718bb3e"), "isa-vga": (113, "0ac20c49c507"),
         "bochs-display": (32, "a9f0904bb077"), "virtio-gpu-pci": (32, "10d92b657ba0"),
         "ramfb": (10, "5be0bede0aff"), "vmware-svga": (15, "db097eac0b13"),
         "qxl-vga": (116, "de87f718bb3e"), "cirrus-vga": (29, "7505ea80b38a")}

PANELS = {"ili9341": "240x320,format=rgb565,touch=4096x4096", "ssd1306": "128x64,format=mono10",
          "rpi-7inch": "800x480,format=rgb565,put=refuse,mm=154x86,touch=on",
          "artinchip-d211": "1024x600,format=argb8888,buffers=2,touch=on",
          "efi-macbook": "1440x900,format=xrgb8888,pitch=5888"}

# The positional parameters, and after the star the keyword-only ones.
CALLS = {
    gauley.start: """command * panel mode virtual format rotate display arch clock device boot accel
        memory append add root share env tty settle after ignore tolerance screenshot expect record
        core timeout window vnc gdb quiet verbose""",
    gauley.Ui.close: "self *", gauley.Ui.finish: "self * timeout",
    gauley.Ui.run: "self command * input text check timeout", gauley.Ui.wait: "self seconds *",
    gauley.Ui.settle: "self * ignore timeout", gauley.Ui.tap: "self x y * settle",
    gauley.Ui.swipe: "self x y end_x end_y * seconds settle",
    gauley.Ui.press: "self x y finger * settle", gauley.Ui.move: "self x y finger *",
    gauley.Ui.release: "self finger *", gauley.Ui.key: "self name * settle",
    gauley.Ui.type: "self text * settle", gauley.Ui.screenshot: "self path *",
    gauley.Ui.expect: "self golden timeout * tolerance ignore",
}


def test_make_goals():
    listed = {line.split()[0] for line in host.make(ROOT, "help").splitlines()}
    assert set(GOALS.split()) <= listed


def test_kernel_parameters_are_read_and_documented():
    sources = "".join(path.read_text() for folder in ("kernel", "drivers")
                      for path in (ROOT / folder).rglob("*.c"))
    manual = (ROOT / "docs/booting.md").read_text()
    for word in KERNEL_PARAMETERS.split():
        assert re.search(rf'cmdline_\w+\("{word}"', sources) and f"| `{word}" in manual, word


def test_files(boot):
    boot(test_programs=False).check(["ls", *FILES.split()])


@pytest.mark.parametrize("device", MODES)
def test_each_mode_keeps_its_number(boot, device):
    count, digest = MODES[device]
    lines = boot(device, test_programs=False).sh("cat /sys/fbdev/fb0/modes").splitlines()
    modes = "\n".join(" ".join(line.split()[:3]) for line in lines[:count])
    assert hashlib.sha256(modes.encode()).hexdigest().startswith(digest), modes


@pytest.mark.parametrize("name", PANELS)
def test_the_manual_gives_the_keys_that_restore_a_named_panel(name):
    restored = re.search(rf"`({name},[^`]*)` \|\n", (ROOT / "docs/upgrading.md").read_text())[1]
    assert panels.read(restored).spec == panels.read(PANELS[name]).spec


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_python_calls(call):
    by_position, by_name = map(str.split, CALLS[call].split("*"))
    parameters = list(inspect.signature(call).parameters)
    assert parameters[:len(by_position)] == by_position
    assert set(by_name) <= set(parameters)


def test_python_exceptions():
    assert all(issubclass(kind, gauley.Failure)
               for kind in (gauley.BadOption, gauley.Panic, gauley.TimedOut))
    assert issubclass(gauley.BadOption, ValueError)
