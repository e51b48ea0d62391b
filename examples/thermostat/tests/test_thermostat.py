"""Each test gets a freshly booted board from the `ui` fixture in conftest.py."""

import pytest

SENSOR = "/sys/class/hwmon/hwmon0/temp1_input"
BRIGHTNESS = "/sys/class/backlight/backlight/brightness"
BELOW_THE_CLOCK = (0, 44, 320, 196)


def test_the_home_screen(ui):
    ui.expect("golden/home.png")


def test_the_clock_follows_the_time_of_day(ui):
    ui.wait(5 * 60 + 1)
    ui.expect("golden/clock-07-35.png", area=(0, 0, 100, 40), timeout=0)


@pytest.mark.parametrize("reading, golden", [
    ("19499", "home"), ("19500", "warm-enough"), ("-4600", "frost"), ("", "sensor-fault")])
def test_the_room_temperature(ui, reading, golden):
    ui.write(SENSOR, f"{reading}\n")
    ui.expect(f"golden/{golden}.png")


def test_a_new_target_reaches_the_backend(ui, backend):
    ui.turn(2)
    ui.expect("golden/set-22.png")
    assert backend.targets == []
    ui.key("enter")
    ui.wait_for("the target is 22")
    ui.expect("golden/target-22.png")
    assert backend.targets == [22]


@pytest.mark.parametrize("steps, golden", [(9, "set-25"), (-9, "set-15")])
def test_the_setting_stops_at_its_limits(ui, steps, golden):
    ui.turn(steps)
    ui.expect(f"golden/{golden}.png")


def test_back_drops_the_setting(ui, backend):
    ui.turn(2)
    ui.key("back")
    ui.key("enter")
    ui.expect("golden/home.png")
    assert backend.targets == []


def test_it_goes_offline_and_recovers(ui, backend):
    ui.expect("golden/home.png")
    backend.status = 503
    ui.wait(11)
    ui.expect("golden/offline.png")
    backend.status, backend.outside = 200, -12
    ui.wait(11)
    ui.expect("golden/cold-outside.png")


def test_it_dims_when_left_alone(ui):
    ui.wait(28)
    assert ui.read(BRIGHTNESS) == b"255\n"
    ui.wait(4)
    assert ui.read(BRIGHTNESS) == b"25\n"


def test_the_first_turn_only_wakes_it(ui):
    ui.wait(60)
    ui.turn(3)
    ui.expect("golden/set-22-body.png", area=BELOW_THE_CLOCK)
    assert ui.read(BRIGHTNESS) == b"255\n"
