import re

import pytest

from fracgui.cli import window
from fracgui.cli.main import main
from fracgui.workflow.methods.table import METHODS
from tests.support.command import fracgui

COMMANDS = ["", "open", "demo", "info", "map", "volume", "report", *(f"map {m}" for m in METHODS)]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_no_python_types_and_cuts_no_flag_short(command, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    assert fracgui(*command.split(), "--help") == 0
    assert not re.findall(r"<\S+>|[{…]|[a-z]\.\.\.\n", capsys.readouterr().out)


def test_options_stand_in_their_groups_with_unit_and_default(capsys):
    fracgui("map", "avoa", "--help")
    text = " ".join(capsys.readouterr().out.split())
    assert re.search(r"Stacks: .*--max-angle DEG [^:]*Default: 35\. .*Conditioning:", text)
    assert "--fold-weights / --no-fold-weights Let" in text


def test_a_project_named_alone_is_opened(demo, monkeypatch):
    opened = []
    monkeypatch.setattr(window, "show_window", lambda project, path, _: opened.append(path))
    with pytest.raises(SystemExit, match="0"):
        main([str(demo)])
    assert opened == [demo]
