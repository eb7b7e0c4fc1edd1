"""Deviation surveys, picks, tops, checkshots and logs, alone and added up by well."""

import numpy as np
import pytest

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.describe import describe_file, guess_kind
from fracgui.formats.tables import TableOptions
from fracgui.formats.wells import read_wells
from fracgui.formats.wells.picks import pick_kind
from fracgui.project.overrides import build_project
from fracgui.project.project_file import load_project, save_project
from fracgui.project.project_study import load_study
from fracgui.survey.trajectory import Trajectory
from tests.support.seismic_files import small_survey, write_segy
from tests.support.text_files import warned, write

RADIUS_M = 600 / (np.pi / 2)  # of a hole that builds to horizontal in 600 m
LATERAL = "MD (m),Inc,Azi\n0,0,\n1000,0,0\n1600,90,90\n2600,90,90\n"
HEADS = "Well,X,Y,KB (m)\nA-1,431000,4762000,30\nB-2,431050,4762100,\n"


@pytest.fixture
def load(tmp_path):
    segy = write_segy(tmp_path / "g.sgy", small_survey(3, 3))

    def loaded(files, **options):
        paths = [str(write(tmp_path, text, name)) for name, text in files.items()]
        project = build_project([segy], None, {"wells": paths, **options})
        save_project(project, tmp_path / "p.fracgui")
        return load_study(load_project(tmp_path / "p.fracgui"))

    return loaded


def test_a_build_follows_a_circle_between_its_stations():
    path = Trajectory.from_stations(np.array([0, 600.0]), np.array([0, 90.0]), np.array([0, 30.0]))
    turn = np.radians([20.3, 45, 90])
    across = RADIUS_M * (1 - np.cos(turn))
    expected = np.c_[across / 2, across * np.sqrt(0.75), RADIUS_M * np.sin(turn)]
    np.testing.assert_allclose(path.offsets_at(RADIUS_M * turn), expected, atol=0.02)
    np.testing.assert_allclose(path.directions_at(RADIUS_M * turn)[:, 2], np.cos(turn), atol=1e-5)
    assert path.md_at(np.array([RADIUS_M / 2, 900])) == pytest.approx(
        [200, np.nan], abs=0.02, nan_ok=True
    )


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        (LATERAL, 1),
        (LATERAL.replace("(m)", "(ft)"), 0.3048),
        ("0 0 0\n1000 0 0\n1600 90 450\n2600 90 90\n", 1),
        (f"MD,INCL,AZIM,TVD,NS,EW\n1600,90,90,{1000 + RADIUS_M},0,{RADIUS_M}\n2600,90,90,,,\n", 1),
    ],
)
def test_the_bottom_of_a_lateral(tmp_path, text, metres):
    bottom = describe_file(write(tmp_path, text), "deviation").value["bottom_m"]
    assert bottom == pytest.approx(
        metres * np.array([1000 + RADIUS_M, 0, 1000 + RADIUS_M]), abs=0.01
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LATERAL.replace("1600,90", "900,90"), "falls back on line 4"),
        (LATERAL.replace("1600,90", "1600,190"), "inclination of 190"),
        (LATERAL.replace("2600,90,90", "2600,90,270"), "turns 180"),
        (LATERAL.replace("Inc", "Inc (rad)"), "in radians"),
        (LATERAL.replace("Azi", "Azimuth (magnetic)"), "magnetic north"),
    ],
)
def test_impossible_surveys_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        describe_file(write(tmp_path, text), "deviation")


