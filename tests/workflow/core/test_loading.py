from dataclasses import replace

import numpy as np
import pytest

from fracgui.survey.wells import Well
from fracgui.workflow.core.inputs import TableInput
from fracgui.workflow.core.loading import load_inputs
from fracgui.workflow.methods.table import METHODS
from fracgui.workflow.processing.run import Run
from fracgui.workflow.runs.fracture_map import compute_map
from tests.support.logged_surveys import logged_study
from tests.support.volume_surveys import AVOA, write_survey


@pytest.fixture
def loaded(tmp_path):
    return load_inputs(write_survey(tmp_path, shape=(3, 3), fold=40))


def with_wells(loaded, folder):
    x, y = loaded.study.geometry.grid.bin_xy[4]
    (folder / "wells.csv").write_text(f"name,x,y,strike\nA,{x},{y},60\n")
    inputs = loaded.inputs.with_well_file(TableInput(path=folder / "wells.csv"))
    return load_inputs(inputs, previous=loaded)


def test_wells_leave_a_map_current_and_its_terms_found(loaded, tmp_path):
    settings = AVOA.settings()
    result = compute_map(AVOA, Run(loaded.study, settings))
    study = with_wells(loaded, tmp_path).study
    assert study.wells
    assert result.is_current(study, settings)
    assert study.terms.known().keys() == loaded.study.terms.known().keys() != set()


def test_a_map_saved_with_the_wells_in_its_fingerprint_is_current(loaded, tmp_path):
    study, settings = with_wells(loaded, tmp_path).study, AVOA.settings()
    saved = study.fingerprint(settings, with_wells=True)
    assert study.has_fingerprint(settings, saved)
    assert not loaded.study.has_fingerprint(settings, saved)


def test_terms_go_with_the_velocity_or_the_horizon_that_they_rest_on(loaded):
    compute_map(AVOA, Run(loaded.study, AVOA.settings()))
    faster = loaded.inputs.with_slot("velocity", 4000.0)
    assert not load_inputs(faster, previous=loaded).study.terms.known()
    path = loaded.inputs.horizons["top"].path
    np.savetxt(path, np.loadtxt(path) + np.array([0, 0, 8]), "%.2f", header="x y time_ms")
    assert not load_inputs(loaded.inputs, previous=loaded).study.terms.known()


class Unreadable:
    def __iter__(self):
        raise AssertionError("The wells were read.")

    __len__ = __iter__


@pytest.mark.parametrize("key", METHODS)
def test_a_method_either_goes_stale_with_the_wells_or_never_reads_them(key):
    study, method = logged_study(nodes=2), METHODS[key]
    settings = method.settings.from_values({"super_cmp": 1, "base": "base"})
    other = replace(study.waiting(), wells=(Well("B", 0.0, 0.0),))
    stale = other.fingerprint(settings) != study.fingerprint(settings)
    assert stale == (key not in ("avoa", "vvaz", "notch"))
    if not stale:
        compute_map(method, Run(replace(study, wells=Unreadable()), settings))


def test_a_branch_that_the_wells_choose_goes_stale_with_them(loaded, tmp_path):
    settings, study = AVOA.settings(branch="wells"), with_wells(loaded, tmp_path).study
    assert study.fingerprint(settings) != loaded.study.fingerprint(settings)
