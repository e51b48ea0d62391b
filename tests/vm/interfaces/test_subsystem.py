"""The subsystem outside Gauley: its archive, example kernel, architectures and stack use."""

import re
import shutil

import numpy as np
import pytest
from PIL import Image

import host
import ports
from harness import BUILD, ROOT, assert_picture

pytestmark = pytest.mark.tier("slow")

COMPILERS = {"x86_64": ["x86_64-linux-gnu-gcc"], "i386": ["x86_64-linux-gnu-gcc", "-m32"],
             "arm64": ["aarch64-linux-gnu-gcc"], "riscv64": ["riscv64-linux-gnu-gcc"]}

# All that a port has ever had to supply. Ports exist, so these lists must not grow.
REQUIRED = """memcpy memmove memset memcmp strlen strnlen port_alloc port_free port_alloc_pages
    port_free_pages port_map_buffer port_unmap_buffer port_lock_create port_lock_destroy port_lock
    port_unlock port_claim_vectors port_now_ns port_sleep_until port_timer_create
    port_timer_destroy port_timer_set port_log""".split()
REQUIRED_BY_FBDEV = """copy_from_user copy_to_user dma_file_buffer dma_file_install
    fbdev_map_for_caller fbdev_offer_mapping""".split()
REQUIRED_BY_DRIVERS = """port_map_registers port_unmap_registers port_alloc_dma port_free_dma
    port_dma_address port_pci_read port_pci_write pci_drivers_start pci_drivers_end""".split()
CORE = ["kernel/pixel", "kernel/pixel/fast", "kernel/fb", "kernel/display"]
PARTS = {"core": ([], []), "fbdev": (["kernel/fbdev"], REQUIRED_BY_FBDEV),
         "drivers": (["drivers/**"], REQUIRED_BY_DRIVERS)}
RELEASE, LATER_RELEASE = "5a77d6d", "56f7e0c"


def built(target, folders, suffix):
    """What `make portable` made of the sources that are in those directories now."""
    paths = [BUILD / "portable" / target / source.relative_to(ROOT).with_suffix(suffix)
             for folder in folders for source in ROOT.glob(f"{folder}/*.c")]
    return [path for path in paths if path.exists()]


@pytest.mark.parametrize("target", COMPILERS)
@pytest.mark.parametrize("part", PARTS)
@pytest.mark.builds("portable")
def test_links_with_nothing_but_a_port_and_libgcc(target, part, tmp_path):
    folders, names = PARTS[part]
    (tmp_path / "port.c").write_text("".join(f"void {name}(void) {{}}\n"
                                             for name in REQUIRED + names))
    assert all(built(target, [folder], ".o") for folder in CORE + folders)
    objects = built(target, [*CORE, "porting", *folders], ".o")
    (tmp_path / "objects").write_text("".join(f'"{path}"\n' for path in objects))
    host.check(*COMPILERS[target], "-ffreestanding", "-nostdlib", "-static", "-Wl,-e,display_of",
               "-Wl,--require-defined=display_of", "port.c", "@objects", "-lgcc", cwd=tmp_path)


@pytest.mark.packages("git")
def test_the_released_example_and_port_build_with_the_released_command(tmp_path):
    if host.run("git", "cat-file", "-e", RELEASE, cwd=ROOT).returncode:
        pytest.skip("this copy lacks the history that holds the release")
    host.check("git", "archive", "-o", tmp_path / "release.tar", RELEASE, "docs/porting.md",
               "tests/unit/support", cwd=ROOT)
    host.check("tar", "-xf", "release.tar", cwd=tmp_path)
    for folder in "kernel", "uapi":
        (tmp_path / folder).symlink_to(ROOT / folder)
    program, command = re.findall(r"^```.+?\n(.*?)^```$",
                                  (tmp_path / "docs/porting.md").read_text(), re.M | re.S)
    today = (ROOT / "docs/porting.md").read_text()
    assert program in today and command in today    # so test_manual runs them on today's port
    (tmp_path / "port-example.c").write_text(program)
    assert host.check("sh", "-ec", command, cwd=tmp_path,
                      timeout=host.BUILD_TIMEOUT_S) == "ff0000\n"


@pytest.mark.parametrize("target", COMPILERS)
@pytest.mark.builds("portable")
def test_the_stack_is_under_3_kib(target):
    graphs = built(target, ["kernel/**", "drivers/**", "sysfs", "porting/*"], ".ci")
    report = host.check(ROOT / "tools/stack-usage", *graphs, cwd=ROOT)
    for start in "kernel/fbdev/", r"drivers/: \w+_scan", "porting/library/: gauley_":
        assert int(re.search(rf"(\d+) bytes from {start}", report)[1]) < 3072
    assert re.search("drivers/: .*probe_drivers .*(gpu_add_head|bochs_add_card)", report)


