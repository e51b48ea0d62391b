"""Names and numbers that users' scripts rely on. These lists may grow, and nothing leaves them.

test_abi.py does the same for uapi/, test_launcher.py for the command's flags,
test_driver_headers.py for drivers, and test_subsystem.py for ports.
"""

import hashlib
import inspect
import re
import sys

import pytest

import gauley
import host
from gauley.api.serial import Serial
from gauley.options import panels
from harness import ROOT

GOALS = """abuse bench bench-docs bench-guest bench-host clean compile_commands.json conformance
    coverage deb fuzz fuzz-smoke gdb guest guest-tests help image install kernel kernel-ubsan lint
    run screenshots short-test soak stack subsystem test test-all test-debian13 test-slow uninstall
    unit unit32 vm-test wheel"""

KERNEL_PARAMETERS = """9p_timeout clock console date drm fb_conformance minicores nomodeset pixel
    quiet rdinit video"""

FILES = """/dev/clock /dev/dma_heap/mpp /dev/dma_heap/reserved /dev/dma_heap/system /dev/input/mice
    /dev/ptmx /dev/tty0 /dev/tty1 /proc/failures /sys/kernel/input/pending /sys/kernel/input/script
    /sys/class/graphics/fb0/device/subsystem /bin/demo-layers /bin/demo-pan /bin/demo-touch
    /bin/fbctl /bin/demo-planes /dev/dri/card0 /sys/class/drm/card0 /sys/fbdev/fb0/updates"""

PANEL_FILES = """/dev/input/by-path/platform-rotary-encoder-event
    /dev/input/by-path/platform-gpio-keys-event /sys/class/backlight/backlight/brightness
    /sys/class/backlight/backlight/actual_brightness /sys/class/backlight/backlight/max_brightness
    /sys/class/backlight/backlight/bl_power"""

PANEL_KEYS = """format=rgb565 pitch=2048 buffers=2 virtual=512x600 memory=2097152 put=refuse
    put=drm pan=off pan=y pan=xy vsync=off blank=off timings=off format=argb8888,alpha=on
    refresh=manual refresh=epaper mm=95x54 mm=0x0 mm=none id=lcdfb touch=on touch=4096x4096
    touch=200-3900x300-3800 touch=on,protocol=a touch=on,protocol=single touch=on,pressure=off
    touch=on,axes=swap+flipx+flipy drm=on backlight=255 encoder=on"""

PANEL_NAMES = "ili9341 ssd1306 rpi-7inch artinchip-d211 efi-macbook remarkable1 kindle-voyage"

# What a kernel that links gauley.o may use: the fields of struct gauley_host, and the functions.
HOST_FIELDS = """heap heap_bytes now_ns log heap_address map_device unmap_device lock unlock yield
    copy_from_user copy_to_user map_page clean_page flush_tlbs virtio_mmio.address
    virtio_mmio.step_bytes virtio_mmio.count pci.ecam_address pci.ecam_bytes pci.ports_address
    pci.memory_address pci.memory_bytes fw_cfg_address framebuffer.address framebuffer.width
    framebuffer.height framebuffer.pitch_bytes framebuffer.bits_per_pixel framebuffer.red.offset
    framebuffer.green.length framebuffer.blue framebuffer.keep video"""
