"""Seeded random UIs, each tested once as it is and once with one planted fault.

GAULEY_ROUNDS=N tries more of them.
"""

import os
import random

import pytest

import gauley
from acting import act, golden

pytestmark = pytest.mark.usefixtures("folder")

ROUNDS = int(os.environ.get("GAULEY_ROUNDS", 22))
SCREENS = ["blue", "green", "white"]    # and red, which no test expects
# On the real clock, a loaded host stretches every delay. These leave room for that.
LONGEST_MS = {"virtual": {"start": 6000, "reaction": 5000, "flash": 200},
              "real": {"start": 700, "reaction": 700, "flash": 40}}
# What the program does about one input instead of showing the next screen, which is `{right}`, and
# what the test's failure must then say.
FAULTS = {
    "wrong screen": ("{pause} red", "pixels differ"),
    "no reaction": ("", "pixels differ"),
    "flash": ("{pause} {right} {flash} red", "pixels differ"),
    "crash": ("{pause} raise={signal}", "status 1[34]"),
    "crash after drawing": ("{pause} {right} {flash} raise={signal}", "status 1[34]"),
    "crash of a thread": ("{pause} {right} thread=2 {flash} raise={signal}", "status 1[34]"),
    "crash of a child": ("{pause} {right} child=2 {flash} raise={signal}", "has died of SIG"),
    "bad status": ("{pause} {right} {flash} exit=1", "status 1$"),
    "deadlock": ("{pause} {right} deadlock", "never read"),
    "endless loop": ("{pause} spin", "timed out"),
    "input closed": ("{pause} {right} close deadlock", "never read")}
# A fault must not pass however long the test waits, but waiting long for these would be slow.
FOUND_BY_TIMEOUT = ("wrong screen", "no reaction", "flash", "endless loop")


def generate(seed, clock, fault):
    """Returns the actor's script, the screen to expect after each input, and the faulty step."""
    rng, longest = random.Random(seed), LONGEST_MS[clock]

    def delay(kind):
        return f"{rng.choice(['sleep', 'sleep', 'watch-clock'])}={rng.randint(0, longest[kind])}"

    period_ms = rng.choice([0, 0, 5, 33])
    screens = [SCREENS[index % len(SCREENS)] for index in range(rng.randint(2, 4))]
    script = [delay("start"), screens[0], *rng.sample([delay("start"), "open"], 2)]
    faulty_step = rng.randrange(1, len(screens))
    for step, right in enumerate(screens[1:], 1):
        sound = rng.choice(["{pause} {right}", "{pause} red {flash} {right}"])
        reaction = FAULTS[fault][0] if fault and step == faulty_step else sound
        script += [f"release={period_ms}",
                   reaction.format(right=right, pause=delay("reaction"), flash=delay("flash"),
                                   signal=rng.choice([4, 6, 7, 8, 11]))]
    # The last input changes nothing, so only the rule that input must be read can check it.
    return " ".join([*script, f"serve={period_ms}"]), screens + screens[-1:], faulty_step


def operate(seed, clock, fault):
    script, screens, faulty_step = generate(seed, clock, fault)
    rng = random.Random(seed)
    print(script)
    with act(script, clock, quiet=True) as ui:
        for step, screen in enumerate(screens):
            if step:
                ui.tap(1, 1) if rng.random() < 0.5 else ui.key("enter")
            is_short = fault in FOUND_BY_TIMEOUT and step == faulty_step
            ui.expect(golden(screen), timeout=3 if is_short else 60)


@pytest.mark.parametrize("clock, seed", [*(("virtual", seed) for seed in range(ROUNDS)),
                                         *(("real", seed) for seed in range(0, ROUNDS, 5))])
def test_the_sound_ui_passes_and_the_faulty_one_fails(clock, seed):
    fault = list(FAULTS)[seed % len(FAULTS)]
    operate(seed, clock, None)
    with pytest.raises(gauley.CheckFailed, match=FAULTS[fault][1]):
        operate(seed, clock, fault)
