"""Gathers, horizons and velocities in depth; stations; and what the text says of migration."""

import numpy as np
import pytest
import segyio

from fracgui.errors import AmbiguousInputError, InputError
from fracgui.formats.horizons import read_horizon
from fracgui.formats.seismic import SeismicOptions, describe_seismic, open_survey
from fracgui.formats.seismic.domain import migration_of
from fracgui.formats.tables import TableOptions
from fracgui.formats.velocities import read_velocity
from fracgui.survey.traces import TimeAxis
from fracgui.survey.velocity import dix_depths_m
from fracgui.workflow.core.inputs import Inputs, SeismicInput, TableInput
from fracgui.workflow.core.loading import load_inputs
from tests.support.seismic_files import small_survey, standard_fields, without, write_segy
from tests.support.text_files import guesses, warned, write

TRUTH = small_survey(rows=3, columns=3, samples=400)


def gathers(folder, text, interval=5000, **more):
    return write_segy(folder / "g.sgy", TRUTH, text=text, interval_us=interval, **more)


@pytest.mark.parametrize(
    ("text", "interval", "step", "unit"),
    [
        ("DOMAIN: DEPTH", 5000, 5, "m"),
        ("DOMAIN: DEPTH", 5, 5, "m"),
        ("SAMPLE INTERVAL 12.5 M", 125, 12.5, "m"),
        ("RECORDED AT SAMPLE RATE 2 MS\nDEPTH STEP: 20 FT", 20_000, 20, "ft"),
        ("SAMPLE INTERVAL (M): 5", 5000, 5, "m"),
        ("VERTICAL AXIS: DEPTH", 5000, 5, "m"),
        ("Depth min: -2000 max: 0 delta: 2000", 5000, 5, "m"),
        ("Z range: 0 - 1995 - 5 (ft)", 5000, 5, "ft"),
        ("KIRCHHOFF PSTM. CABLE TOWED AT 8 M IN DEPTH. WATER DEPTH MIN: 80", 4000, 4, "ms"),
        ("Z UNIT: FEET", 10_000, 10, "ft"),
        ("PSDM, CONVERTED TO TIME FOR RADON\nCONVERTED BACK TO DEPTH", 5000, 5, "m"),
        ("KIRCHHOFF PSDM GATHERS STRETCHED TO TIME", 4000, 4, "ms"),
        ("PSDM GATHERS\nSAMPLE INTERVAL 4 MS", 4000, 4, "ms"),
        ("PRE-STACK DEPTH MIGRATION. DOMAIN: TIME", 4000, 4, "ms"),
        (
            "SOURCE DEPTH 6 M, CABLE DEPTH 8 M, GROUP INTERVAL 4 M\nWATER DEPTH RANGE 80 M",
            4000,
            4,
            "ms",
        ),
    ],
)
def test_the_text_header_tells_depth_from_time(tmp_path, text, interval, step, unit):
    axis = open_survey([gathers(tmp_path, text, interval)]).value.traces.axis
    assert axis == TimeAxis(0, step, 400, unit)


def test_the_trace_kind_and_the_measurement_system_tell_depth_in_feet(tmp_path):
    fields = standard_fields(TRUTH) | {29: ("i2", 25)}
    path = gathers(tmp_path, "", fields=fields, binary={3255: ("h", 2)})
    assert guesses(open_survey([path]))["vertical_unit"] == "ft"
    facts = describe_seismic([path]).value
    assert (facts["dt_ms"], facts["dz_ft"], facts["migration"]) == (None, 5, "migrated")


def test_a_doubtful_domain_is_warned_of_or_asked_and_can_be_set(tmp_path):
    assert warned(open_survey([gathers(tmp_path, "FINAL PSDM")]), "read in depth")
    for text in ("SAMPLE RATE 4 MS\nGATHERS IN DEPTH", "PSTM. MODEL CONVERTED TO DEPTH"):
        with pytest.raises(AmbiguousInputError, match="vertical axis"):
            open_survey([path := gathers(tmp_path, text, 4000)])
    assert open_survey([path], SeismicOptions(vertical_unit="ft")).value.traces.axis.unit == "ft"


@pytest.mark.parametrize(
    ("text", "migration"),
    [
        ("FINAL KPSTM GATHERS", "migrated"),
        ("1 PRE-MIGRATION DENOISE\n2 KIRCHHOFF TIME MIGRATION", "migrated"),
        ("OVT GATHERS", "migrated"),
        ("UNMIGRATED CMP GATHERS IN OVT ORDER", "unmigrated"),
        ("CMP GATHERS, INPUT TO KIRCHHOFF PSTM", "unmigrated"),
        ("NMO WITH MIGRATION VELOCITIES", "unknown"),
    ],
)
def test_migration_is_read_from_the_text(text, migration):
    assert migration_of(text, "ms") == migration


