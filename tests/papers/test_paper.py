import pytest

from reliab import notebook as nb
from reliab.papers.records import read_record
from tests.helpers import ROOT


def paper(name, **changes):
    return nb.Paper(name, read_record(ROOT / "data" / "published" / f"{name}.yaml")["parameters"] | changes)


def test_a_section_has_its_own_values_only_while_nothing_is_changed():
    def rate(**changes):
        return paper("unreliable-service", **changes).system("always-on", failure_rate=0.1).fleet.failure_rate

    assert [rate(), rate(spares=4), rate(failure_rate=0.3001)] == [0.1, 0.3, 0.3001]


def test_an_impossible_system_is_never_swapped_for_another():
    with pytest.raises(ValueError, match="cannot be more than units"):
        paper("abandonment").system("always-on", units=2)


@pytest.mark.parametrize(
    ("changes", "name", "values", "placed"),
    [
        ({}, "failure_rate", [0.02, 0.03, 0.04], [0.02, 0.03, 0.04]),
        ({"failure_rate": 1e-4}, "failure_rate", [0.01, 0.02, 0.04], [5e-5, 1e-4, 2e-4]),
        ({"units": 9}, "failure_rate", [0.01, 0.02, 0.04], [0.05, 0.1, 0.2]),
        ({"switch_failure_prob": 0.9}, "switch_failure_prob", [0.35, 0.7, 0.9], [0.45, 0.9, 1]),
        ({"common_cause_rate": 0, "failure_rate": 1e-3}, "common_cause_rate", [1, 1.5, 2], [0, 0.01, 0.02]),
        ({"min_units": 10}, "min_units", [2, 3, 4], [9, 10]),
    ],
)
def test_a_range_lies_round_the_systems_own_value(changes, name, values, placed):
    mine = paper("two-servers", **changes)
    assert list(mine.vary(mine.system("two-servers"), name, values).index) == placed
