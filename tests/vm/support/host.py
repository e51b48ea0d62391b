"""Run commands on the host as a user would: in a copy of the tree, in a pipe or in a terminal."""

import os
import re
import select
import shutil
import subprocess
import time

from harness import BUILD, ROOT, TIMEOUT_S

GAULEY = ROOT / "tools/gauley"
BUILD_TIMEOUT_S = 900


def environment(**settings):
    """The environment without a desktop, and without the variables of the calling make."""
    dropped = ("MAKE", "MFLAGS", "DISPLAY", "WAYLAND_DISPLAY", "ARGS", "PYTEST",
               "GAULEY_TEST_TIER")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
    return kept | {name: str(value) for name, value in settings.items()}


def run(*argv, cwd=None, stdin=b"", timeout=TIMEOUT_S, **settings):
    return subprocess.run(argv, cwd=cwd, input=stdin, capture_output=True, timeout=timeout,
                          env=environment(**settings))


def check(*argv, **options):
    """Run a command that must succeed, and return its output as text."""
    result = run(*argv, **options)
    output = result.stdout.decode(errors="replace")
    assert result.returncode == 0, f"{argv}: {output}{result.stderr.decode(errors='replace')}"
    return output


def make(tree, *arguments, **settings):
    return check("make", *arguments, cwd=tree, timeout=BUILD_TIMEOUT_S, GAULEY_IMAGES="",
                 **settings)


def copy_sources(target):
    """Copy the tracked files, with uncommitted changes. Outside git, copy the whole tree."""
    if not (ROOT / ".git").exists():
        shutil.copytree(ROOT, target, ignore=shutil.ignore_patterns("build", "__pycache__"))
        return target
    for name in check("git", "ls-files", "-z", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, target / name)
    return target


def copy_built_tree(target):
    """Make a copy in which `make image` has nothing to do."""
    shutil.copytree(ROOT, target, ignore=shutil.ignore_patterns(".git", "build", "__pycache__"))
    others = ("unit", "fuzz", "coverage", "lint", "bench", "ubsan", "failures", "deb", "wheel",
              "pytest", "riscv64", "arm64")
    shutil.copytree(BUILD, target / "build", symlinks=True,
                    ignore=lambda folder, _: others if BUILD.samefile(folder) else ())
    return target


class Terminal:
    """A command whose controlling terminal is a pseudo-terminal."""

    def __init__(self, *argv, cwd=None, **settings):
        self._master, self.device = os.openpty()
        self._unread = b""
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *argv], cwd=cwd, env=environment(**settings),
            stdin=self.device, stdout=self.device, stderr=self.device)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        os.close(self._master)      # hangs up on whatever still runs
        os.close(self.device)
        self.process.wait(TIMEOUT_S)

    def type(self, keys):
        os.write(self._master, keys.encode())

    def expect(self, pattern):
        deadline = time.monotonic() + TIMEOUT_S
        while not (match := re.search(pattern.encode(), self._unread)):
            ready, _, _ = select.select([self._master], [], [], max(deadline - time.monotonic(), 0))
            assert ready and time.monotonic() < deadline, f"no {pattern!r} in {self._unread}"
            self._unread += os.read(self._master, 4096)
        self._unread = self._unread[match.end():]
        return match