@pytest.mark.parametrize("name, text, complaint", [
    ("kernel/pixel/tier.c", "void out(char *); static void a(void) { char b[2000]; out(b); }"
     "void (*p)(void) = a; void f(void) { char b[2000]; p(); out(b); }", "must stay under 3072"),
    ("new.c", "void out(char *); static void a(void) { char b[2000]; out(b); }"
     "struct s { void (*m)(void); } t = { .m = a };"
     "void f(struct s *ops) { char b[2000]; ops->m(); out(b); }", "must stay under 3072"),
    ("new.c", "void f(void (*p)(void)) { p(); }", "calls through a pointer"),
    ("new.c", "static void a(void) {} void (*p)(void) = a;", "what calls new.c:a"),
    ("new.c", "int f(int n) { return n ? f(n - 1) * f(n - 2) : 2; }", "recursion"),
    ("new.c", "void out(char *); void f(int n) { char b[n]; out(b); }", "no bound"),
], ids=["deep", "method", "pointer", "callback", "recursion", "unbounded"])
def test_the_stack_check_notices(name, text, complaint, tmp_path):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(text)
    host.check("gcc", "-c", "-fcallgraph-info=su", "-fdump-ipa-cgraph", name, cwd=tmp_path)
    result = host.run(ROOT / "tools/stack-usage", *tmp_path.glob("*.ci"), cwd=tmp_path)
    assert result.returncode and complaint in result.stderr.decode()


@pytest.fixture(scope="module")
def pack(tmp_path_factory):
    return ports.unpack(tmp_path_factory.mktemp("pack"))


@pytest.fixture(scope="module")
def example(pack):
    host.make(pack / "porting/example")
    return pack / "porting/example"


@pytest.mark.builds("subsystem")
def test_every_file_of_the_pack_compiles_with_the_pack_alone(pack):
    """The kit is for the host and the SMP example for riscv64. Their own tests build them."""
    sources = [path.relative_to(pack) for path in pack.rglob("*.c")
               if path.parent.name not in ("kit", "smp")]
    headers = host.check("gcc", "-print-file-name=include").strip()
    host.check("gcc", "-fsyntax-only", "-ffreestanding", "-nostdinc", f"-isystem{headers}", "-I.",
               "-DPIXEL_VECTORS=0", *sources, cwd=pack, timeout=host.BUILD_TIMEOUT_S)


@pytest.mark.builds("subsystem")
def test_the_links_of_the_packs_page_stay_in_the_pack(pack):
    targets = re.findall(r"\]\((.*?)\)", (pack / "docs/porting.md").read_text())
    assert targets and [name for name in targets if not (pack / "docs" / name).exists()] == []


def test_the_example_has_at_most_200_lines():
    assert sum(path.read_text().count("\n") for path in ROOT.glob("porting/example/*")) <= 200


@pytest.mark.parametrize("device", ["VGA", "bochs-display", "ramfb", "virtio-gpu-pci",
                                    "vmware-svga", "qxl-vga", "cirrus-vga"])
@pytest.mark.builds("subsystem")
def test_the_example_shows_the_card_converted(example, device, tmp_path):
    assert_shows_the_card_converted(example, device, tmp_path)


@pytest.mark.packages("git")
@pytest.mark.builds("subsystem")
def test_the_released_example_works_with_today_s_files(pack, tmp_path):
    if host.run("git", "cat-file", "-e", LATER_RELEASE, cwd=ROOT).returncode:
        pytest.skip("this copy lacks the history that holds the release")
    released = shutil.copytree(pack, tmp_path / "pack") / "porting/example"
    for name in "Makefile", "kernel.c", "linker.ld":
        (released / name).write_text(
            host.check("git", "show", f"{LATER_RELEASE}:porting/example/{name}", cwd=ROOT))
    host.make(released)
    assert_shows_the_card_converted(released, "virtio-gpu-pci", tmp_path)


@pytest.mark.builds("subsystem")
def test_the_example_says_when_there_is_no_display(example, tmp_path):
    with ports.booted("x86_64", example / "example.elf", tmp_path) as guest:
        assert guest.wait_log("example: .*\n")[0] == "example: no card is shown: error -19\n"


def assert_shows_the_card_converted(example, device, folder):
    with ports.booted("x86_64", example / "example.elf", folder, "-device", device) as guest:
        result = guest.wait_log("example: .*\n")[0]
        screen = guest.screen()
    assert int(re.search(r"converted (\d+) pixels", result)[1]) >= 640 * 480
    card = np.asarray(Image.open(example / "card.ppm")).astype(int)
    assert card[[60, 60, 420], [40, 600, 40]].tolist() == [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
    bits = np.array([5, 6, 5])
    stored = (card * (2 ** bits - 1) + 127) // 255
    assert_picture(screen, stored << (8 - bits) | stored >> (2 * bits - 8))
