"""A script for the light install. It prints which of the named notebooks run, and what the rest and the tools say."""

import json
import pydoc
import sys
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell

import reliab
from reliab import notebook as nb


def run_lesson(path):
    shell = InteractiveShell.instance()
    shell.reset()
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            shell.run_cell("".join(cell["source"])).raise_error()


def tools_in(face):
    tools = [getattr(face, name) for name in face.__all__ if name not in vars(face)]
    assert set(face.__all__) <= set(dir(face))
    assert pydoc.render_doc(face).count("needs the full install") == 2 * len(tools)  # as its value, and as its help
    for tool in tools:
        assert repr(tool) in pydoc.render_doc(face) and repr(tool) in pydoc.render_doc(tool)
    exec(f"from {face.__name__} import *", {})
    return tools


if __name__ == "__main__":
    ran, advice = [], []
    for lesson in map(Path, sys.argv[1:]):
        try:
            run_lesson(lesson)
            ran.append(lesson.name[:2])
        except ImportError as error:
            advice.append(str(error))
    for tool in [*tools_in(reliab), *tools_in(nb)]:
        try:
            tool("pumps.xlsx")
        except ImportError as error:
            advice.append(str(error))
    assert [name for name in sys.modules if name.startswith(("reliab.tools", "reliab.cli"))] == []
    print("\n" + json.dumps([ran, advice]))
