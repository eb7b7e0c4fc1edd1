import numpy as np
import pytest
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QImage, QPainter

from fracgui.ui.plotting import map_names
from fracgui.ui.plotting.map_drawing import MapDrawing
from fracgui.ui.plotting.painting import Screen
from fracgui.ui.widgets import theme
from tests.support.made_maps import grid, scene, well


def painted(made, side_px):
    (west, east), (_, north) = made.extent
    scale = side_px / (east - west)
    screen = Screen((scale, -scale), (-west * scale, north * scale), QRectF(0, 0, side_px, side_px))
    image = QImage(side_px, side_px, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        MapDrawing(made)(painter, screen)
    return image, screen


def test_an_uncertain_node_is_as_pale_in_the_dark_theme_as_in_the_light(qapp):
    error = np.where(np.arange(400) == 210, 0.2, 0.01)
    made = scene(grid((20, 20)), {"b_ani_sd": error, "p_value": 0.03}, ticks="none")
    x, y = made.layer.grid.bin_xy[210]
    colours = []
    for dark in (True, False):
        theme.apply_theme(dark)
        image, screen = painted(made, 400)
        colours.append(image.pixelColor(round(screen.pixel(0, x)), round(screen.pixel(1, y))))
    assert colours[0] == colours[1]
    assert colours[0].lightnessF() > 0.75


@pytest.mark.parametrize(("side_px", "named"), [(250, 0), (1000, 9)])
def test_wells_are_all_named_on_a_large_map_even_in_an_anomaly(qapp, monkeypatch, side_px, named):
    written = []
    monkeypatch.setattr(map_names, "draw_text", lambda _, at, text, *rest: written.append(text))
    corridor = np.tile(np.where(np.abs(np.arange(40) - 20) <= 6, 1, 0.05), 40)
    wells = [well(4 * n + 4, 20, name=f"WELL-{n}") for n in range(9)]
    painted(scene(grid((40, 40)), {"b_ani": corridor}, wells), side_px)
    assert len(written) == named