LIBRARY_FUNCTIONS = """
    int gauley_start(const struct gauley_host *);
    void gauley_poll(void);
    unsigned long gauley_console_write(const char *, unsigned long);
    int gauley_open(const char *, struct gauley_file **);
    void gauley_close(struct gauley_file *);
    long gauley_read(struct gauley_file *, void *, unsigned long);
    long gauley_write(struct gauley_file *, const void *, unsigned long);
    void gauley_seek(struct gauley_file *, unsigned long);
    unsigned long gauley_size(struct gauley_file *);
    int gauley_fsync(struct gauley_file *);
    long gauley_ioctl(struct gauley_file *, unsigned int, void *);
    int gauley_mmap(struct gauley_file *, unsigned long, unsigned long, void *,
                    struct gauley_mapping **);
    int gauley_fault(struct gauley_mapping *, unsigned long);
    int gauley_msync(struct gauley_mapping *);
    void gauley_munmap(struct gauley_mapping *);
"""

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
        core timeout window vnc gdb quiet verbose allow_crash pty drm graceful area max_pixels
        report cwd user date serial reverse forward""",
    gauley.Ui.close: "self *", gauley.Ui.finish: "self * timeout",
    gauley.Ui.run: "self command * input text check timeout", gauley.Ui.wait: "self seconds *",
    gauley.Ui.settle: "self * ignore area timeout", gauley.Ui.tap: "self x y * settle",
    gauley.Ui.swipe: "self x y end_x end_y * seconds settle",
    gauley.Ui.press: "self x y finger * settle", gauley.Ui.move: "self x y finger *",
    gauley.Ui.release: "self finger *", gauley.Ui.key: "self name * hold settle",
    gauley.Ui.type: "self text * settle", gauley.Ui.screenshot: "self path * area",
    gauley.Ui.expect: "self golden timeout * settle tolerance ignore area max_pixels",
    gauley.Ui.find: "self image timeout * settle tolerance ignore area",
    gauley.Ui.turn: "self steps * settle", gauley.Ui.port: "self guest_port *",
    gauley.Ui.write: "self path data *", gauley.Ui.read: "self path *",
    gauley.Ui.serial: "self path *", gauley.Ui.spawn: "self command *",
    gauley.Ui.wait_for: "self pattern timeout *", gauley.Process.wait_for: "self pattern timeout *",
    gauley.Ui.signal: "self number *", gauley.Process.signal: "self number *",
    gauley.Ui.send: "self data * timeout", gauley.Process.send: "self data * timeout",
    gauley.Process.finish: "self * timeout", Serial.write: "self data * timeout",
    Serial.read_until: "self expected timeout *", Serial.read: "self size timeout *",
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
    vm = boot(test_programs=False)
    vm.check(["ls", *FILES.split()])
    vm.check(["fbctl", "panel", "320x240,backlight=7,encoder=on"])
    vm.check(["ls", *PANEL_FILES.split()])


def test_panel_keys_and_names():
    specs = [*PANEL_NAMES.split(), "480x272", *(f"480x272,{key}" for key in PANEL_KEYS.split())]
    assert len({panels.read(spec).spec for spec in specs}) == len(specs)


def test_the_librarys_header():
    functions = re.findall(r"(gauley_\w+)\(", LIBRARY_FUNCTIONS)
    # A function is used before it is declared again, so the header must have declared it too.
    source = "".join([f"void *use_{name} = {name};\n" for name in functions] + [
        f"int use_{number} = __builtin_offsetof(struct gauley_host, {field});\n"
        for number, field in enumerate(HOST_FIELDS.split())])
    host.check("gcc", "-Werror", "-fsyntax-only", "-include", ROOT / "porting/gauley.h", "-xc", "-",
               stdin=(source + LIBRARY_FUNCTIONS).encode())


def test_commands_and_pytest_options():
    assert {"run", "sweep", "debug", "panels"} <= set(
        re.findall(r"(?m)^    (\w+)  ", host.check(host.GAULEY, "--help")))
    listed = host.check(sys.executable, "-m", "pytest", "-p", "gauley.pytest_plugin", "--help",
                        cwd=ROOT / "tools/python")
    assert "--gauley-update" in listed and "--gauley-report=DIR" in listed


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


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_python_calls(call):
    by_position, by_name = map(str.split, CALLS[call].split("*"))
    parameters = list(inspect.signature(call).parameters)
    assert parameters[:len(by_position)] == by_position
    assert set(by_name) <= set(parameters)


def test_python_exceptions():
    assert all(issubclass(kind, gauley.Failure)
               for kind in (gauley.BadOption, gauley.CheckFailed, gauley.Panic, gauley.TimedOut))
    assert issubclass(gauley.BadOption, ValueError)
