"""Run tests/vm/guest/actor.c, a UI that does what its arguments say, and check its colour."""

import re

import pytest
from PIL import Image

from launching import gauley, picture, start
from target import ARCH, BUILD

ACTOR = str(BUILD / "guest/tests/actor")
PANEL = "64x64,touch=on"
COLOURS = {"red": 0xff0000, "green": 0x00ff00, "blue": 0x0000ff, "white": 0xffffff}

on_both_clocks = pytest.mark.parametrize("clock", ["real", "virtual"])


def steps(script):
    """The actor's arguments. The name of a colour is a step that fills the screen with it."""
    return [f"fill={COLOURS[step]}" if step in COLOURS else step for step in script.split()]


def act(script, clock="virtual", actor=ACTOR, **options):
    """Start the actor from Python."""
    return start(actor, *steps(script), panel=PANEL, clock=clock, **options)


def run(script, options="", clock="virtual", actor=ACTOR, **settings):
    """Run the actor from the command line."""
    return gauley("run", "--arch", ARCH, "--panel", PANEL, "--clock", clock, *options.split(), "--",
                  actor, *steps(script), **settings)


def golden(colour):
    Image.new("RGB", (64, 64), f"#{COLOURS[colour]:06x}").save(f"{colour}.png")
    return f"{colour}.png"


def colour_of(path):
    """The name of the colour that fills an image, or None."""
    pixels = picture(path)
    value = int.from_bytes(pixels[0, 0].tobytes(), "big")
    names = [name for name, colour in COLOURS.items() if colour == value]
    return names[0] if names and (pixels == pixels[0, 0]).all() else None


def saved_screen(report):
    """The colour of the screenshot that a report names."""
    return colour_of(re.search(r"the screen is saved in (.*)", report)[1])
