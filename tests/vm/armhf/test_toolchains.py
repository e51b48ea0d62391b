"""Programs from each kind of 32-bit ARM toolchain run: both float ABIs, libcs and time_t widths."""

import shutil

import pytest

import host
from guests import cases_of, in_empty_directory
from harness import ROOT, assert_picture
from launching import gauley, picture
from target import BUILD, BUILD_ROOT

pytestmark = [pytest.mark.arch("armhf"), pytest.mark.usefixtures("folder"),
              pytest.mark.packages("gcc-arm-linux-gnueabi", "libc6-dev-armel-cross")]

ARMEL, ARMHF = "arm-linux-gnueabi-gcc", "arm-linux-gnueabihf-gcc"
TIME32 = ["-U_TIME_BITS", "-U_FILE_OFFSET_BITS"]
TIME64 = ["-D_TIME_BITS=64", "-D_FILE_OFFSET_BITS=64"]
# musl has no Linux headers, so it uses the compiler's.
MUSL = [ARMHF, "-specs", BUILD / "armhf/musl.specs", "-idirafter/usr/arm-linux-gnueabihf/include"]

# The other tests build these with musl, which uses other system calls than glibc does.
PROGRAMS = ["files", "pipes", "processes", "threads", "mutexes", "sockets", "rights", "timers"]
# glibc crashes on a timer ID that it did not create.
ONLY_FOR_MUSL = ["bad_timers_are_refused"]

# It paints from a thread after a timer's signal, with the colour that its library computes.
LIBRARY = "#include <math.h>\nint shade(double angle) { return 100 * sin(angle); }\n"
PROGRAM = r"""
#include <fcntl.h>
#include <linux/fb.h>
#include <pthread.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <unistd.h>

int shade(double angle);
static __thread double angle = 1;
static volatile int ticks;

static void tick(int number) { __sync_fetch_and_add(&ticks, 1); }

static void *paint(void *unused)
{
    struct fb_fix_screeninfo fix;
    int fb = open("/dev/fb0", O_RDWR), value = shade(angle);

    ioctl(fb, FBIOGET_FSCREENINFO, &fix);
    unsigned *pixels = mmap(0, fix.smem_len, PROT_WRITE, MAP_SHARED, fb, 0);
    for (unsigned i = 0, count = fix.smem_len / 4; i < count; i++)
        pixels[i] += value * 0x010101;
    pthread_exit(0);
}

int main(void)
{
    pthread_t thread;

    angle = 0;
    signal(SIGALRM, tick);
    setitimer(ITIMER_REAL, &(struct itimerval){ { 0, 1000 }, { 0, 1000 } }, 0);
    while (ticks < 3)
        pause();
    return pthread_create(&thread, 0, paint, 0) || pthread_join(thread, 0);
}
"""
SHADE = 84


def compile_c(compiler, source, *flags, cwd=None):
    host.check(*compiler, "-O3", "-xc", "-", "-xnone", *flags, "-lm", stdin=source.encode(),
               cwd=cwd)


def assert_ui_paints(*options):
    result = gauley("run", "--mode", "160x120", "--screenshot", "ui.png", *options, "--", "./ui")
    assert result.returncode == 0, result.stderr
    assert_picture(picture("ui.png"), (SHADE,) * 3)


@pytest.mark.parametrize("compiler", [
    [ARMEL, "-march=armv5te", "-marm", *TIME32], [ARMEL, "-march=armv5te", "-mthumb", *TIME64],
    [ARMHF, "-march=armv6+fp", "-marm", *TIME32], [ARMHF, "-mfpu=neon", "-mthumb", *TIME64],
], ids=["armv5", "armv5-thumb", "armv6", "armv7-neon"])
def test_a_dynamic_glibc_program_runs_with_no_option(compiler):
    compile_c(compiler, LIBRARY, "-shared", "-fPIC", "-o", "libshade.so")
    compile_c(compiler, PROGRAM, "-L.", "-lshade", "-Wl,-rpath,$ORIGIN", "-o", "ui")
    assert_ui_paints()


def test_a_dynamic_musl_program_runs_on_a_root_that_has_its_loader(folder):
    compile_c(MUSL, LIBRARY + PROGRAM, "-o", folder / "ui", cwd=ROOT)
    (folder / "board/lib").mkdir(parents=True)
    shutil.copy(next((BUILD_ROOT / "packages/armhf/musl").rglob("libc.so")),
                folder / "board/lib/ld-musl-armhf.so.1")
    assert_ui_paints("--root", "board")


def test_the_dynamic_loader_runs_a_large_program_that_has_a_fixed_address():
    """This is how programs that ship their own C library are started."""
    libraries = "/usr/arm-linux-gnueabihf/lib"
    compile_c([ARMHF], "char big[16 << 20]; int main(void) { return big[5 << 20] + 7; }", "-no-pie",
              "-o", "ui")
    result = gauley("run", "--add", "ui", "--", f"{libraries}/ld-linux-armhf.so.3", "./ui")
    assert result.returncode == 7, result.stderr


# It calls exit(7) with two instructions that it has pushed.
RUNS_ITS_STACK = """.global _start
_start: adr r0, code; ldm r0, {r0, r1}; push {r0, r1}; mov r0, #7; bx sp
code: mov r7, #1; svc #0
"""


@pytest.mark.parametrize("flags, status", [([], 7), (["-Wl,-z,noexecstack"], 139)])
def test_the_stack_is_executable_unless_the_program_says_otherwise(flags, status):
    host.check(ARMEL, "-nostdlib", "-static", *flags, "-xassembler", "-", "-o", "ui",
               stdin=RUNS_ITS_STACK.encode())
    assert gauley("run", "--", "./ui").returncode == status


def test_a_static_program_at_the_address_of_older_linkers_runs_on_the_virtual_clock():
    compile_c([ARMEL], LIBRARY + PROGRAM, "-static", "-Wl,-Ttext-segment=0x8000",
              "-Wl,-z,max-page-size=0x8000", "-o", "ui")
    assert_ui_paints("--clock", "virtual", "--arch", "armel")


@pytest.mark.parametrize("compiler", [[ARMEL, *TIME32], [ARMHF, *TIME64]],
                         ids=["armel-time32", "armhf-time64"])
def test_the_system_call_tests_pass_with_glibc(boot, folder, compiler):
    for program in PROGRAMS:
        host.check(*compiler, "-static", "-s", "-w", "-D_GNU_SOURCE", "-I.",
                   "-iquotetests/vm/guest/armhf", "-O1", f"tests/vm/guest/{program}.c", "-o",
                   folder / program, cwd=ROOT)
    vm = boot(files={f"/usr/local/bin/{program}": folder / program for program in PROGRAMS})
    for program in PROGRAMS:
        for case in cases_of(program):
            if case not in ONLY_FOR_MUSL:
                vm.check(in_empty_directory(f"{program} {case}"))