def test_files_add_up_by_well_name(load):
    las = "~V\nVERS. 2.0 :\n~W\nWELL. b_2 :\n~C\nDEPT.M :\nVP.M/S :\n~A\n10 2000\n20 3000\n"
    loaded = load(
        {
            "picks.csv": "Well,MD,Dip,Dip azimuth,Type\na 1,2000,80,150,Open\na 1,2100,5,10,Bed\n",
            "heads.csv": HEADS,
            "A-1 survey.csv": LATERAL,
            "tops.csv": "Well,Formation,TVDSS (ft)\nA-1,Chalk,-1000\nC-3,Chalk,-1100\n",
            "shots.csv": "Well,MD,OWT (s)\nA-1,530,0.25\nA-1,1000,0.4\n",
            "sonic.las": las,
        },
        read=["heads.seismic_datum_m=100"],
    )
    lateral, vertical = loaded.study.wells
    assert (lateral.strikes_deg, lateral.datum_m) == ((60,), -70)
    at = lateral.xy_at(lateral.picks.md_m[:1], loaded.study.geometry.grid)
    np.testing.assert_allclose(at, [[431_400 + RADIUS_M, 4_762_000]], atol=0.01, rtol=0)
    assert lateral.tops == (("Chalk", pytest.approx(334.8)),)
    np.testing.assert_allclose(
        [lateral.checkshots.depth_m, lateral.checkshots.time_ms], [[600, 1070], [500, 800]]
    )
    assert vertical.log.depth_m.tolist() == [110, 120]
    assert warned(loaded.readings["wells:tops"], "position of 'C-3'")


@pytest.mark.parametrize("comments", ["# Depths in ft\n", "# Times in ms\n# Depths in ft\n"])
def test_a_stated_time_unit_leaves_the_depths_of_checkshots_in_their_unit(tmp_path, comments):
    path = write(tmp_path, comments + "Well,TVDSS,TWT\nA,1000,300\nA,2000,550\n")
    facts = describe_file(path, "checkshots", TableOptions(time_unit="ms")).value
    assert (facts["depth_m"], facts["time_ms"]) == ([304.8, 609.6], [300, 550])


def test_picks_without_a_depth_are_named_beside_rows_without_a_direction(tmp_path):
    path = write(tmp_path, "MD,Dip,Dip azimuth\n1200,80,\n1206,82,152\n,85,148\n,70,\n")
    reading = describe_file(path, "picks")
    assert warned(reading, "no depth for 1 pick, the first on line 4")
    assert reading.value["strike_deg"] == 60


def test_a_column_of_pick_depths_that_holds_text_is_named(tmp_path):
    path = write(tmp_path, "MD,Dip,Dip azimuth\n1200 m,80,150\n1206 m,82,152\n")
    assert warned(describe_file(path, "picks"), "'MD' was not used as the measured depth")


PETREL = """# WELL TRACE FROM PETREL
# WELL NAME:              N 7
# WELL HEAD X-COORDINATE: 431000.00 (m)
# WELL HEAD Y-COORDINATE: 4762000.00 (m)
# WELL DATUM (KB, Kelly bushing, from MSL): 100.0 (ft)
# DEPTH (Z, TVD) GIVEN IN m-UNITS
#======
  MD  INCL  AZIM_TN
#======
  0  90  0
  1000  90  0
"""


def test_true_north_is_turned_to_the_grid(load):
    without = load({"n.dev": PETREL})
    assert warned(without.readings["wells"], "true north")
    assert without.depends_on_crs
    assert not load({"w.csv": HEADS}).depends_on_crs
    (well,) = load({"n.dev": PETREL}, crs="EPSG:32631").study.wells
    # The head is at 43.0°N, 0.847° west of the central meridian: convergence = Δλ·sin φ.
    east_m = 1000 * np.sin(np.radians(0.847 * np.sin(np.radians(43))))
    assert (well.name, well.datum_m) == ("N 7", 30.48)
    assert well.trajectory.offset_m[-1, 0] == pytest.approx(east_m, abs=0.05)


def test_degrees_are_converted_or_refused_and_exchanged_columns_are_found(load):
    files = {"w.csv": "API,WELL_NAME,SURF_LAT,SURF_LON,TD\n4900500001,W-1,0,3,5200\n"}
    with pytest.raises(InputError, match="coordinate system is not known"):
        load(files)
    (well,) = load(files, crs="EPSG:32631").study.wells
    assert (well.name, well.x, well.y) == (
        "W-1",
        pytest.approx(500_000),
        pytest.approx(0, abs=1e-3),
    )
    loaded = load({"w.csv": "Well,Hoch,Rechts\nA,4762010,431020\n"})
    assert (loaded.study.wells[0].x, warned(loaded.readings["wells"], "exchanged")) == (
        431_020,
        True,
    )


