"""The framebuffer console: what it draws, when it must not draw, and real programs on it."""

import errno
import io
import mmap
import os
import re
import shutil
import struct

import numpy as np
import pytest
from PIL import Image

import textmodel
from hardware import panic_the_kernel
from harness import Vm, assert_picture, wait_until
from puppet import BLANK, Memory, Puppet, fails, stats
from target import pc_only
from textmodel import page, wait_text

KDSETMODE, KDGETMODE, KD_TEXT, KD_GRAPHICS = 0x4b3a, 0x4b3b, 0, 1
VT_OPENQRY, VT_GETMODE, VT_SETMODE, VT_GETSTATE = 0x5600, 0x5601, 0x5602, 0x5603
VT_ACTIVATE, VT_WAITACTIVE = 0x5606, 0x5607
RESET = "\033c"
LINES = ["Gauley", "Déjà vu, ½ ÷ 3"]
HELLO = page(640, 480, LINES)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
FBI = shutil.which("fbi") or "fbi"
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf"


def png(colour):
    file = io.BytesIO()
    Image.new("RGB", (200, 100), colour).save(file, "PNG")
    return file.getvalue()


def reset(vm):
    """Show LINES at 640x480."""
    set_mode(vm, "640x480-32")
    vm.sh("stty -F /dev/tty1 sane")
    say(vm, RESET + "\n".join(LINES))
    vm.wait_screen(HELLO)
    return vm


def start_shell(vm):
    vm.start("exec sh -i <>/dev/tty1 >&0 2>&0", env={"PS1": "$ ", "TERM": "linux"})
    wait_text(vm, "$")
    vm.press("ctrl", "l")
    vm.wait_screen(page(640, 480, ["$ "]))
    return vm


@pytest.fixture(scope="module")
def machine():
    with Vm(cmdline="console=tty0 quiet", files={"/red.png": png(RED)}) as vm:
        yield vm


@pytest.fixture
def vm(machine):
    return reset(machine)


@pytest.fixture
def shell(vm):
    return start_shell(vm)


def say(vm, text):
    vm.check("cat > /dev/tty0", stdin=text)


def set_mode(vm, mode):
    vm.sh(f"echo {mode} > /sys/fbdev/fb0/mode")


def open_tty(puppet):
    return puppet.open("/dev/tty0", os.O_RDWR | os.O_NOCTTY)


def assert_stays(vm, colour):
    """The console draws within one refresh, so three refreshes show that it will not draw."""
    vm.sh("sleep 0.05")
    assert_picture(vm.screen(), colour)


def paint_green(vm, path="/dev/fb0"):
    file = Puppet(vm).open(path)
    memory = file.map(640 * 480 * 4)
    memory.fill(0x00ff00)
    file.fsync()
    return memory


@pytest.mark.parametrize("device, options", [
    ("VGA", {}), ("bochs-display", {}), ("virtio-gpu-pci", {}), ("ramfb", {}),
    ("VGA", {"boot": "bios", "cmdline": "nomodeset"})], ids=str)
def test_the_log_text_and_a_panic_show_on_each_driver(boot, device, options):
    vm = boot(device, **{**options, "cmdline": f"console=tty0 {options.get('cmdline', '')}"},
              may_panic=True)
    height, width, _ = wait_text(vm, vm.sh("dmesg").splitlines()[-1][:80].rstrip()).shape
    say(vm, RESET + "\n".join(LINES))
    vm.wait_screen(page(width, height, LINES))

    say(vm, "\033[30m\033[1;2r\033[2H\033]0;")     # Each of these would hide the text that follows.
    fb = Puppet(vm).open_fb()
    open_tty(fb.puppet).ioctl(KDSETMODE, KD_GRAPHICS)
    fb.map().noise(1)
    fb.ioctl(BLANK, 1)
    panic_the_kernel(vm.qmp)
    vm.wait_panic()
    report = re.search("^panic: .*^panic: end", vm.log, re.M | re.S)[0]
    wanted = "\n".join([*LINES, report])
    wait_until(lambda: wanted in "\n".join(textmodel.read(vm.screen())), "the panic", timeout=15)


