from pathlib import Path

import numpy as np
import pytest

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.seismic import SeismicOptions, open_survey, preview
from fracgui.formats.seismic.file_names import angles_from_names, azimuths_from_names
from tests.support.seismic_files import (
    all_samples,
    guesses,
    small_survey,
    standard_fields,
    warns,
    without,
    write_segy,
)

STACK = small_survey(fold=1)
STACKED = without(standard_fields(STACK), 37, 73, 77, 81, 85)


def write_stacks(folder, names, fields=STACKED):
    return [
        write_segy(folder / f"{name}.sgy", STACK.with_samples(STACK.samples + n), fields)
        for n, name in enumerate(names.split())
    ]


@pytest.mark.parametrize(
    ("names", "azimuths", "angles"),
    [
        ("az000 az060 az120", (0, 60, 120), ()),
        ("PSTM_2019_Azim_22.5_v2 PSTM_2019_Azim_67.5_v2", (22.5, 67.5), ()),
        ("az22p5 az67p5", (22.5, 67.5), ()),
        ("s_az_165-015 s_az_015-045", (0, 30), ()),
        ("az345-015 az195-225", (0, 210), ()),
        ("sector_000_030 sector_030_060", (15, 45), ()),
        ("az000-180 az045-225 az090-270 az135-315", (0, 45, 90, 135), ()),
        ("az-15-15 az15-45 az45-75", (), ()),
        ("az-030 az-090", (30, 90), ()),
        ("az030_01 az090_01", (30, 90), ()),
        ("az030_2021 az090_2021", (30, 90), ()),
        ("30az 90az", (30, 90), ()),
        ("stack_45deg stack_135deg", (45, 135), ()),
        ("near_05-15 mid_15-25 far_25-35", (), (10, 20, 30)),
        ("angle_stack_10 angle_stack_30", (), (10, 30)),
        ("x_0to10deg x_10to20deg", (), (5, 15)),
        ("az030_ang10-20 az090_ang20-30", (30, 90), (15, 25)),
        ("az030_10-20deg az090_20-30deg", (30, 90), (15, 25)),
        ("ang10az030 ang20az090", (30, 90), (10, 20)),
        ("az030deg az060deg", (30, 60), ()),
        ("sector1 sector2 sector3", (), ()),
        ("near1 far2", (), ()),
        ("near mid far", (), ()),
        ("kazan30 kazan60", (), ()),
        ("az030 full", (), ()),
        ("part_100-200 part_200-300", (), ()),
    ],
)
def test_what_names_tell(names, azimuths, angles):
    paths = [Path(f"{name}.sgy") for name in names.split()]
    assert (azimuths_from_names(paths), angles_from_names(paths)) == (azimuths, angles)


def test_sector_and_angle_stacks_become_gathers(tmp_path):
    names = " ".join(f"az{az:03}_ang{angle}" for az in (0, 60, 120) for angle in (10, 30))
    reading = open_survey(write_stacks(tmp_path, names))
    geometry = reading.value.geometry
    gather = geometry.traces_in(np.array([20]))
    assert geometry.azimuth_deg[gather].tolist() == [0, 0, 60, 60, 120, 120]
    assert geometry.angle_deg[gather].tolist() == [10, 30] * 3
    assert geometry.offset_m is None
    expected = STACK.samples[20] + np.arange(6)[:, None]
    np.testing.assert_array_equal(all_samples(reading.value)[gather], expected)
    assert guesses(reading)["stack_azimuths_deg"] == "0,0,60,60,120,120"
    assert reading.warnings == ()


def test_sector_stacks_have_no_angle_until_one_is_given(tmp_path):
    paths = write_stacks(tmp_path, "az000 az060 az120")
    reading = open_survey(paths)
    assert reading.value.geometry.angle_deg is None
    assert reading.value.geometry.offset_m is None
    assert warns(reading, "no angle of incidence")
    given = open_survey(paths, SeismicOptions(stack_angles_deg="25"))
    assert set(given.value.geometry.angle_deg) == {25}


@pytest.mark.parametrize(
    ("names", "option"),
    [
        ("sector1 sector2 sector3", "stack_azimuths_deg"),
        ("near mid far", "stack_angles_deg"),
        ("az030_near az030_far az090_near az090_far", "stack_angles_deg"),
    ],
)
def test_stacks_that_names_do_not_tell_apart_are_a_question(tmp_path, names, option):
    paths = write_stacks(tmp_path, names)
    with pytest.raises(AmbiguousInputError) as raised:
        open_survey(paths)
    assert raised.value.option == preview(paths).error.option == option
    values = [10, 20, 30, 40][: len(paths)]
    geometry = open_survey(paths, SeismicOptions(**{option: values})).value.geometry
    stated = geometry.angle_deg if "angles" in option else geometry.azimuth_deg
    assert stated[geometry.traces_in(np.array([0]))].tolist() == values


def test_coordinates_left_over_in_sector_stacks_are_a_question(tmp_path):
    paths = write_stacks(tmp_path, "az000 az060 az120", standard_fields(STACK))
    with pytest.raises(AmbiguousInputError, match="left over"):
        open_survey(paths)
    geometry = open_survey(paths, SeismicOptions(geometry="stack")).value.geometry
    assert set(geometry.azimuth_deg) == {0, 60, 120}


def test_a_split_post_stack_volume_is_no_set_of_stacks(tmp_path):
    halves = [STACK.take(STACK.row < 3), STACK.take(STACK.row >= 3)]
    paths = [
        write_segy(tmp_path / f"{n}.sgy", half, without(standard_fields(half), 37, 73, 77, 81, 85))
        for n, half in enumerate(halves)
    ]
    geometry = open_survey(paths).value.geometry
    assert geometry.fold.tolist() == [1] * 54
    assert geometry.offset_m is geometry.azimuth_deg is geometry.angle_deg is None


def test_the_table_must_match_the_files(tmp_path):
    with pytest.raises(InputError, match="one azimuth for each file"):
        open_survey(write_stacks(tmp_path, "a b c"), SeismicOptions(stack_azimuths_deg="0,90"))
