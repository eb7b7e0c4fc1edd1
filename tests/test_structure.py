"""Rules of the architecture that import-linter cannot state."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

from fracgui.workflow.methods.table import METHODS

SOURCE = Path(__file__).resolve().parents[1] / "fracgui"


def test_no_module_imports_itself_by_any_route():
    graph = grimp.build_graph("fracgui", cache_dir=None)  # it counts TYPE_CHECKING too
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_only_the_workspace_sets_its_own_attributes():
    setters = [
        f"{path.name}:{node.lineno}"
        for path in SOURCE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value).endswith("space")
    ]
    assert setters == []


def test_importing_changes_no_setting_of_a_library():
    program = """
import logging, pyqtgraph
before = dict(pyqtgraph.CONFIG_OPTIONS)
import fracgui.ui.shell.window, fracgui.export.figures.look
assert pyqtgraph.CONFIG_OPTIONS == before
assert logging.getLogger("matplotlib.font_manager").level == logging.NOTSET
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_maps_command_imports_no_other_method():
    program = """
import sys
from fracgui.cli.commands import build_app
build_app(["map", "avoa"])
print(*(name.removeprefix("fracgui.workflow.methods.") for name in sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert set(done.stdout.split()) & set(METHODS) == {"avoa"}, done.stderr
