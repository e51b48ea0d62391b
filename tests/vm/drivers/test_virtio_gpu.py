"""virtio-gpu's heads, resizing and failures. tests/unit/test_virtio_gpu.c has more failures."""

import errno

import pytest

from hardware import monitor
from harness import wait_until
from puppet import fails, stats
from screens import Screen
from target import pc_only
from viewer import Resizer

SLOT = 5
PCI_COMMAND, PCI_COMMAND_MEMORY = 0x80000004 | SLOT << 11, 0x2


@pytest.fixture
def with_viewer(boot, tmp_path, monkeypatch):
    """Boots a device, with a viewer on one of its heads."""
    def start(device, head=0):
        monkeypatch.chdir(tmp_path)  # a socket's path has to be short
        vm = boot(device, qemu_args=["-vnc", f"unix:vnc,display=display0,head={head}"])
        return vm, Resizer("vnc")
    return start


@pytest.mark.parametrize("device", ["virtio-gpu-pci", "virtio-gpu-pci,vectors=0"])
def test_a_resize_changes_the_mode(with_viewer, device):
    vm, viewer = with_viewer(device)
    screen = Screen(vm)
    fixed, edid = screen.modes(), vm.get(f"{screen.path}/edid")
    viewer.resize(901, 555)
    wait_until(lambda: screen.mode.size == (901, 555), "the new size")
    assert screen.try_mode(len(fixed)).size == (901, 555)
    assert screen.modes()[:-1] == fixed
    assert vm.get(f"{screen.path}/edid") != edid


def test_a_resize_is_only_offered_while_pinned(with_viewer):
    vm, viewer = with_viewer("virtio-vga")
    screen = Screen(vm)
    mode, custom = screen.mode, len(screen.modes())
    data = screen.paint(mode)
    mapping = screen.root.map()
    viewer.resize(700, 500)
    assert wait_until(lambda: screen.describe(custom), "the offer").size == (700, 500)
    assert screen.mode == mode
    screen.assert_shows(mode, data)
    mapping.unmap()
    screen.try_mode(custom)


def test_two_heads_are_independent(with_viewer):
    vm, viewer = with_viewer("virtio-gpu-pci,max_outputs=2", head=1)
    first, second = Screen(vm), Screen(vm, 1, head=1)
    mode = first.set_mode("640x480")
    data = first.paint(mode, seed=2)
    second.try_mode(0)
    second.try_mode("800x600")
    viewer.resize(500, 400)
    wait_until(lambda: second.mode.size == (500, 400), "the new size")
    second.try_mode("500x400")
    assert first.mode == mode
    first.assert_shows(mode, data)


def test_a_small_write_flushes_little(boot):
    vm = boot("virtio-gpu-pci")
    screen = Screen(vm)
    before = int(stats(vm)["flushed_bytes"])
    screen.root.write(b"\xff" * 4, 4 * (1280 * 400 + 600))
    assert int(stats(vm)["flushed_bytes"]) - before <= 4 * 1280
    assert screen.look()[400, 600].all() and screen.look().sum() == 3 * 255


def test_a_refusal_gives_eio_and_keeps_mode_and_picture(boot):
    screen = Screen(boot("virtio-gpu-pci,max_hostmem=10M"))
    mode = screen.mode
    data = screen.paint(mode)
    with fails(errno.EIO):
        screen.set_mode("2560x1440")
    assert screen.mode == mode
    screen.assert_shows(mode, data)
    screen.try_mode("640x480")


def set_deaf(vm, deaf):
    """Turn the card's registers off or on from the monitor, so that it misses notifications."""
    monitor(vm.qmp, f"o /w 0xcf8 {PCI_COMMAND:#x}")
    command = int(monitor(vm.qmp, "i /h 0xcfc").split("=")[1], 16) & ~PCI_COMMAND_MEMORY
    monitor(vm.qmp, f"o /h 0xcfc {command | (0 if deaf else PCI_COMMAND_MEMORY):#x}")


@pc_only    # the monitor writes only to ports
def test_an_unresponsive_device_gives_eio_while_another_works(boot):
    vm = boot([f"virtio-gpu-pci,addr={SLOT}", f"virtio-gpu-pci,addr={SLOT + 1}"])
    silent, other = Screen(vm), Screen(vm, 1, display=1)
    set_deaf(vm, True)
    writer = vm.start(f"echo started; echo stuck > {silent.path}")
    writer.readline()
    other.try_mode("320x200")
    assert "Input/output error" in writer.wait().errors
    with fails(errno.EIO):
        silent.set_mode("640x480")
    assert "virtio-gpu: the device does not answer" in vm.sh("dmesg")
    set_deaf(vm, False)
    # Until the device has caught up, each request waits only 0.1 s for it.
    wait_until(lambda: vm.run(f"echo heard > {silent.path}").status == 0, "the device to answer")
    silent.try_mode("640x480")
