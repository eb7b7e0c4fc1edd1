import pytest

from fracgui.errors import InputError
from fracgui.formats.crs import crs_warning
from fracgui.survey.grid import BinGrid


def grid(unit):
    return BinGrid(range(2), range(2), (3.0, 56.0), (0, 0.01), (0.01, 0), unit)


@pytest.mark.parametrize(("unit", "crs"), [("m", "4326"), ("ft", "4267"), ("deg", "32631")])
def test_degrees_never_label_lengths_nor_lengths_degrees(unit, crs):
    with pytest.raises(InputError, match=f"EPSG:{crs}.*degrees"):
        crs_warning(crs, grid(unit))


def test_degrees_label_degrees():
    assert crs_warning("4326", grid("deg")) == ""
