"""The make goals that a newcomer types, package set-up, and the count that .ci/run gives."""

import contextlib
import hashlib
import json
import os
import re
import shutil
import socket
import sys

import numpy as np
import pytest
from PIL import Image

import host
from harness import BUILD, ROOT, TIMEOUT_S
from manual import blocks


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """Built from nothing, by the first command in the README."""
    tree = host.copy_sources(tmp_path_factory.mktemp("make") / "clone")
    if (BUILD / "packages").exists():       # so that the tests need no network
        shutil.copytree(BUILD / "packages", tree / "build/packages", symlinks=True)
    (tree / "tour.log").write_text(host.make(tree, "run"))
    return tree


def assert_shows_a_card(path):
    screen = np.asarray(Image.open(path))
    assert screen.shape == (800, 1280, 3)
    assert len(np.unique(screen[::8, ::8].reshape(-1, 3), axis=0)) > 8


@contextlib.contextmanager
def out_of_sight(clone):
    hidden = clone.rename(clone.with_name("hidden"))
    try:
        yield
    finally:
        hidden.rename(clone)


def assert_example_passes(clone, parent, python, **settings):
    """The test and the commands at the top of docs/python.md."""
    (_, test), (_, commands), *_ = blocks("docs/python.md")
    folder = parent / "project"
    folder.mkdir()
    (folder / "test_ui.py").write_text(test)
    with out_of_sight(clone):
        output = host.check("sh", "-ec", commands.replace("python3", '"$0"'), python, cwd=folder,
                            timeout=host.BUILD_TIMEOUT_S, GAULEY_IMAGES="", **settings)
    assert output.count("1 passed") == 2
    assert sorted(os.listdir(folder / "golden")) == ["home.png", "kitchen.png"]


def assert_works_alone(clone, prefix):
    with out_of_sight(clone):
        host.check(prefix / "bin/gauley", "run", "--boot", "bios", "--format", "rgb565",
                   "--screenshot", "card.png", "--", "fbctl", "card", cwd=prefix, GAULEY_IMAGES="")
    assert_shows_a_card(prefix / "card.png")
    (prefix / "card.png").unlink()
    host.check("gcc", "-fsyntax-only", "-xc", "-I", prefix / "include", "-", stdin=b"".join(
        b"#include <gauley/%s.h>\n" % name for name in (b"fb", b"fbdev", b"aicfb")))
    assert list(prefix.glob("share/man/man1/gauley.1*"))
    assert "Redistribution" in (prefix / "share/doc/gauley/fonts-spleen.copyright").read_text()


def test_run_without_a_terminal_gives_a_tour(clone):
    tour = (clone / "tour.log").read_text()
    assert "cat /sys/fbdev/fb0/mode\n3\n" in tour and "build/screen.png" in tour
    assert_shows_a_card(clone / "build/screen.png")


def test_run_in_a_terminal_gives_a_shell(clone):
    (clone / "build/screen.png").unlink(missing_ok=True)
    with host.Terminal("make", "run", cwd=clone) as terminal:
        terminal.expect("saves the screen to build/screen.png")
        terminal.expect(r"gauley:\S+# ")
        terminal.type("echo $((6 * 7))\r")
        terminal.expect(r"42[\s\S]*# ")
        terminal.type("false; exit\r")
        assert terminal.process.wait(TIMEOUT_S) == 0
    assert_shows_a_card(clone / "build/screen.png")


def test_a_second_build_does_nothing(clone):
    assert "build/" not in host.make(clone, "image")


def test_the_launcher_says_when_the_image_is_older_than_its_sources(clone):
    def complaint():
        return host.run(clone / "tools/gauley", "run", "true", GAULEY_IMAGES="").stderr.decode()

    (clone / "drivers/fb/notes.h").touch()      # nothing is built from it
    assert complaint() == "gauley: the image is older than drivers/fb/notes.h; run `make image`\n"
    host.make(clone, "image")
    assert complaint() == ""


def test_gdb_stops_in_the_kernel(clone):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    output = host.make(clone, "gdb", f"GDB_PORT={port}", "GDB_ARGS=-batch -ex backtrace")
    assert "#0  kernel_main" in output


def test_the_compilation_database(clone):
    host.make(clone, "compile_commands.json")
    entries = json.loads((clone / "compile_commands.json").read_text())
    assert {entry["file"].partition("/")[0] for entry in entries} >= {"kernel", "drivers", "tools"}


def test_install_and_uninstall(clone, tmp_path):
    place = (f"DESTDIR={tmp_path}/stage", "PREFIX=/opt/it's a pläce")
    host.make(clone, "install", *place)
    assert_works_alone(clone, tmp_path / "stage/opt/it's a pläce")
    host.make(clone, "uninstall", *place)
    assert all(path.is_dir() for path in tmp_path.rglob("*"))


