import re
import shutil
import unicodedata
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

import fracgui
from fracgui.cli.main import main
from fracgui.export.report import project_report
from fracgui.progress import CancelledError
from fracgui.project import result_maps
from fracgui.project.map_store import load_maps
from fracgui.project.project_file import load_project
from fracgui.project.project_study import load_study
from fracgui.project.report_options import ReportOptions
from fracgui.project.result import Result
from fracgui.workflow.core.marks import Mark
from fracgui.workflow.methods.table import METHODS
from tests.support.made_maps import well

NOTE = "Costs $5 or $6 <b> & more. "


@pytest.fixture(scope="module")
def demo(made_tiny_demo, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACGUI_HOME", str(tmp_path_factory.mktemp("home")))
        folder = shutil.copytree(made_tiny_demo.parent, tmp_path_factory.mktemp("report") / "demo")
        path = folder / made_tiny_demo.name
        project = load_project(path)
        loaded = load_study(project)
    return path, project, loaded, load_maps(project, path, loaded.study)[0]


def pages_of(path):
    texts = (unicodedata.normalize("NFKC", page.extract_text()) for page in PdfReader(path).pages)
    return [" ".join(text.split()) for text in texts]


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(each) for each in arguments])
    return stopped.value.code


def test_the_report_has_every_part_and_uses_the_saved_maps(demo, tmp_path, monkeypatch):
    _, project, loaded, maps = demo
    grid = loaded.study.geometry.grid
    flag = Mark(
        inline=grid.inlines[4], crossline=grid.crosslines[4], judgement="flagged",
        note=NOTE * 300 + "裂缝 THE END",
    )  # fmt: skip
    wells = (*loaded.study.wells, *(well(-900, n, (10,), f"$W_{n}$&<") for n in range(40)))
    loaded = replace(loaded, study=replace(loaded.study, wells=wells))
    stale = replace(maps["result-1"], method=METHODS["vvaz"], fingerprint="other data")
    monkeypatch.delattr(result_maps, "checked_map")
    done, path = [], tmp_path / "report.pdf"
    fingerprint = loaded.study.fingerprint(project.method_settings())  # it covers the wells
    project = project.changed(results=(*project.results, Result(id="vvaz", method="vvaz")))
    saved = {"result-1": replace(maps["result-1"], fingerprint=fingerprint), "vvaz": stale}
    project_report.write_report(
        project.changed(marks=(flag,), report=ReportOptions(pages=["all"])),
        loaded,
        saved,
        path,
        done.append,
    )

    pages = pages_of(path)
    for number, page in enumerate(pages, 1):
        assert f"page {number} of {len(pages)}" in page
        assert "SYNTHETIC DATA" in page
    p_value = maps["result-1"].values["p_value"]
    assert f"{(p_value < 0.05).sum()} of {np.isfinite(p_value).sum()} nodes" in pages[0]
    assert "Azimuthal moveout, top_reservoir is out of date" in pages[0]
    parts = (
        "Coverage", "Strike interval", "Section", "Well ties (continued)", "$W_39$&<", "Roses",
        "Crossplot",
        "A typical super-CMP", f"Flagged: IL {flag.inline} XL {flag.crossline}", f"Note: {NOTE}",
        METHODS["avoa"].limits[0], "Max angle", "THE END",
    )  # fmt: skip
    assert re.search(".*".join(map(re.escape, parts)), " ".join(pages))
    fonts = PdfReader(path).pages[0]["/Resources"]["/Font"].values()
    assert {font.get_object()["/Subtype"] for font in fonts} == {"/Type0"}
    assert (done == sorted(done), done[-1]) == (True, 1)
    assert load_project(tmp_path / "report.pdf.toml").marks == (flag,)


def test_an_outdated_map_is_computed_and_cancelling_leaves_the_old_report(
    demo, tmp_path, monkeypatch
):
    _, project, loaded, maps = demo
    path, compute, angles = tmp_path / "report.pdf", result_maps.checked_map, []
    path.write_text("old")

    def watched(method, run, progress, *_):
        angles.append(run.settings.max_angle_deg)
        return compute(method, run, progress)

    def cancel(fraction):
        if fraction > 0.51:
            raise CancelledError

    monkeypatch.setattr(result_maps, "checked_map", watched)
    with pytest.raises(CancelledError):
        project_report.write_report(
            project.with_settings({"max_angle_deg": 30}), loaded, maps, path, cancel
        )
    assert angles == [30]
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("report.pdf", "old")]


def test_a_csv_is_made_again_from_its_record_alone(demo, tmp_path):
    first, again = tmp_path / "first.csv", tmp_path / "again.csv"
    assert run("map", "avoa", demo[0], "--max-angle", 30, "--branch", "negative", "-o", first) == 0
    assert run("map", "avoa", f"{first}.toml", "-o", again) == 0
    assert again.read_bytes() == first.read_bytes()
    assert b"B_ani negative" in again.read_bytes()


@pytest.mark.parametrize(
    ("source", "output", "cause"),
    [("gathers.sgy", "a.pdf", "made from a project"), ("demo.fracgui", "a.png", "one of .pdf")],
)
def test_the_command_refuses_bad_arguments(demo, tmp_path, capsys, source, output, cause):
    assert run("report", demo[0].with_name(source), "-o", tmp_path / output) == 2
    assert cause in capsys.readouterr().err


def test_the_report_of_a_single_gather_gives_its_published_strike(shared_data, tmp_path):
    options = "--velocity", 2800, "--uncorrected", "--time", 554, "-o", tmp_path / "a.csv"
    assert run("map", "avoa", shared_data / "gathers" / "grechka.sgy", *options) == 0
    assert run("report", tmp_path / "a.csv.toml", "-o", tmp_path / "a.pdf") == 0
    strike = re.search(r"The mapped strike is (\d+)°", pages_of(tmp_path / "a.pdf")[0])
    assert int(strike[1]) == pytest.approx(150, abs=5)


def test_a_report_takes_a_title_author_logo_paper_and_pages(demo, tmp_path):
    logo, path = tmp_path / "logo.png", tmp_path / "a.pdf"
    Image.new("RGB", (90, 30), "teal").save(logo)
    options = (
        "--title",
        "Åre $1 & $2",
        "--author",
        "Subsurface",
        "--logo",
        logo,
        "--paper",
        "letter",
    )
    assert run("report", demo[0], "-o", path, *options, "--pages", "limits,findings") == 0
    first, limits = pages_of(path)
    assert re.match(r".*Åre \$1 & \$2 gathers · Subsurface", first)
    assert "What these results cannot tell you" in limits
    reader = PdfReader(path)
    assert (reader.metadata.author, list(reader.pages[0].mediabox)) == (
        "Subsurface",
        [0, 0, 792, 612],
    )
    assert (90, 30) in [image.image.size for image in reader.pages[1].images]
    assert load_project(tmp_path / "a.pdf.toml").report.logo == logo


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pages": "maps,weather"}, "no page called 'weather'"),
        ({"pages": "areas"}, "nothing to show"),
        ({"results": "Top"}, "no result of that name"),
        ({"logo": __file__}, "not a picture"),
        ({"pages": "maps", "map_scale": 2000}, r"Choose 1:\d+,000"),
    ],
)
def test_a_bad_option_is_refused_and_nothing_is_written(demo, tmp_path, options, cause):
    with pytest.raises(fracgui.InputError, match=cause):
        fracgui.open_survey(demo[0]).report(tmp_path / "a.pdf", **options)
    assert not list(tmp_path.iterdir())