def test_stations_are_those_of_the_headers_also_from_the_cache(tmp_path):
    halves = np.array_split(np.arange(len(TRUTH)), 2)
    paths = [write_segy(tmp_path / f"{at}.sgy", TRUTH.take(rows)) for at, rows in enumerate(halves)]
    traces = np.array([100, 3, 54, 53])
    for _ in range(2):
        source, receiver = open_survey(paths).value.station_xy(traces)
        np.testing.assert_allclose(
            np.c_[source, receiver], np.c_[TRUTH.ends][traces], atol=0.006, rtol=0
        )
    bare = gathers(tmp_path, "", fields=without(standard_fields(TRUTH), 73, 77, 81, 85))
    assert open_survey([bare]).value.station_xy(traces) is None


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1.5 2.5 1524\n", "m", 1524),
        ("1.5 2.5 -5000\n", "ft", 5000),
        ("x,y,TVDSS (ft)\n1.5,2.5,-5000\n", "m", 1524),
        ("# vertical_dimension=TVDSS\n# vertical_unit=m\n1.5 2.5 1524\n", "ft", 5000),
        ("x,y,One-way time (ms)\n1.5,2.5,500\n", "ms", 1000),
        ("# Water depth 80 m\n1.5 2.5 1524\n", "ms", 1524),
        ("# Domain: time\n# Z unit: m\n1.5 2.5 1524\n", "ms", 1524),
    ],
)
def test_a_horizon_takes_the_unit_of_the_gathers(tmp_path, text, unit, expected):
    assert read_horizon(write(tmp_path, text), unit=unit).value.time_ms == pytest.approx([expected])


@pytest.mark.parametrize(
    ("text", "unit", "option"),
    [
        ("x,y,twt\n1.5,2.5,1200\n", "m", "depth_unit"),
        ("1.5 2.5 1.2\n", "m", "depth_unit"),
        ("# Top Chalk TVDSS\n1.5 2.5 1200\n", "ms", "time_unit"),
        ("! DEPTH SURFACE, METRES\n1.5 2.5 1200\n", "ms", "time_unit"),
        ("# Units: feet below sea level\n1.5 2.5 1200\n", "ms", "time_unit"),
        ("# Depths in feet\n1.5 2.5 1200\n", "ms", "time_unit"),
    ],
)
def test_a_horizon_in_the_other_domain_is_refused(tmp_path, text, unit, option):
    with pytest.raises(InputError, match="and the seismic is in") as refused:
        read_horizon(write(tmp_path, text), unit=unit)
    assert refused.value.option == option


# 500 m at 2000 m/s over 750 m at 3000 m/s: 500 ms each.
RMS_AT_BASE = np.sqrt((2000**2 + 3000**2) / 2)


@pytest.mark.parametrize(
    "text",
    [
        "depth_m,vint_m_s\n0,2000\n500,3000\n",
        "depth,velocity\n500,2000\n1250,3000\n",
        f"z,vint (ft/s)\n{-500 / 0.3048},{2000 / 0.3048}\n{-1250 / 0.3048},{3000 / 0.3048}\n",
        f"depth,vrms\n500,2000\n1250,{RMS_AT_BASE}\n",
        "tvdss,average velocity\n0,2000\n500,2000\n1250,2500\n",
        "# VELOCITY TYPE: INTERVAL\ntime,vel\n500,2000\n1000,3000\n",
        "MD (m),TWT (s)\n500,0.5\n1250,1.0\n",
        "time_ms,vavg\n500,2000\n1000,2500\n",
        "Depth (m),OWT (s)\n0,0\n500,0.25\n1250,0.5\n",
        "Depth (m),One-way time (ms),Interval velocity (m/s)\n500,250,2000\n1250,500,3000\n",
    ],
)
def test_velocities_of_any_kind_become_rms_against_time(tmp_path, text):
    (function,) = read_velocity(write(tmp_path, text)).value.functions
    found = np.interp([400, 1000], function.time_ms, function.rms_m_s)
    np.testing.assert_allclose(found, [2000, RMS_AT_BASE], rtol=1e-6)


def test_a_stated_depth_unit_leaves_the_times_of_checkshots_as_times(tmp_path):
    path = write(tmp_path, f"Depth,TWT\n{500 / 0.3048},500\n{1250 / 0.3048},1000\n")
    (function,) = read_velocity(path, TableOptions(depth_unit="ft")).value.functions
    found = np.interp([400, 1000], function.time_ms, function.rms_m_s)
    np.testing.assert_allclose(found, [2000, RMS_AT_BASE], rtol=1e-6)


def test_a_cube_in_depth_becomes_rms_against_time(tmp_path):
    values = np.broadcast_to(np.where(np.arange(200) < 50, 2000, 3000), (2, 2, 200))
    path = tmp_path / "model.sgy"
    segyio.tools.from_array3D(str(path), values.astype(np.float32, order="C"), dt=10_000)
    reading = read_velocity(path, TableOptions(segy={"vertical_unit": "m"}))
    function = reading.value.functions[0]
    assert np.interp(1000, function.time_ms, function.rms_m_s) == pytest.approx(RMS_AT_BASE)


@pytest.mark.parametrize(
    "velocity", [2000.0, "depth_m,vint_m_s\n0,2000\n", "t,vrms\n0,2000\n500,2000\n"]
)
def test_a_study_in_feet_has_velocities_to_its_deepest_sample(tmp_path, velocity):
    rows = "".join(f"{x},{y},-1524\n" for x, y in zip(TRUTH.x, TRUTH.y, strict=True))
    if isinstance(velocity, str):
        velocity = TableInput(path=write(tmp_path, velocity, "v.csv"))
    inputs = Inputs(
        seismic=SeismicInput(paths=(gathers(tmp_path, "DEPTH STEP 30 FT", 30_000),)),
        horizons={"top": TableInput(path=write(tmp_path, "x,y,z_m\n" + rows))},
        velocity=velocity,
    )
    study = load_inputs(inputs).study
    np.testing.assert_allclose(study.horizons["top"], 5000)
    axis = study.velocity.axis
    depths_m = dix_depths_m(axis, study.velocity.rms_m_s(np.zeros(1, int)))[0]
    np.testing.assert_allclose(depths_m, axis.times_ms)
    assert depths_m[-1] >= 399 * 30 * 0.3048
