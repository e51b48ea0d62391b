"""Settling, input, ignored areas and recordings, from the command line: docs/input.md."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from gauley.options import keys
from harness import assert_picture
from launching import (FLICKER, LISTENER, PAINT, PAINTED, TOUCH_PANEL, assert_one_line, gauley,
                       picture, run_out_of_time)

pytestmark = pytest.mark.usefixtures("folder")

CLOCKS = ["real", "virtual"]
EV_KEY, EV_ABS, ABS_X, ABS_Y, BTN_TOUCH = 1, 3, 0, 1, 330


def run(options, *arguments):
    return gauley("run", *options.split(), *arguments)


def succeeds(options, *arguments):
    result = run(options, *arguments)
    assert (result.returncode, result.stderr) == (0, b"")
    return result.stdout.decode()


def story(output):
    """What the listener heard: each key's number, negative when released, and the finger."""
    heard, at = [], {}
    for line in output.splitlines():
        kind, code, value = map(int, line.split())
        if kind == EV_ABS and code in (ABS_X, ABS_Y):
            at[code] = value
        elif kind == EV_KEY and code != BTN_TOUCH:
            heard.append(code if value else -code)
        elif kind == EV_KEY:
            heard.append("down" if value else "up")
        elif kind == 0 and heard and heard[-1] in ("down", "up"):
            heard.append((at[ABS_X], at[ABS_Y]))
    return heard


@pytest.mark.parametrize("clock, delay_ms", [("real", 30), ("virtual", 500)])
def test_a_slow_program_gets_all_input_in_order(clock, delay_ms):
    output = succeeds(f"--panel {TOUCH_PANEL} --clock {clock} --tap 5,6 --key Ctrl+C "
                      "--swipe 10,20,159,119 --type -A --tap 5,6 --type -- --key ENTER",
                      LISTENER, str(delay_ms))
    tap = ["down", (5, 6), "up", (5, 6)]
    assert story(output) == [*tap, 29, 46, -46, -29, "down", (10, 20), "up", (159, 119), 12, -12,
                             42, 30, -30, -42, *tap, 12, -12, 12, -12, 28, -28]


def test_a_program_that_works_for_long_has_not_stopped_reading():
    assert story(succeeds("--mode 64x64 --clock virtual --key a", LISTENER, "8000", "busy")) == [
        30, -30]


def test_text_arrives_as_text():
    text = "".join(map(chr, range(32, 127))) * 3
    result = run("--mode 160x120", "--type", f"{text}\r\n", "sh", "-c",
                 f"{PAINT}; head -1 /dev/tty")
    assert (result.returncode, result.stdout.decode()) == (0, f"{text}\n")


def test_every_key_arrives():
    """test_encoder.py compares the names and numbers with Linux's."""
    options = [f"--key=KEY_{name.upper()}" for name in keys.CODES if name != "esc"]
    heard = story(succeeds("--mode 64x64 --clock virtual", *options, LISTENER, "0"))
    assert heard[::2] == list(keys.CODES.values())[1:]


def test_input_that_comes_too_late_fails_the_run():
    result = run("--clock virtual --mode 64x64 --key esc --key f1", LISTENER, "0")
    assert (result.returncode, result.stderr) == (
        1, b"gauley: the command ended before the key f1\n")
    assert succeeds("--clock virtual --mode 64x64 --key f1 --key esc", LISTENER, "0")


@pytest.mark.parametrize("options, words", [
    ("--type a\x1bbc", "the command ended during the text"),
    ("--after 0.5 --type abcdefgh", "--after came during the text"),
    ("--after 0.5 --swipe 0,0,9,9", "--after came during the swipe")])
def test_input_that_is_cut_short_fails_the_run(options, words):
    result = run(f"--clock virtual --panel {TOUCH_PANEL} {options}", LISTENER, "50")
    assert result.returncode == 1 and words in result.stderr.decode()


def test_the_last_character_may_end_the_command():
    assert story(succeeds("--clock virtual --mode 64x64 --type a\x1b", LISTENER, "50")) == [
        30, -30, 1]


def test_after_with_input_sets_the_time_of_the_picture():
    line = f"{LISTENER} 0 & sleep 599; {PAINT}; sleep 2; fbctl card"
    succeeds("--clock virtual --mode 160x120 --key a --after 600 --screenshot a.png", "--add",
             LISTENER, "sh", "-c", line)
    assert_picture(picture("a.png"), PAINTED)


@pytest.mark.parametrize("clock", CLOCKS)
def test_settling_waits_for_the_first_drawing(clock):
    succeeds(f"--clock {clock} --mode 160x120 --settle --screenshot a.png", "sh", "-c",
             f"sleep 1; {PAINT}; sleep 1000")
    assert_picture(picture("a.png"), PAINTED)


def test_settling_outlasts_pauses_and_comes_when_all_is_still():
    steps = "for step in 1 2 3 4 5; do head -c 8 /dev/urandom > /dev/fb0; sleep 0.25; done"
    succeeds("--clock virtual --mode 160x120 --settle --screenshot a.png", "sh", "-c",
             f"{steps}; {PAINT}; sleep 0.45; fbctl card; sleep 1000")
    assert_picture(picture("a.png"), PAINTED)


