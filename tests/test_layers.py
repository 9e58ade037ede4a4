"""The core needs no tool, the package's folders import only downwards, and no file uses another's private names."""

import ast
import graphlib
import pickle
import pydoc
import subprocess
import sys

import pytest

import reliab
from reliab import notebook
from tests.helpers import ROOT

TOOLS = [{"cli"}, {"reports", "reproduce"}, {"studies", "logs", "rendering"}, {"running", "sheets"}]
CORE = [{"papers"}, {"display"}, {"models"}, {"markov"}]
ROWS = TOOLS + CORE
# The six packages of the light install. IPython comes with ipywidgets, and PIL with matplotlib.
LIGHT = {"numpy", "scipy", "pandas", "matplotlib", "ipywidgets", "yaml", "IPython", "PIL"}
ROW_OF = {folder: depth for depth, row in enumerate(ROWS) for folder in row}
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): list(ast.walk(ast.parse(path.read_text("utf-8"))))
    for path in ROOT.glob("reliab/*/**/*.py")
    if path != ROOT / "reliab" / "tools" / "__init__.py"
}


def names_imported_by(module):
    """Every module that its imports could name, wherever in the file they stand."""
    names = {name.name for node in TREES[module] if isinstance(node, ast.Import) for name in node.names}
    for node in TREES[module]:
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names |= {node.module, *(f"{node.module}.{name.name}" for name in node.names)}
    return names


def imported_by(module):
    return names_imported_by(module) & TREES.keys()


def folder(module):
    return module.removeprefix("reliab.").removeprefix("tools.").partition(".")[0]


def test_the_core_imports_no_tool_and_nothing_beyond_the_light_install():
    core = set().union(*CORE)
    for module in (module for module in TREES if folder(module) in core):
        for name in names_imported_by(module):
            package = name.partition(".")[0]
            if package == "reliab":
                assert folder(name) in core, f"{module} imports {name}"
            else:
                assert package in LIGHT | sys.stdlib_module_names, f"{module} imports {name}"


def test_the_public_faces_list_their_tools_and_load_none():
    code = """
import sys, reliab, reliab.notebook as nb
assert {*reliab.__all__} <= {*dir(reliab)} and {*nb.__all__} <= {*dir(nb)}
print([name for name in sys.modules if name.startswith(("reliab.tools", "reliab.cli", "tqdm", "nbformat"))])
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "[]"


@pytest.mark.parametrize("face", [reliab, notebook])
def test_a_name_that_is_loaded_on_demand_is_the_tool_itself(face):
    starred = {}
    exec(f"from {face.__name__} import *", starred)
    tools = {name: value for name, value in starred.items() if ".tools." in getattr(value, "__module__", "")}
    assert len(tools) == 3
    manual = pydoc.plain(pydoc.render_doc(face))
    for name, tool in tools.items():
        assert getattr(face, name) is tool is pickle.loads(pickle.dumps(tool))
        assert tool.__doc__.splitlines()[0] in manual


def test_a_folder_imports_only_from_the_rows_below_it():
    links = {(folder(module), folder(other)) for module in TREES for other in imported_by(module)}
    assert len(links) > 10 and [(a, b) for a, b in links if a != b and ROW_OF[a] >= ROW_OF[b]] == []


def test_there_is_no_import_cycle():
    assert len(list(graphlib.TopologicalSorter({name: imported_by(name) for name in TREES}).static_order())) > 50


def test_private_members_are_used_only_by_their_own_file_or_a_subclass():
    for module, nodes in TREES.items():
        members = [node for node in nodes if isinstance(node, ast.Attribute)]
        own = {getattr(node, "name", None) for node in nodes}
        own |= {ast.unparse(node.target) for node in nodes if isinstance(node, ast.AnnAssign)}
        own |= {node.attr for node in members if ast.unparse(node.value) in ("self", "super()")}
        private = {node.attr for node in members if node.attr.startswith("_") and not node.attr.endswith("_")}
        # openpyxl has no public way to visit only the cells in use, or to tell a built-in format's number.
        assert private - own <= {"_cells", "_style"}, module


def test_no_folder_holds_more_than_15_files():
    folders = [path for path in [ROOT / "reliab", *ROOT.glob("reliab/**")] if "__pycache__" not in path.parts]
    assert [folder.name for folder in folders if sum(path.is_file() for path in folder.iterdir()) > 15] == []
