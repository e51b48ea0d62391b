"""The make goals that a newcomer types, and installing with make, dpkg and pip."""

import contextlib
import hashlib
import json
import os
import shutil
import socket
import sys
from fnmatch import fnmatch

import numpy as np
import pytest
from PIL import Image

import host
from harness import BUILD, ROOT, TIMEOUT_S
from manual import blocks

pytestmark = pytest.mark.packages("git")
needs_pip = pytest.mark.packages("python3-pip")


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


@pytest.mark.packages("gdb")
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


def pip_install(env, source, **settings):
    """Install into a new environment, which takes Pillow and pytest from the system."""
    host.check(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", env)
    return host.run(env / "bin/python3", "-m", "pip", "install", "--no-index", "--no-deps",
                    "--no-cache-dir", "--ignore-installed", source, timeout=host.BUILD_TIMEOUT_S,
                    **settings)


def install_and_try(clone, parent, source, **settings):
    """Install, check the manual's example, and return the result of booting the ISO."""
    env = parent / "my env"
    result = pip_install(env, source, **settings)
    assert result.returncode == 0, result.stderr.decode()
    assert list(env.glob("lib/*/site-packages/gauley/py.typed"))
    assert_example_passes(clone, parent, env / "bin/python3", PYTHONPATH="")
    with out_of_sight(clone):
        return host.run(env / "bin/gauley", "run", "--boot", "bios", "echo", "up", cwd=parent,
                        GAULEY_IMAGES="")


@needs_pip
def test_wheel(clone, tmp_path):
    host.make(clone, "wheel")
    wheel, = clone.glob("build/gauley-*.whl")
    assert install_and_try(clone, tmp_path, wheel).stdout == b"up\n"


@needs_pip
def test_pip_builds_a_git_url_without_apt_or_sudo(clone, tmp_path, mock_path):
    """pip clones the repository into a directory with a blank in its name, and builds there."""
    for words in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]:
        host.check("git", "-c", "user.name=Test", "-c", "user.email=", *words, cwd=clone)
    path = mock_path(**dict.fromkeys(["apt_get", "sudo"], f'echo "$0" >> "{tmp_path}/called"'))
    (tmp_path / "my tmp").mkdir()
    by_bios = install_and_try(clone, tmp_path, f"git+{clone.as_uri()}",
                              PATH=f"{path}:{os.environ['PATH']}", TMPDIR=tmp_path / "my tmp")
    assert by_bios.stdout == b"up\n" and not (tmp_path / "called").exists()


def path_without(mock_path, *patterns):
    return mock_path(*(name for name in os.listdir("/usr/bin") if shutil.which(name)
                       and not any(fnmatch(name, pattern) for pattern in patterns)))


@needs_pip
def test_pip_builds_a_checkout_and_leaves_out_the_iso_without_grub(clone, tmp_path, mock_path):
    """Other distributions also have no compiler with the prefix x86_64-linux-gnu-."""
    path = path_without(mock_path, "grub-*", "x86_64-linux-gnu-gcc")
    by_bios = install_and_try(clone, tmp_path, clone, PATH=path)
    assert by_bios.returncode == 125 and b"gauley.iso is missing" in by_bios.stderr


@needs_pip
@pytest.mark.parametrize("hidden, settings, packages", [
    (["*gcc"], {}, "gcc musl-tools"),
    (["make"], {}, "make"),
    ([], {"BUSYBOX": "/bin/sh", "SPLEEN_DIR": "/none", "STB_DIR": "/none"},
     "busybox-static fonts-spleen libstb-dev"),
], ids=["compiler", "make", "contents"])
def test_pip_names_what_is_missing_in_one_line(clone, tmp_path, mock_path, hidden, settings,
                                               packages):
    result = pip_install(tmp_path / "env", clone, PATH=path_without(mock_path, *hidden), **settings)
    said = result.stderr.decode()
    assert result.returncode and "[1 lines of output]" in said, said
    assert f"apt-get install {packages}\n" in said


def test_the_source_archive_has_all_that_the_build_reads(clone, tmp_path):
    name = host.check(sys.executable, "-c", "import gauley_build, sys; "
                      "print(gauley_build.build_sdist(sys.argv[1]))", tmp_path, cwd=clone,
                      PYTHONPATH="tools/packaging").strip()
    host.check("tar", "-xf", name, cwd=tmp_path)
    tree = tmp_path / name.removesuffix(".tar.gz")
    assert "Name: gauley\n" in (tree / "PKG-INFO").read_text()
    shutil.copytree(clone / "build", tree / "build", symlinks=True)
    host.make(tree, "wheel")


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