def test_deb(clone, tmp_path):
    host.make(clone, "deb")
    package, = clone.glob("build/gauley_*.deb")
    depends = host.check("dpkg-deb", "--field", package, "Depends")
    assert {name.split()[0] for name in depends.split(",")} == {
        "python3", "python3-pil", "qemu-system-x86", "ovmf"}
    host.check("dpkg-deb", "--extract", package, tmp_path)
    assert_works_alone(clone, tmp_path / "usr")
    assert_example_passes(clone, tmp_path, sys.executable,
                          PYTHONPATH=tmp_path / "usr/lib/python3/dist-packages")


def test_wheel(clone, tmp_path):
    """In an environment of its own, which takes Pillow and pytest from the system."""
    host.make(clone, "wheel")
    wheel, = clone.glob("build/gauley-*.whl")
    host.check(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip",
               tmp_path / "env")
    host.check(tmp_path / "env/bin/python3", "-m", "pip", "install", "--no-index", "--no-deps",
               "--ignore-installed", wheel, timeout=host.BUILD_TIMEOUT_S)
    assert list(tmp_path.glob("env/lib/*/site-packages/gauley/py.typed"))
    assert_example_passes(clone, tmp_path, tmp_path / "env/bin/python3", PYTHONPATH="")
    with out_of_sight(clone):
        assert host.check(tmp_path / "env/bin/gauley", "run", "--boot", "bios", "echo", "up",
                          cwd=tmp_path, GAULEY_IMAGES="") == "up\n"


@pytest.fixture
def mock_path(tmp_path):
    """A PATH with only the given shell scripts and real programs."""
    def make_path(*real, **scripts):
        folder = tmp_path / "bin"
        folder.mkdir()
        for name in real:
            (folder / name).symlink_to(shutil.which(name))
        for name, body in scripts.items():
            (folder / name.replace("_", "-")).write_text(f"#!/bin/sh\n{body}\n")
            (folder / name.replace("_", "-")).chmod(0o755)
        return folder

    return make_path


DEBIAN = {"dpkg_query": "printf 'installed=gcc config-files=ovmf '; exit 1",
          "apt_get": 'echo "apt-get $*" >&2'}


def install_packages(path, *packages):
    result = host.run(ROOT / "tools/install-packages", *packages, PATH=path)
    return result.returncode, result.stdout.decode(), result.stderr.decode()


@pytest.mark.parametrize("user", [0, 1000])
def test_only_missing_packages_are_installed_and_named(mock_path, user):
    path = mock_path("env", **DEBIAN, id=f"echo {user}", sudo='echo sudo >&2; exec "$@"')
    assert install_packages(path, "gcc") == (0, "", "")
    status, said, ran = install_packages(path, "gcc", "ovmf", "gcc-doc")
    assert status == 0 and said.endswith(": ovmf gcc-doc\n")
    assert ran.endswith("--no-remove install --yes --no-install-recommends ovmf gcc-doc\n")
    assert ("sudo" in ran) == (user != 0)


def test_without_sudo_the_command_for_root_is_given(mock_path):
    status, said, ran = install_packages(mock_path(**DEBIAN, id="echo 1000"), "gcc", "ovmf")
    assert (status, ran) == (1, "") and said.endswith("apt-get install ovmf\n")


@pytest.fixture
def archive(tmp_path):
    """Settings for a real apt that knows one source, a folder, and has no package lists yet."""
    folder, index = tmp_path / "archive", ""
    folder.mkdir()
    for name, file in [("busybox-static", "usr/bin/busybox"), ("libstb-dev", "usr/include/stb/x.h"),
                       ("fonts-spleen", "usr/share/consolefonts/x")]:
        control = (f"Package: {name}\nSource: {name}-source (1:7)\nVersion: 1:7+b1\n"
                   "Architecture: all\nMaintainer: none\nDescription: none\n")
        for path, text in [("DEBIAN/control", control), (file, ""),
                           (f"usr/share/doc/{name}/copyright", f"notice of {name}")]:
            (tmp_path / name / path).parent.mkdir(0o755, parents=True)
            (tmp_path / name / path).write_text(text)
        host.check("dpkg-deb", "--build", tmp_path / name, folder / f"{name}.deb")
        data = (folder / f"{name}.deb").read_bytes()
        index += (f"{control}Filename: ./{name}.deb\nSize: {len(data)}\n"
                  f"SHA256: {hashlib.sha256(data).hexdigest()}\n\n")
    (folder / "Packages").write_text(index)
    (tmp_path / "apt").mkdir()
    (tmp_path / "apt/sources.list").write_text(f"deb [trusted=yes] copy:{folder} ./\n")
    (tmp_path / "apt.conf").write_text("".join(
        f'Dir::{name} "{tmp_path}/apt";\n' for name in ("Etc", "State", "Cache")))
    return {"APT_CONFIG": tmp_path / "apt.conf"}


