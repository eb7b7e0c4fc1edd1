"""Commands, flags and columns that programs rely on. More may come; none of these may go."""

import tomllib
from pathlib import Path

import pytest
import typer

from fracgui.cli.commands import build_app
from fracgui.workflow.methods.table import METHODS

FLAGS, COLUMNS = tomllib.loads(Path(__file__).with_name("contract.toml").read_text()).values()
EVERY_MAP = FLAGS.pop("every map")


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(build_app())


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags(commands, name):
    command = commands
    for word in name.split():
        command = command.get_command(None, word)
    promised = FLAGS[name].split() + (EVERY_MAP.split() if name.startswith("map ") else [])
    offered = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
    assert set(promised) <= offered


@pytest.mark.parametrize("key", COLUMNS)
def test_a_method_keeps_its_columns(key):
    assert set(COLUMNS[key].split()) <= set(METHODS[key].all_columns)
