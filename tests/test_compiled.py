"""Compiling happens once, says so, and finds a folder to keep its result in."""

import importlib.util
import itertools
import sys

import numpy as np
import pytest

from fracgui import compiled

HELPER = """
from fracgui.compiled import leaf

@leaf
def scaled(value):
    return {factor} * value
"""
KERNEL = """
from fracgui.compiled import Doubles1, kernel
from {helper} import scaled

@kernel
def pick(values: Doubles1, at: int):
    return scaled(values[at])
"""
NUMBERS = itertools.count()


@pytest.fixture
def fresh_run(tmp_path, monkeypatch):
    """Imports a kernel anew and calls it. Gives its result, and whether it was compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "installed"))
    monkeypatch.setattr(compiled, "_loaders", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    helper, kernel = (f"{name}_{next(NUMBERS)}" for name in ("helper", "kernel"))
    (tmp_path / f"{kernel}.py").write_text(KERNEL.format(helper=helper))

    def run(factor=2):
        (tmp_path / f"{helper}.py").write_text(HELPER.format(factor=factor))
        for name in helper, kernel:
            spec = importlib.util.spec_from_file_location(name, tmp_path / f"{name}.py")
            monkeypatch.setitem(sys.modules, name, importlib.util.module_from_spec(spec))
            spec.loader.exec_module(sys.modules[name])
        told = []
        with compiled.watching(lambda: told.append(True)):
            return sys.modules[kernel].pick(np.arange(10)[::3], 2), bool(told)

    return run


def test_a_kernel_is_compiled_once_and_again_when_a_function_in_another_file_changes(fresh_run):
    assert [fresh_run(), fresh_run(), fresh_run(5)] == [(12, True), (12, False), (30, True)]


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
