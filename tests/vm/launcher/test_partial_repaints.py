"""demo-touch paints only the rows that change, which must give the image of a full repaint."""

import pytest
from PIL import ImageChops

from launching import start

LIGHTS_TAB, HEATING_TAB = (408, 30), (296, 30)
KITCHEN, WARMER, COOLER = (86, 128), (384, 109), (384, 211)


def is_same(first, second):
    return not ImageChops.difference(first, second).getbbox()


@pytest.mark.parametrize("name", ["xrgb8888", "rgb565", "rgb332", "mono01", "nv12"])
def test_undoing_each_tap_restores_the_first_frame(name):
    with start("demo-touch", panel=f"480x272,format={name},touch=on", clock="virtual") as ui:
        ui.settle()
        first = ui.screenshot()
        for point in (WARMER, LIGHTS_TAB, KITCHEN, KITCHEN, HEATING_TAB, COOLER):
            ui.tap(*point)
            ui.settle()
            assert is_same(ui.screenshot(), first) == (point == COOLER)
