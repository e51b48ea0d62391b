"""--graceful: how the program's end is judged. test_manual.py runs the recipe for coverage."""

import pytest

import gauley as package
from acting import ACTOR, PANEL, colour_of, on_both_clocks
from launching import gauley, start

pytestmark = pytest.mark.usefixtures("folder")


def script(handler):
    return f"trap '{handler}' TERM; {ACTOR} fill=255; while :; do sleep 1 & wait; done"


def run(command, *options, clock="virtual"):
    return gauley("run", "--panel", PANEL, "--clock", clock, "--settle", "--graceful", "--add",
                  ACTOR, *options, "--", "sh", "-c", command)


@on_both_clocks
def test_the_program_saves_its_files_after_the_screenshot(folder, clock):
    result = run(script(f"{ACTOR} fill=0; sleep 0.5; echo saved > file; exit 0"),
                 "--share", ".", "--screenshot", "last.png", clock=clock)
    assert (result.returncode, result.stderr) == (0, b"")
    assert (folder / "file").read_text() == "saved\n" and colour_of("last.png") == "blue"


@pytest.mark.parametrize("command, status, words", [
    (f"exec {ACTOR} fill=255 deadlock", 0, "no handler for SIGTERM"),
    (script("exit 143"), 0, ""),
    (script("exit 3"), 3, "in answer to the SIGTERM"),
    (script(f"exec {ACTOR} poke=8"), 139, "SIGSEGV"),
    (script(f"{ACTOR} poke=8; exit 0"), 1, "SIGSEGV"),
    (f"trap '' TERM; exec {ACTOR} fill=255 deadlock", 1, "did not exit within 10 s of SIGTERM")],
    ids=["no handler", "143", "3", "crash", "child's crash", "ignored"])
def test_its_end_is_judged(command, status, words):
    result = run(command)
    assert result.returncode == status and words in result.stderr.decode(), result.stderr

    ui = start("sh", "-c", command, panel=PANEL, clock="virtual", add=ACTOR, graceful=True)
    ui.settle()
    if status:
        with pytest.raises(package.CheckFailed, match=words):
            ui.close()
    ui.close()


def test_a_daemon_gets_it_and_a_mock_outlives_the_program(folder):
    daemon = ("trap 'echo bye > /tmp/pipe; cat /tmp/pipe > file; exit' TERM; "
              "while :; do sleep 1; done")
    with pytest.raises(KeyError):   # a test that fails keeps its coverage too
        with start("sh", "-c", f'mkfifo /tmp/pipe; setsid sh -c "{daemon}" &', share=".",
                   clock="virtual", graceful=True) as ui:
            ui.spawn(["sh", "-c", "read word < /tmp/pipe; echo $word too > /tmp/pipe"])
            raise KeyError
    assert (folder / "file").read_text() == "bye too\n"
