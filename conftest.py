"""Keep the cores busy, and check each exercise's solution in the kernel in which nbval has just run its notebook."""

import os

import nbformat
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile

from tests import examples


def pytest_xdist_auto_num_workers():
    return (os.cpu_count() or 1) + 1  # one is often waiting for a kernel or a browser


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed and report.result:
        solutions = [cell.source for cell in collector.nb.cells if "solution" in cell.metadata.get("tags", [])]
        for number, solution in enumerate(solutions, start=1):
            code = f"import runpy; _run = runpy.run_path({examples.__file__!r})['run_block']\n"
            code += f"for _block in {examples.blocks(solution)!r}: _run(*_block, globals())"
            cell, options = nbformat.v4.new_code_cell(code), report.result[0].options | {"check": False}
            name, place = f"Solution {number}", len(report.result)
            report.result.append(
                IPyNbCell.from_parent(collector, name=name, cell_num=place, cell=cell, options=options)
            )
    return report
