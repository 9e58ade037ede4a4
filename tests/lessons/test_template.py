"""The template's moral and problems, and what its reports leave out."""

import nbformat
from scipy.optimize import brentq

import reliab
from reliab.papers.tags import WORKBOOK_ONLY
from reliab.tools.running.selection import tags_of, without_cells
from tests.helpers import ROOT, close

PAIR = reliab.system("always-on", units=2, min_units=1, failure_rate=0.1, repair_rate=1)


def gain_from_doubling(system):
    return system.replace(repair_rate=2).mttf() / system.mttf()


def test_twice_the_speed_less_than_doubles_the_life_of_a_pair_but_not_of_a_deeper_fleet():
    assert gain_from_doubling(PAIR) == close(115 / 65)
    assert all(gain_from_doubling(PAIR.replace(failure_rate=rate)) < 2 for rate in (1e-4, 0.01, 1))
    assert gain_from_doubling(PAIR.replace(units=5)) > 8


def test_half_of_all_pairs_fail_in_about_45_days():
    assert PAIR.reliability(45) > 0.5 > PAIR.reliability(46)


def test_problem_a():
    for rate in (0, 0.5, 2.72):
        assert PAIR.replace(repair_rate=rate).mttf() == close(15 + 50 * rate)
    assert PAIR.replace(repair_rate=2.72).mttf() == close(151)


def test_problem_b():
    fast = PAIR.replace(repair_rate=2)
    rate = brentq(lambda rate: fast.replace(failure_rate=rate).mttf() - 151, 0.01, 0.1)
    assert round(rate, 4) == 0.0865
    assert round(fast.replace(failure_rate=rate).availability(), 4) == 0.9966  # the table has 0.9955


def test_instructions_to_the_author_are_in_no_report():
    report = without_cells(nbformat.read(ROOT / "notebooks" / "template.ipynb", 4), WORKBOOK_ONLY)
    words = " ".join(cell.source for cell in report.cells if cell.cell_type == "markdown")
    assert "`paper." not in words and ".yaml" not in words
    assert not any("explorer" in tags_of(cell) for cell in report.cells)
