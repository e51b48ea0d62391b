"""The display under memory pressure, during slow frames, and with all front ends in use at once."""

import errno
import mmap
import random

import pytest

import fbmodel as model
import puppet as p
from harness import assert_picture
from puppet import Memory, Puppet, fails
from screens import Screen

DEVICES = ["VGA", "virtio-gpu-pci", "ramfb"]
BLACK = (0, 0, 0)
RESERVE_KIB = 2048      # of a machine with 64 MiB; programs can take half of it


def leave_free(vm, kib):
    """Use a system call, because no program can start with so little memory."""
    def free_kib():
        info = bytearray(112)
        puppet.call("sysinfo", info)
        return int.from_bytes(info[40:48], "little") * int.from_bytes(info[104:108], "little") >> 10

    puppet = Puppet(vm)
    hog = puppet.allocate(free_kib() << 10)
    used = 0
    while (excess := free_kib() - kib) > 16:
        step = max(excess * 3 // 4 // 4 * 4, 4) << 10
        hog.fill(0x5a5a5a5a, used, step)
        used += step
    return hog


def map_privately(file, size):
    return Memory(file.puppet, file.puppet.call("mmap", 0, size, 3, mmap.MAP_PRIVATE, file.fd, 0),
                  size)


@pytest.mark.parametrize("device, larger", [
    ("VGA", "1280x800-4"), ("virtio-gpu-pci", "1920x1080"), ("ramfb", "1920x1080")])
def test_a_refusal_keeps_everything_and_a_smaller_mode_is_never_refused(boot, device, larger):
    vm = boot(device, memory_mib=64)
    screen = Screen(vm)
    fb = screen.open_fbdev()
    mode = screen.set_mode("1280x800")
    data = screen.paint(mode)
    hog = leave_free(vm, RESERVE_KIB * 3 // 4)
    with fails(errno.ENOMEM):
        screen.set_mode(larger)
    assert screen.mode == mode
    screen.assert_shows(mode, data)
    assert screen.set_mode("1024x768").size == (1024, 768)
    fb.put((640, 480), bits_per_pixel=16)
    hog.unmap()
    fb.assert_shows(fb.picture(fb.draw_noise()), tolerance=7)


class Mixture:
    """Takes random steps, and models the framebuffer and the screen after each step."""

    def __init__(self, vm, seed):
        self.vm, self.random = vm, random.Random(seed)
        self.screen = Screen(vm)
        self.fb = self.screen.open_fbdev()
        self.screen.set_mode("640x480")
        self.private = []
        self.blank = False
        self.start_picture()

    def seed(self):
        return self.random.randrange(1, 1 << 30)

    def start_picture(self):
        self.data = self.fb.draw_noise(self.seed())
        self.frame = None       # what sysfs has drawn over the framebuffer

    def put(self):
        old = self.fb.var()
        self.fb.put((640, 480), (640, 480 * self.random.choice([1, 2])), **self.random.choice(
            [{}, model.truecolor("b8g8r8"), {"bits_per_pixel": 4}]))
        if bytes(old) != bytes(self.fb.var()):
            self.start_picture()

    def pan(self):
        var = self.fb.var()
        if var.yres_virtual > var.yres:
            self.fb.pan(0, (var.yoffset + self.random.randrange(1, 480)) % 481)
            self.frame = None

    def toggle_blank(self):
        self.fb.ioctl(p.BLANK, int(not self.blank))
        self.blank = not self.blank

    def draw_frame(self):
        mode = self.screen.mode
        self.frame = mode, self.screen.paint(mode, self.seed())
        var = self.fb.var()
        if (var.bits_per_pixel, var.yres_virtual) == (32, var.yres):    # they are the same bytes
            self.data, self.frame = self.frame[1], None

    def copy_privately(self):
        memory = map_privately(self.fb, 2 * p.PAGE_BYTES)
        self.private.append((memory, memory.noise(self.seed())))

    def check(self):
        for memory, data in self.private:
            assert memory.peek(memory.size - 64, 64) == bytes(data[-64:])
        assert self.fb.read(64, len(self.data) - 64) == bytes(self.data[-64:])
        if self.blank:
            assert_picture(self.vm.screen(), BLACK)
        elif self.frame:
            self.screen.assert_shows(*self.frame)
        else:
            self.fb.assert_shows(self.fb.picture(self.data))

    def step(self):
        step = self.random.choice([self.put, self.pan, self.toggle_blank, self.draw_frame,
                                   self.start_picture, self.copy_privately])
        print(step.__name__)
        try:
            step()
        except OSError as error:
            assert error.errno == errno.ENOMEM
        self.check()


@pytest.mark.parametrize("seed, spare_kib", [(1, 1500), (2, 5000)])
@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.tier("slow")
def test_a_seeded_mixture_with_little_memory(boot, device, seed, spare_kib):
    vm = boot(device, memory_mib=64)
    mixture = Mixture(vm, seed)
    leave_free(vm, RESERVE_KIB + spare_kib)
    for _ in range(40):
        mixture.step()


@pytest.mark.parametrize("device", DEVICES)
def test_a_mapping_of_the_whole_framebuffer_grows_with_a_put(boot, device):
    fb = Puppet(boot(device)).open_fb()
    memory = fb.map()
    var = fb.change(yres_virtual=2 * fb.var().yres)
    data = Memory(fb.puppet, memory.address, fb.size()).noise(1)
    assert len(data) == 2 * memory.size
    fb.pan(0, var.yres)
    fb.assert_shows(fb.picture(data))
    with fails(errno.EFAULT):   # but no further
        fb.call("pread", memory.address + len(data) + p.PAGE_BYTES, 1, 0)
    memory.unmap()
    fb.vm.sh("echo 1 > /sys/fbdev/fb0/mode")    # so nothing is left mapped


def in_some_machine(boot, passes):
    """The guest charges a host stall to the running thread, which may then miss a whole frame."""
    for _ in range(3):
        if passes(vm := boot("virtio-gpu-pci")):
            return vm
    pytest.fail("the frame held up others in each of three machines")


def test_other_programs_run_during_a_slow_frame(boot):
    in_some_machine(boot, lambda vm: int(vm.sh("stall turns")) >= 5)


def test_killing_works_during_a_slow_frame_which_is_then_finished(boot):
    vm = in_some_machine(boot, lambda vm: vm.sh("stall killing") == "in time\n")
    vm.wait_screen((0, 255, 0))
