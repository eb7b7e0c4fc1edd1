"""Compiling happens once, says so, and finds a folder to keep its result in."""

import errno
import importlib.util
import itertools
import os
import sys

import numpy as np
import pytest

from fracgui import compiled

CONSTANTS = """
from enum import IntEnum

ADDED = {added}

class Place(IntEnum):
    FIRST = {first}
"""
HELPER = """
from fracgui.compiled import leaf
from {constants} import ADDED

@leaf
def scaled(value):
    return {factor} * value + ADDED
"""
KERNEL = """
from fracgui.compiled import Doubles1, kernel
from {constants} import Place
from {helper} import scaled

@kernel
def pick(values: Doubles1, at: int):
    return scaled(values[Place.FIRST.value + at])
"""
NUMBERS = itertools.count()


@pytest.fixture
def fresh_run(tmp_path, monkeypatch):
    """Imports a kernel anew and calls it. Gives its result, and whether it was compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "installed"))
    monkeypatch.setattr(compiled, "_loaders", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    constants, helper, kernel = (f"{name}_{next(NUMBERS)}" for name in ("values", "helper", "pick"))
    (tmp_path / f"{kernel}.py").write_text(KERNEL.format(helper=helper, constants=constants))

    def run(factor=2, added=0, first=0):
        (tmp_path / f"{constants}.py").write_text(CONSTANTS.format(added=added, first=first))
        (tmp_path / f"{helper}.py").write_text(HELPER.format(factor=factor, constants=constants))
        for name in constants, helper, kernel:
            spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
            monkeypatch.setitem(sys.modules, name, importlib.util.module_from_spec(spec))
            spec.loader.exec_module(sys.modules[name])
        told = []
        with compiled.watching(lambda: told.append(True)):
            return sys.modules[kernel].pick(np.arange(10)[::3], 2), bool(told)

    return run


def test_a_kernel_is_compiled_once_and_again_when_a_function_in_another_file_changes(fresh_run):
    assert [fresh_run(), fresh_run(), fresh_run(5)] == [(12, True), (12, False), (30, True)]


@pytest.mark.parametrize(("change", "expected"), [({"added": 1}, 13), ({"first": 1}, 18)])
def test_a_kernel_is_compiled_again_when_a_constant_in_another_file_changes(
    fresh_run, change, expected
):
    assert [fresh_run(), fresh_run(**change)] == [(12, True), (expected, True)]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damaged", [lambda _: b"", lambda whole: whole[:-40], lambda whole: bytes(len(whole))]
)
def test_stored_code_that_a_power_cut_has_damaged_is_replaced(fresh_run, tmp_path, ending, damaged):
    fresh_run()
    [stored] = tmp_path.rglob(f"*.{ending}")
    stored.write_bytes(damaged(stored.read_bytes()))
    assert [fresh_run(), fresh_run()] == [(12, True), (12, False)]


def test_on_a_full_disk_a_kernel_still_runs(fresh_run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [fresh_run(), fresh_run()] == [(12, True), (12, True)]


def test_an_install_that_cannot_be_written_to_keeps_its_code_in_the_users_cache(
    fresh_run, tmp_path, private_home
):
    (tmp_path / "installed").touch()  # no folder can be made there, even by root
    assert [fresh_run(), fresh_run()] == [(12, True), (12, False)]
    assert list((private_home / "cache" / "compiled").rglob("*.nbc"))


def test_with_nowhere_to_keep_it_a_kernel_still_runs(fresh_run, tmp_path, private_home):
    for blocked in tmp_path / "installed", private_home / "cache":
        blocked.touch()
    assert [fresh_run(), fresh_run()] == [(12, True), (12, True)]
