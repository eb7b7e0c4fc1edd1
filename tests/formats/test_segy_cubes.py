import numpy as np
import pytest
import segyio

from fracgui.formats.segy_cubes import Cube, UnfinishedCubes
from fracgui.survey.grid import BinGrid
from fracgui.survey.traces import TimeAxis


@pytest.mark.parametrize(
    ("unit", "x", "stored", "scalar", "kind", "system"),
    [
        ("m", 512_000.25, 51_200_025, -100, 1, 1),
        ("m", 39_512_000.5, 395_120_005, -10, 1, 1),  # with the zone in front
        ("ft", 2_100_000.0, 210_000_000, -100, 1, 2),
        ("deg", -101.5, -36_540_000, -100, 2, 1),  # seconds of arc
        ("bin", 7.0, 0, -100, 1, 1),
    ],
)
def test_tiles_land_in_place_with_coordinates_in_the_surveys_unit(
    tmp_path, unit, x, stored, scalar, kind, system
):
    grid = BinGrid(range(5, 7), range(1, 4), (x, 40.0), (0, 0.01), (0.01, 0), unit)
    cubes = UnfinishedCubes(tmp_path, "key", [Cube("a", [], -1)], grid, TimeAxis(0, 4, 2))
    with cubes.filling():
        for traces in (np.array([2, 5]), np.array([0, 1, 3, 4])):
            cubes.write_tile(traces, {"a": np.c_[traces, traces * np.nan]})
    with segyio.open(*cubes.publish([])) as file:
        assert file.iline[6].tolist() == [[3, -1], [4, -1], [5, -1]]
        assert [file.header[0][byte] for byte in (181, 73, 71, 89)] == [
            stored,
            stored,
            scalar,
            kind,
        ]
        assert (file.bin[3255], file.bin[3229]) == (system, 4)


def test_publishing_clears_only_the_unfinished_cubes_that_it_outdates(tmp_path):
    grid = BinGrid(range(1), range(1), (0, 0), (0, 25), (25, 0))
    for key, name in (("old", "a"), ("other", "b"), ("new", "a")):
        cubes = UnfinishedCubes(tmp_path, key, [Cube(name, [], 0)], grid, TimeAxis(0, 4, 2))
        with cubes.filling():
            cubes.write_tile(np.array([0]), {name: np.ones((1, 2))})
    (tmp_path / ".unfinished-notes").mkdir()
    cubes.publish([])
    left = {path.name for path in tmp_path.iterdir()}
    assert left == {"a.sgy", ".unfinished-other", ".unfinished-notes"}