def test_a_panic_reaches_the_serial_port_even_if_the_log_does_not(boot):
    vm = boot(agent=False, may_panic=True, qemu_args=["-append", "console=tty0"])
    wait_text(vm, textmodel.PROMPT)
    panic_the_kernel(vm.qmp)
    vm.wait_panic()
    assert "panic: " in vm.log and "Gauley, by" not in vm.log and "fb0:" not in vm.log


def test_without_console_tty0_only_programs_draw(boot):
    vm = boot()
    say(vm, "unseen\n")
    assert_stays(vm, textmodel.BLACK)


def test_colours_and_underline(vm):
    say(vm, RESET + "\033[?25l\033[31;44ma\033[0;1;33mb\033[0;7mc\033[0;38;5;208md\033[0;4me")
    expected = np.zeros_like(HELLO)
    textmodel.draw(expected, 0, 0, "a", ink=(170, 0, 0), paper=(0, 0, 170))
    textmodel.draw(expected, 1, 0, "b", ink=(255, 255, 85))
    textmodel.draw(expected, 2, 0, "c", ink=textmodel.BLACK, paper=textmodel.GREY)
    textmodel.draw(expected, 3, 0, "d", ink=(255, 135, 0))
    textmodel.draw(expected, 4, 0, "e")
    expected[15, 32:40] = textmodel.GREY
    vm.wait_screen(expected)


def test_text_and_window_size_follow_mode_changes(vm):
    say(vm, RESET + "kept\nthroughout")
    for width, height, depth, size in [(1920, 1080, 32, "12x24"), (2560, 1440, 16, "16x32"),
                                       (320, 200, 24, "5x8"), (800, 600, 8, "8x16")]:
        set_mode(vm, f"{width}x{height}-{depth}")
        vm.wait_screen(page(width, height, ["kept", "throughout"], size), tolerance=4)
        cell_width, cell_height = map(int, size.split("x"))
        assert vm.sh("stty -F /dev/tty1 size") == f"{height // cell_height} {width // cell_width}\n"


@pytest.mark.parametrize("name", ["rgb565", "mono01", "nv12", "planar4"])
def test_the_console_draws_in_the_format_that_a_program_set(vm, name):
    flushes = stats(vm)["flushes"]
    vm.check(["fbctl", "format", name])
    wait_until(lambda: stats(vm)["flushes"] != flushes)
    say(vm, f"\n{name}")
    wait_text(vm, *LINES, name)


def test_the_console_follows_the_rotation(vm):
    Puppet(vm).open_fb().put((480, 640), rotate=1)
    vm.wait_screen(np.rot90(page(480, 640, LINES), -1))


def test_vga_text_and_planar_modes(vm):
    modes = vm.sh("cat /sys/fbdev/fb0/modes").splitlines()
    for pattern, how in [("80x25", {"cell_width": 9}), ("640x480.*BIT_PLANE", {})]:
        set_mode(vm, next(index for index, line in enumerate(modes) if re.search(pattern, line)))
        say(vm, f"\n\033[31m{pattern}\033[m\n")
        screen = wait_text(vm, pattern, **how)
        assert textmodel.read(screen, **how)[:2] == LINES
        assert (screen == (168, 0, 0)).all(axis=2).any()


def test_a_flood_of_text_is_drawn_in_few_frames(vm):
    before = int(stats(vm)["flushes"])
    vm.sh("seq 20000 > /tmp/numbers; cat /tmp/numbers > /dev/tty1")
    vm.wait_screen(page(640, 480, [*map(str, range(19972, 20001)), ""]))
    assert int(stats(vm)["flushes"]) - before < 2000


def test_an_idle_console_makes_no_flush(vm):
    assert len(set(vm.sh("for i in 1 2; do sleep 0.05; grep flushes /sys/fbdev/fb0/stats; done")
                   .splitlines())) == 1