def test_a_busy_guest_settles_only_after_two_seconds():
    output = succeeds("--mode 64x64 --settle", "sh", "-c",
                      "cat /proc/uptime; echo > /dev/fb0; (while :; do :; done) & "
                      "while sleep 0.1; do cat /proc/uptime; done")
    assert float(output.split()[-2]) - float(output.split()[0]) >= 1


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_screen_that_never_settles_names_the_area_to_ignore(clock):
    options = f"--clock {clock} --mode 160x120 --settle"
    assert_one_line(run_out_of_time(options, PAINT, FLICKER), 124, "--ignore 0,0,2,1")
    Image.fromarray(PAINTED).save("golden.png")
    succeeds(f"{options} --ignore 0,0,2,1 --expect golden.png", "sh", "-c", f"{PAINT}; {FLICKER}")


def test_a_timeout_says_why_a_busy_program_never_reaches_after():
    result = run_out_of_time("--clock virtual --after 1", PAINT, "while :; do :; done")
    assert_one_line(result, 124, "stands still", "--clock real")


def test_what_lies_beside_an_ignored_area_counts():
    Image.fromarray(PAINTED).save("golden.png")
    assert_one_line(run("--mode 160x120 --ignore 0,0,1,1 --ignore 2,0,9,9 --expect golden.png",
                        "sh", "-c", f"{PAINT}; head -c 16 /dev/zero > /dev/fb0"),
                    1, "1 pixel differs")


def frames_of(path):
    with Image.open(path) as image:
        return [(np.asarray(frame.convert("RGB")), frame.info["duration"])
                for frame in ImageSequence.Iterator(image)]


def shown_for_ms(frames, colour):
    return sum(duration for frame, duration in frames if (frame[:120, :160] == colour).all())


@pytest.mark.parametrize("name", ["run.gif", "run.PNG"])
def test_a_recording_has_the_pictures_and_their_times(name):
    """The last wait is longer than either format's longest delay."""
    succeeds(f"--clock virtual --mode 160x120 --record {name} --screenshot end.png", "sh", "-c",
             f"sleep 1; {PAINT}; sleep 2; fbctl mode 320x200; {PAINT.replace('abc', 'xyz')}; "
             "sleep 700")
    frames = frames_of(name)
    assert [shown_for_ms(frames, colour) for colour in (0, PAINTED[0, 0])] == pytest.approx(
        [1000, 2000], abs=50)
    assert sum(duration for _, duration in frames) == pytest.approx(703_000, abs=50)
    assert_picture(frames[-1][0], picture("end.png"))


def test_a_gif_keeps_256_colours_exact():
    Path("greys").write_bytes(bytes(range(256)) * 16)
    succeeds("--panel 64x64,format=grey8 --add greys --record a.gif --screenshot a.png", "sh", "-c",
             "cat greys > /dev/fb0")
    assert_picture(frames_of("a.gif")[-1][0], picture("a.png"))


def test_the_console_draws_on_the_virtual_clock():
    succeeds("--clock virtual --tty --mode 320x200 --type x --key enter --screenshot a.png", "sh",
             "-c", r"read key; [ $key = x ] && printf '\033[42m\033[2J'")
    assert picture("a.png")[100, 160].tolist() == [0, 170, 0]


def test_a_recording_in_real_time_survives_a_timeout():
    result = run_out_of_time("--panel 157x120 --record run.png", "true", FLICKER)
    frames = frames_of("run.png")
    assert result.returncode == 124 and frames[0][0].shape == (120, 157, 3)
    assert len(frames) > 3 and min(duration for _, duration in frames) >= 1000 / 30


@pytest.mark.parametrize("arguments, status, words", [
    ("--tap 1,2", 2, ["touch=on"]),
    ("--panel 160x120 --swipe 1,2,3,4", 2, ["touch=on"]),
    (f"--panel {TOUCH_PANEL} --tap 160,0", 2, ["160x120", "159,119"]),
    (f"--panel {TOUCH_PANEL} --rotate cw --swipe 0,0,130,5", 2, ["120x160"]),
    (f"--panel {TOUCH_PANEL} --tap -1,5", 2, ["off the screen"]),
    ("--tap 5", 2, ["120,80"]),
    ("--key entre", 2, ["entre", "enter"]),
    ("--type café", 2, ["é", "U+00E9"]),
    ("--ignore 1,2,0,4", 2, ["empty"]),
    ("--panel 160x120 --ignore 160,0,5,5", 2, ["160x120"]),
    ("--key=--", 2, ["--key"]),
    ("--record a.png --screenshot ./a.png", 125, ["overwrite"]),
    ("--clock fast", 2, ["virtual"]),
    ("--record run.mp4", 2, [".gif"]),
    ("--record no/run.gif", 125, ["make the directory no"]),
    ("--device none --settle", 125, ["--device"]),
])
def test_a_mistake_gets_one_line_before_a_machine_starts(arguments, status, words):
    assert_one_line(gauley("run", *arguments.split(), PATH="/nowhere"), status, *words)