@pytest.mark.parametrize("depth", ["", "MD"])
def test_a_lateral_of_placed_picks_is_one_well(tmp_path, depth):
    rows = "".join(f"H1,{431000 + 30 * k},4762000,{60 + k},{2000 + 30 * k}\n" for k in range(30))
    (well,) = read_wells(write(tmp_path, f"Well,X,Y,Strike,{depth}\n{rows}")).value
    assert len(well.strikes_deg) == 30
    np.testing.assert_allclose(
        well.trajectory.offsets_at(well.picks.md_m)[:, 0], 30 * np.arange(30)
    )
    np.testing.assert_allclose(well.trajectory.direction, [[1, 0, 0]] * 30, atol=1e-6)


TYPED = """Well,X,Y,MD,Dip,Dip azimuth,Type
W,1,2,1200,70,240,Bedding
W,1,2,1206,82,152,Open fracture
W,1,2,1207,30,200,Open fracture
W,1,2,1218,85,328,Bed-bound fracture
W,1,2,1220,88,10,Drilling-induced fracture
"""


def test_only_steep_natural_fractures_count_unless_the_user_says(tmp_path):
    path = write(tmp_path, TYPED)
    assert read_wells(path).value[0].strikes_deg == (62, 58)
    facts = describe_file(path, "picks").value
    assert (facts["picks"], facts["fractures"], facts["strike_deg"]) == (5, 2, 60)
    chosen = TableOptions(pick_types="open FRACTURE", min_dip_deg=20)
    assert read_wells(path, chosen).value[0].strikes_deg == (62, 110)
    with pytest.raises(AmbiguousInputError, match="no picks of the type 'vein'"):
        read_wells(path, TableOptions(pick_types="vein"))


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("DITF", "induced"),
        ("Drilling related", "induced"),
        ("Drilling-enhanced fracture", "fracture"),
        ("Borehole break-out", "breakout"),
        ("Cross_Bed", "bedding"),
        ("Cond_FTS", None),
    ],
)
def test_pick_types_are_known_by_their_words(label, kind):
    assert pick_kind(label) == kind


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Well,Surface Easting,Surface Northing,Strike,N\nA,431025,5712025,60,42\n", (60,)),
        ("Well,UTM North,UTM East,Strike,Depth\nA,5712025,431025,60,3000\n", (60,)),
        ("Well,X,Y,Strike,Dip azimuth,Dip\nA,431025,5712025,,155,85\n", (65,)),
        (
            "VERSION 1\nBEGIN HEADER\nREAL X\nREAL Y\nSTRING Type\nSTRING Well Name\n"
            "REAL Dip Angle\n"
            'REAL Dip Azimuth\nEND HEADER\n431025 5712025 HORIZON "A" 80 150\n',
            (),
        ),
    ],
)
def test_the_best_name_takes_each_role(tmp_path, text, expected):
    (well,) = read_wells(write(tmp_path, text)).value
    assert (well.name, well.x, well.y, well.strikes_deg) == ("A", 431025, 5712025, expected)


def test_a_plain_table_keeps_its_groups_beside_a_depth(tmp_path):
    text = "Well,X,Y,Depth,Strike,Type\nA,1,2,3000,60,producer\nB,5,6,3100,70,dry\n"
    wells = read_wells(write(tmp_path, text)).value
    assert [(well.group, well.picks) for well in wells] == [("producer", None), ("dry", None)]


def test_unnamed_wells_of_two_tables_stay_apart(load):
    tables = {"a.csv": "x,y\n431000,4762000\n", "b.csv": "x,y\n431060,4762030\n"}
    assert [well.x for well in load(tables).study.wells] == [431_000, 431_060]


def test_the_public_well_files(shared_data):
    folder = shared_data / "wells"
    names = "deviation_survey.csv", "image_log_picks.csv", "volve_15_9-19.csv", "P-135.las"
    assert [guess_kind(folder / name) for name in names] == ["deviation", "picks", "log", "log"]
    survey = describe_file(folder / names[0], "deviation")
    assert survey.value["stations"] == 129
    assert survey.value["bottom_m"] == pytest.approx([426.2, 136.3, 2124.9], abs=0.06)
    assert warned(survey, "turned 80°")
    assert describe_file(folder / names[1], "picks").value["picks"] == 1142
    assert describe_file(folder / names[2], "log").value["depth_m"][0] == pytest.approx(3500.0183)
