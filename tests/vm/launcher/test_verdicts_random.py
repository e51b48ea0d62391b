"""Seeded random UIs, each tested once as it is and once with one planted fault.

GAULEY_ROUNDS=N tries more of them.
"""

import os
import random

import pytest

import gauley
from acting import act, golden

pytestmark = pytest.mark.usefixtures("folder")

ROUNDS = int(os.environ.get("GAULEY_ROUNDS", 24))
SCREENS = ["blue", "green", "white"]    # and red, which no test expects
# On the real clock, a loaded host stretches every delay. These leave room for that.
LONGEST_MS = {"virtual": {"start": 6000, "reaction": 5000, "flash": 200},
              "real": {"start": 700, "reaction": 700, "flash": 40}}
# What the program does about one input instead of showing the next screen, which is `{right}`.
FAULTS = {
    "wrong screen": "{pause} red",
    "no reaction": "",
    "flash": "{pause} {right} {flash} red",
    "crash": "{pause} raise={signal}",
    "crash after drawing": "{pause} {right} {flash} raise={signal}",
    "crash of a thread": "{pause} {right} thread=2 {flash} raise={signal}",
    "crash of a child": "{pause} {right} child=2 {flash} raise={signal}",
    "bad status": "{pause} {right} {flash} exit=1",
    "deadlock": "{pause} {right} deadlock",
    "endless loop": "{pause} spin",
    "input closed": "{pause} {right} close deadlock"}


def generate(seed, clock, fault):
    """Returns the actor's script, and the screen to expect after each input."""
    rng, longest = random.Random(seed), LONGEST_MS[clock]

    def delay(kind):
        return f"{rng.choice(['sleep', 'sleep', 'watch-clock'])}={rng.randint(0, longest[kind])}"

    period_ms = rng.choice([0, 0, 5, 33])
    screens = [SCREENS[index % len(SCREENS)] for index in range(rng.randint(2, 4))]
    script = [delay("start"), screens[0], *rng.sample([delay("start"), "open"], 2)]
    faulty_step = rng.randrange(1, len(screens))
    for step, right in enumerate(screens[1:], 1):
        sound = rng.choice(["{pause} {right}", "{pause} red {flash} {right}"])
        reaction = FAULTS[fault] if fault and step == faulty_step else sound
        script += [f"release={period_ms}",
                   reaction.format(right=right, pause=delay("reaction"), flash=delay("flash"),
                                   signal=rng.choice([4, 6, 7, 8, 11]))]
    # The last input changes nothing, so only the rule that input must be read can check it.
    return " ".join([*script, f"serve={period_ms}"]), screens + screens[-1:]


def operate(seed, clock, fault):
    script, screens = generate(seed, clock, fault)
    rng = random.Random(seed)
    print(script)
    with act(script, clock, quiet=True) as ui:
        ui.expect(golden(screens[0]))
        for screen in screens[1:]:
            ui.tap(1, 1) if rng.random() < 0.5 else ui.key("enter")
            # A fault must not pass however long the test waits, but waiting long would be slow.
            ui.expect(golden(screen), timeout=3 if fault else 60)


@pytest.mark.parametrize("clock, seed", [*(("virtual", seed) for seed in range(ROUNDS)),
                                         *(("real", seed) for seed in range(0, ROUNDS, 5))])
def test_the_sound_ui_passes_and_the_faulty_one_fails(clock, seed):
    operate(seed, clock, None)
    with pytest.raises((gauley.CheckFailed, gauley.TimedOut)):
        operate(seed, clock, list(FAULTS)[seed % len(FAULTS)])