@pytest.mark.parametrize("path", ["/dev/fb0", "/sys/fbdev/fb0"])
def test_the_console_pauses_during_a_mapping_and_resumes_after_a_kill(vm, path):
    memory = paint_green(vm, path)
    say(vm, "\nmeanwhile")
    assert_stays(vm, GREEN)
    memory.puppet.program.kill()
    vm.wait_screen(page(640, 480, [*LINES, "meanwhile"]))


def test_the_picture_of_a_program_that_exits_stays_until_there_is_output(vm):
    assert paint_green(vm).puppet.program.wait().status == 0
    assert_stays(vm, GREEN)
    say(vm, "\nnew")
    vm.wait_screen(page(640, 480, [*LINES, "new"]))


@pytest.mark.parametrize("path", ["/dev/fb0", "/sys/fbdev/fb0"])
def test_a_written_picture_stays_until_there_is_output(vm, path):
    vm.sh(f"head -c {640 * 480 * 4} /dev/zero | tr '\\0' '\\377' > /tmp/white; "
          f"echo -n ! > /dev/tty1; cat /tmp/white > {path}")
    assert_stays(vm, (255, 255, 255))
    say(vm, "?")
    vm.wait_screen(page(640, 480, [LINES[0], LINES[1] + "!?"]))


@pytest.mark.parametrize("end", ["KD_TEXT", "KD_TEXT while mapped", "killed"])
def test_graphics_mode_pauses_the_console(vm, end):
    memory = paint_green(vm)
    tty = open_tty(memory.puppet)
    tty.ioctl(KDSETMODE, KD_GRAPHICS)
    if end == "KD_TEXT while mapped":
        tty.ioctl(KDSETMODE, KD_TEXT)
    else:
        memory.unmap()
    say(vm, "\nmeanwhile")
    assert_stays(vm, GREEN)
    {"KD_TEXT": lambda: tty.ioctl(KDSETMODE, KD_TEXT), "KD_TEXT while mapped": memory.unmap,
     "killed": memory.puppet.program.kill}[end]()
    vm.wait_screen(page(640, 480, [*LINES, "meanwhile"]))
    assert open_tty(Puppet(vm)).ioctl(KDGETMODE, bytearray(4))[0] == KD_TEXT


def test_the_console_undoes_a_pan_a_palette_and_a_blank(vm):
    fb = Puppet(vm).open_fb()
    fb.put((640, 480), (640, 960), bits_per_pixel=8)
    fb.map().noise(1)
    fb.set_palette([RED] * 256)
    fb.pan(0, 480)
    fb.ioctl(BLANK, 1)
    fb.puppet.program.kill()
    vm.wait_screen(HELLO)


def test_there_is_one_virtual_terminal(vm):
    tty = open_tty(Puppet(vm))
    assert struct.unpack("3H", tty.ioctl(VT_GETSTATE, bytearray(6)))[0] == 1
    assert tty.ioctl(VT_OPENQRY, bytearray(4))[0] == 1
    for request in VT_ACTIVATE, VT_WAITACTIVE:
        tty.ioctl(request, 1)
        with fails(errno.ENXIO):
            tty.ioctl(request, 2)
    mode = struct.pack("2B3h", 1, 0, 10, 12, 0)
    tty.ioctl(VT_SETMODE, mode)
    with fails(errno.EINVAL):
        tty.ioctl(VT_SETMODE, b"\2" + mode[1:])
    assert tty.ioctl(VT_GETMODE, bytearray(8)) == mode
    with fails(errno.EINVAL):
        tty.ioctl(KDSETMODE, 9)
    with fails(errno.EFAULT):
        tty.ioctl(KDGETMODE, 8)


def test_a_pending_console_redraw_does_not_wipe_the_next_picture(vm):
    """After a mode change the console waits one refresh. A program maps during that wait."""
    puppet, size = Puppet(vm), 640 * 480 * 4
    mode, tty, fb = puppet.open("/sys/fbdev/fb0/mode"), open_tty(puppet), puppet.open("/dev/fb0")
    for _ in range(3):      # the first run of this code is slow
        set_mode(vm, "800x600-32")
        *results, address = puppet.call_at_once(
            ("pwrite", mode.fd, b"640x480-32", 10, 0), ("ioctl", tty.fd, KDSETMODE, KD_GRAPHICS),
            ("ioctl", tty.fd, KDSETMODE, KD_TEXT), ("mmap", 0, size, 3, mmap.MAP_SHARED, fb.fd, 0))
        assert results == [10, 0, 0]
        memory = Memory(puppet, address, size)
        memory.fill(0x00ff00)
        fb.fsync()
        memory.unmap()
        assert_stays(vm, GREEN)


