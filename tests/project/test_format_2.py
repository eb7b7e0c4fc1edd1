"""The project in format_2/saved was written by fracgui 0.2.0. Never edit it."""

import shutil
from pathlib import Path

import numpy as np

from fracgui.project.map_store import load_maps
from fracgui.project.project_file import load_project
from fracgui.project.project_study import load_study


def test_results_marks_and_maps_open_as_they_were_saved(demo):
    shutil.copytree(Path(__file__).parent / "format_2" / "saved", demo.parent, dirs_exist_ok=True)
    project = load_project(demo)
    assert list(project.names.values()) == ["Azimuthal AVO, top_reservoir", "Åre layer"]
    marks = [[(mark.judgement, mark.note) for mark in each.marks] for each in project.results]
    assert marks == [[("flagged", "Multiple at <far> offsets")], [("rejected", "")]]
    assert (project.method, project.comparison.mode) == ("layer", "swipe")
    assert (project.lateral[1], len(project.areas[0].corners)) == ((512800, 6205400), 3)
    maps, warnings = load_maps(project, demo, load_study(project).study)
    assert (set(maps), warnings) == (set(project.names), [])
    for key, result in maps.items():
        assert result.settings == project.on(key).method_settings()
        with np.load(demo.with_suffix(".maps") / f"{key}.npz") as stored:
            np.testing.assert_array_equal(result.status, stored["_status"])
            for name in set(stored) - {"_about", "_status"}:
                np.testing.assert_array_equal(result.values[name], stored[name])
