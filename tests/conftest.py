import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# The tests fill every core already, and the threads of BLAS spin while they wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def pytest_configure(config):
    # xdist would start the files with fewest tests last, and end with the random walk on one core.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(config, items):
    for item in items:
        if "shared_data" in item.fixturenames:
            item.add_marker(pytest.mark.shared)
    if hasattr(config, "workerinput"):
        items.sort(key=lambda item: "start" not in item.fixturenames)  # windows take longest


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks through all the libraries again


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public files in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep caches and preferences out of the user's own folders."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FRACGUI_HOME", str(home))
    return home


def demo_of(bins, tmp_path_factory):
    from fracgui.project.demo import make_demo

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRACGUI_HOME", str(tmp_path_factory.mktemp("home")))
        return make_demo(tmp_path_factory.mktemp("demo"), bins=bins)


@pytest.fixture(scope="session")
def made_demo(tmp_path_factory):
    """A small demo with its map. Tests that change it take a copy."""
    return demo_of((20, 25), tmp_path_factory)


@pytest.fixture(scope="session")
def made_tiny_demo(tmp_path_factory):
    """For tests that compute much, and do not ask whether the map is true."""
    return demo_of((12, 15), tmp_path_factory)


@pytest.fixture
def demo(made_demo, tmp_path):
    return Path(shutil.copytree(made_demo.parent, tmp_path / "demo"), made_demo.name)


@pytest.fixture
def tiny_demo(made_tiny_demo, tmp_path):
    return Path(shutil.copytree(made_tiny_demo.parent, tmp_path / "tiny"), made_tiny_demo.name)


@pytest.fixture
def old_project(demo):
    """A study of the demo as fracgui 0.1.0 saved it: two methods, a kept map, marks and an area."""
    shutil.rmtree(demo.with_suffix(".maps"))
    saved = Path(__file__).parent / "project" / "format_1" / "saved"
    shutil.copytree(saved, demo.parent, dirs_exist_ok=True)
    return demo
