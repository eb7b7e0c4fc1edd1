"""What a killed writer leaves behind."""

import os
import shutil
import subprocess
import sys

import pytest

from fracgui.errors import InputError
from fracgui.formats.atomic import replacing
from fracgui.formats.staging import replacing_together

KILLED = """
import os, pathlib, sys
from {0.__module__} import {0.__name__} as replacing
with replacing(pathlib.Path(sys.argv[1])) as scratch:
    scratch.write_text("half")
    os._exit(1)
"""


def kill_writing(writer, path):
    subprocess.run([sys.executable, "-c", KILLED.format(writer), path], check=False)


def write(writer, path):
    with writer(path) as scratch:
        scratch.write_text("whole")


@pytest.mark.parametrize("writer", [replacing, replacing_together])
def test_the_next_write_clears_its_own_leftovers_and_nothing_else(tmp_path, writer):
    kill_writing(writer, tmp_path / "other.csv")
    (tmp_path / ".notes.partial").mkdir()
    kept = {*tmp_path.iterdir(), tmp_path / "map.csv"}
    kill_writing(writer, tmp_path / "map.csv")

    write(writer, tmp_path / "map.csv")
    assert len(set(tmp_path.iterdir()) - kept) == 1, "one so new may still be in use"

    for path in tmp_path.rglob("*"):
        os.utime(path, (1e9, 1e9))
    write(writer, tmp_path / "map.csv")
    assert set(tmp_path.iterdir()) == kept


def test_a_staged_file_that_vanishes_does_not_take_the_old_one_with_it(tmp_path, monkeypatch):
    path = tmp_path / "map.csv"
    path.write_text("old")

    def clear_instead(link, target):
        shutil.rmtree(link.parents[1] / "new")

    monkeypatch.setattr(type(path), "hardlink_to", clear_instead)
    with pytest.raises(InputError):
        write(replacing_together, path)
    assert path.read_text() == "old"
