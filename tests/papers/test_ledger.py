import math

import pandas as pd
import pytest

from reliab.papers import claims, ledger
from reliab.tools.reproduce import distance
from tests.helpers import ROOT


@pytest.mark.parametrize(
    ("computed", "described", "departure", "slip", "verdict"),
    [
        (1.2349, math.nan, "", None, "reproduced"),
        (1.2351, math.nan, "", None, "unexplained"),
        (1.23, 7.0, "fitted", None, "reconstructed"),
        (1.23, 1.23, "fitted", None, "reproduced"),
        (1.32, math.nan, "", ("1.32", "swapped"), "misprint"),
        (5.0, math.nan, "", ("1.32", "swapped"), "unexplained"),
        (math.nan, math.nan, "", None, "unexplained"),
    ],
)
def test_verdicts(computed, described, departure, slip, verdict):
    assert ledger.judge({"printed": "1.23"}, computed, described, departure, slip, ledger.rounds_to)[0] == verdict


def test_an_unexplained_cell_says_on_which_side_it_lies():
    _, note = ledger.judge({"printed": "1.23"}, 1.0, math.nan, "", None, ledger.rounds_to)
    assert note == "Printed minus computed is 0.23."


def test_a_distance_is_from_the_model_as_described():
    rows = [
        ("100", 100, math.nan, "reproduced", "none", "same digits"),
        ("100", 100, math.nan, "reproduced", "corrected parameter", "same, with a corrected parameter"),
        ("100", 99.1, math.nan, "unexplained", "none", "within 1%"),
        ("100", 98.9, math.nan, "unexplained", "none", "within 10%"),
        ("100", 89, math.nan, "unexplained", "none", "within a factor of 2"),
        ("100", 100, 199, "reconstructed", "another computation", "within a factor of 2"),
        ("100", 100, 201, "reconstructed", "another computation", "further"),
    ]
    cells = pd.DataFrame(rows, columns=["printed", "computed", "described", "verdict", "departure", "expected"])
    assert distance.distances(cells).tolist() == cells["expected"].tolist()


def test_settings_match_by_value_and_symbol():
    assert ledger.cell_key("λ_d=0.5 t=2", "P_0,1") == ledger.cell_key("t=2.0 lambda_d=0.50", "P_0_1")
    assert ledger.cell_key("M=3", "x") != ledger.cell_key("m=3", "x")


def test_only_a_worse_or_missing_verdict_counts():
    now = pd.DataFrame({"id": ["a", "b"], "verdict": ["reproduced", "misprint"]})
    recorded = {"a": "unexplained", "b": "reconstructed", "c": "reproduced"}
    assert [line[0] for line in ledger.worse_than(recorded, now)] == ["b", "c"]


@pytest.mark.parametrize(
    ("values", "holds"),
    [([1, 2, 3], True), ([1, 3, 2], False), ([1, 1, 1], None), ([1], None), ([1, 2, 1.99], "marginal")],
)
def test_a_trend_must_move_one_way_only(values, holds):
    assert claims.trend(pd.Series(values).rename_axis("rate, μ"), "rises")[0] == holds


def test_small_steps_that_add_up_are_not_marginal():
    assert claims.trend(pd.Series([1, 0.994, 0.988]), "rises")[0] is False


def test_an_infinite_value_counts():
    assert claims.trend(pd.Series([1, math.inf, 2]), "rises")[0] is False
    assert claims.trend(pd.Series([1, 2, math.inf]), "rises")[0] is True
    assert claims.flatness(pd.Series([1, 1, math.inf]))[0] is False


def test_one_cut_off_for_hardly_changes():
    assert [claims.flatness(pd.Series([1, top]))[0] for top in (1.1, 1.12)] == [True, False]


def test_one_steep_curve_refutes_hardly_changes():
    assert claims.flatness(pd.DataFrame({"flat": [1, 1], "steep": [1, 2]}))[0] is False


def test_a_choice_of_ours_is_not_held_against_a_paper():
    results = [claims.row("", "", (holds, "1"), "Our time.", True) for holds in (True, False)]
    assert [(row["result"], row["in_print"]) for row in results] == [("holds", "yes"), ("depends", "yes")]


def test_an_ordering_must_hold_in_every_row():
    table = pd.DataFrame({"a": [2, 1], "b": [1, 3]}, ["x", "y"])
    assert claims.ordering(table, ["a", "b"]) == (False, "b 3, a 1 (y); in order in 1 of 2 cases")
    assert claims.ordering(pd.Series({"a": 1 - 1e-16, "b": 1.0}), ["a", "b"])[0] is None


def test_a_tie_does_not_prove_an_ordering():
    assert claims.ordering(pd.Series({"a": 1.0, "b": 1.0}), ["a", "b"])[0] is None


@pytest.mark.parametrize(
    ("printed", "agreeing", "differing", "written"),
    [
        ("1.299E-7", 1.2994e-7, 1.2996e-7, "1.300E-7"),
        ("1.3×10^−7", 1.26e-7, 1.24e-7, "1.2×10^−7"),
        ("2.50e+3", 2504, 2506, "2.51e+3"),
        ("24,857", 24856.6, 24856.4, "24,856"),
        ("45.44%", 0.45436, 0.45434, "45.43%"),
        ("−.25", -0.254, 0.25, "0.25"),
        ("100", 100.4, 101, "101"),
    ],
)
def test_a_cell_is_compared_at_its_printed_digits(printed, agreeing, differing, written):
    assert ledger.rounds_to(printed, agreeing) and not ledger.rounds_to(printed, differing)
    assert ledger.written_like(printed, differing) == written


@pytest.mark.parametrize("printed", ["", ".", "0,857", "24,85", "1.2.3", "about 3", "%", "E5"])
def test_a_cell_that_is_no_number_is_refused(tmp_path, printed):
    (file := tmp_path / "p.csv").write_text(f'id,table,setting,quantity,printed\nx,1,a=1,A,"{printed}"')
    with pytest.raises(ValueError, match=r"p\.csv, cell x: .* is not a number"):
        ledger.read_printed(file)


def test_the_recorded_verdicts_cover_every_printed_cell():
    published = ROOT / "data" / "published"
    printed = pd.concat(ledger.read_printed(record.with_suffix(".csv")) for record in published.glob("*.yaml"))
    assert sorted(pd.read_csv(published / "verdicts.csv")["id"]) == sorted(printed["id"])