def test_the_death_of_an_earlier_program_does_not_wipe_the_next_picture(vm):
    earlier = paint_green(vm)
    earlier.unmap()
    memory = paint_green(vm)
    earlier.puppet.program.kill()
    earlier.puppet.program.wait()
    memory.unmap()
    assert_stays(vm, GREEN)


def test_a_picture_drawn_from_the_console_outlasts_the_prompt(shell):
    shell.type("fbctl show /red.png\n")
    shell.wait_screen(lambda screen: tuple(screen[240, 320]) == RED and
                      textmodel.read(screen)[1].startswith("$"))
    shell.type("x")
    shell.wait_screen(page(640, 480, ["$ fbctl show /red.png", "$ x"]))


def test_vi_edits_a_file(shell):
    shell.put("/tmp/note", "".join(f"line {number}\n" for number in range(1, 61)))
    shell.type("vi /tmp/note\n")
    wait_text(shell, "line 29", "- /tmp/note 1/60 1%")
    shell.press("down")
    shell.type("ddGoThe end.")
    wait_text(shell, "line 60", "The end.")
    shell.type("\x1b")
    shell.wait_screen(lambda screen: textmodel.read(screen)[-1].startswith("- "))
    shell.type(":wq\n")
    wait_text(shell, "$")
    lines = shell.get("/tmp/note").decode().splitlines()
    assert lines == [f"line {number}" for number in range(1, 61) if number != 2] + ["The end."]


@pc_only
@pytest.mark.tier("slow")
@pytest.mark.packages("fbi", "fontconfig", "fonts-dejavu-core")
def test_fbi_shows_pictures_and_obeys_its_keys(boot):
    """fbi treats one read as one key, so the test waits for each key's effect before the next."""
    fonts = f"<fontconfig><dir>{os.path.dirname(FONT)}</dir><cachedir>/tmp</cachedir></fontconfig>"
    files = {"/red.png": png(RED), "/blue.png": png(BLUE), "/etc/fonts/fonts.conf": fonts}
    vm = boot(cmdline="console=tty0 quiet", programs=[FBI], add=[FONT], files=files)
    shell = start_shell(reset(vm))

    def shows(colour, width):
        shell.wait_screen(lambda screen: (screen[240] == colour).all(axis=1).sum() == width)

    shell.type(f"{FBI} /red.png /blue.png; echo status $?\n")
    shows(RED, 200)
    shell.press("pgdn")
    shows(BLUE, 200)
    shell.type("k")
    shows(RED, 200)
    shell.type("+")
    shows(RED, 320)
    shell.type("q")
    wait_text(shell, "status 0", "$")


@pc_only
@pytest.mark.packages("fbset")
def test_con2fbmap_moves_the_console_to_another_display(boot):
    con2fbmap = shutil.which("con2fbmap") or "con2fbmap"
    vm = boot(["VGA", "secondary-vga"], cmdline="console=tty0 quiet video=640x480",
              programs=[con2fbmap])
    say(vm, RESET + "\n".join(LINES))
    vm.check([con2fbmap, 1, 1])
    vm.wait_screen(HELLO, display=1)
    assert "framebuffer 1" in vm.sh([con2fbmap, 1])
    assert "framebuffer 0" in vm.sh([con2fbmap, 2])
    for console, display in (0, 0), (64, 0), (1, 2):
        assert vm.run([con2fbmap, console, display]).status


@pc_only
def test_a_machine_with_no_keyboard_says_so(boot):
    vm = boot(machine="q35,i8042=off", cmdline="console=tty0 quiet")
    wait_text(vm, "No keyboard was found. Gauley drives PS/2 and virtio keyboards, but not USB.")