def test_contents_are_unpacked_and_credited(clone, archive, mock_path, tmp_path):
    """On a machine that has every tool, none of the contents, and no way to become root."""
    path = mock_path(sudo="exit 1", id="echo 1000", dpkg_query=f"""
        case "$*" in *busybox* | *spleen* | *libstb*) exit 1 ;; esac
        exec {shutil.which("dpkg-query")} "$@" """)
    settings = archive | {"PATH": f"{path}:{os.environ['PATH']}"}
    build = tmp_path / "build"
    shutil.copytree(clone / "build", build, ignore=shutil.ignore_patterns("packages", "*.deb"))
    host.make(clone, "deb", "--assume-old=image", f"BUILD={build}", **settings)
    package, = build.glob("gauley_*.deb")
    sources = host.check("dpkg-deb", "--field", package, "Built-Using")
    for name in "busybox-static", "fonts-spleen", "libstb-dev":
        assert f"{name}-source (= 1:7)" in sources
        notice = build / f"deb/usr/share/doc/gauley/{name}.copyright"
        assert notice.read_text() == f"notice of {name}"
    assert "musl (= " in sources and "grub2 (= " in sources

    shutil.rmtree(tmp_path / "archive")
    host.make(clone, "clean", "compile_commands.json", "--assume-old=compile_commands.json",
              f"BUILD={build}", **settings)
    assert [path.name for path in build.iterdir()] == ["packages"]
    commands = host.make(clone, "--dry-run", "image", f"BUILD={build}", **settings)
    for used in ("busybox-static/usr/bin/busybox", "libstb-dev/usr/include/stb",
                 "fonts-spleen/usr/share/consolefonts"):
        assert f"{build}/packages/{used}" in commands


def test_a_failed_download_is_explained_and_leaves_nothing(archive, tmp_path):
    result = host.run(ROOT / "tools/unpack-packages", tmp_path / "out", "no-such-thing", **archive)
    assert result.returncode == 1 and b"Cannot download no-such-thing" in result.stdout
    assert not list((tmp_path / "out").iterdir())


def test_a_warning_stops_only_a_strict_build(clone):
    (clone / "warns.c").write_text("static int unused;\n")
    target = "build/guest/obj/warns.o"
    assert host.run("make", target, cwd=clone, WERROR="yes").returncode != 0
    result = host.run("make", target, cwd=clone, WERROR="")
    assert result.returncode == 0 and b"warning" in result.stderr


def test_only_the_chosen_processors_packages_are_installed(mock_path):
    path = mock_path("make", "env", "nproc", id="echo 0", dpkg_query="exit 1", apt_get="exit 1")

    def asked_for(*words, **settings):
        return host.run("make", "run", *words, cwd=ROOT, PATH=path, **settings).stderr.decode()

    assert not re.search("riscv|arm64|aarch64|qemu-system-(arm|misc)", asked_for())
    assert {"gcc-aarch64-linux-gnu", "qemu-system-arm"} <= set(asked_for("ARCH=aarch64").split())
    assert {"gcc-riscv64-linux-gnu", "qemu-system-misc"} <= set(asked_for("ARCH=riscv64").split())
    assert "qemu-system-x86" in asked_for(ARCH="arm")       # as a board's SDK exports it
    refusal = asked_for("ARCH=arm")
    assert refusal.count("\n") == 1 and "choose x86_64, riscv64 or arm64" in refusal


def test_elsewhere_the_packages_are_listed(mock_path):
    status, said, _ = install_packages(mock_path(), "gcc", "ovmf")
    assert status == 0 and said.endswith(" gcc ovmf\n")


@pytest.mark.parametrize("goal", ["run", "test"])
def test_packages_come_before_any_tool_is_needed(mock_path, goal):
    path = mock_path("make", "env", "nproc", id="echo 0", dpkg_query="exit 1", apt_get="exit 1")
    result = host.run("make", goal, cwd=ROOT, PATH=path)
    assert result.returncode != 0 and b"not found" not in result.stderr
    assert {b"gcc", b"python3", b"qemu-system-x86"} <= set(result.stderr.split())


GOOD = "[ RUN      ] a\n[       OK ] a\nPASS fuzz_elf\n5 passed, 1 skipped in 1.0s\n"
BAD = ("[ RUN      ] a\n[  FAILED  ] a\n[  FAILED  ] 1 test(s), listed below:\n[  FAILED  ] a\n"
       "FAIL fuzz_elf\n2 failed, 5 passed, 1 error in 1.0s\n")


@pytest.mark.parametrize("output, test_status, lint_status, verdict", [
    (GOOD, 0, 0, "22 passed, 0 failed"),
    (GOOD, 0, 2, "21 passed, 1 failed"),
    (BAD, 2, 0, "16 passed, 15 failed"),
    ("cc: error", 2, 0, "1 passed, 3 failed"),
], ids=["good", "lint", "tests", "build"])
def test_ci_counts(mock_path, tmp_path, output, test_status, lint_status, verdict):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    path = mock_path(make=f'[ "$2" = lint ] && exit {lint_status}; [ "$WERROR" = yes ] && '
                     f'echo "$OUT"; exit {test_status}')
    result = host.run(tmp_path / ".ci/run", PATH=f"{path}:/usr/bin:/bin", OUT=output)
    assert result.stdout.decode().splitlines()[-1] == verdict
    assert (result.returncode == 0) == verdict.endswith(" 0 failed")
