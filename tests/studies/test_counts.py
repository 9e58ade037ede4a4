"""A failure rate from counts, and results over its interval."""

import io

import numpy as np
import pandas as pd
import pytest

import reliab
from reliab.tools.studies.study import BOUNDS, Study
from tests.helpers import as_options, close

PUMPS = {"policy": "always-on", "units": 4, "min_units": 3, "spares": 1, "mttr": 25, "mission_time": 8760}


def test_published_intervals():
    assert reliab.estimate_rate(1, 4.89)[["low", "high"]].round(3).tolist() == [0.010, 0.970]  # NUREG/CR-6823
    assert 1 / reliab.estimate_rate(6, 10_000, 0.6).high == close(1101.88159, 1e-8)  # 80% on one side
    assert reliab.estimate_rate(0, 1000).tolist() == close([0, 0, -np.log(0.05) / 1000])


@pytest.mark.parametrize("arguments", [(-1, 1), (1.5, 1), (1, 0), (1, 1, 1), (1, 1, 90)])
def test_impossible_counts_are_refused(arguments):
    with pytest.raises(ValueError, match="must be"):
        reliab.estimate_rate(*arguments)


def test_a_sweep_gives_the_range_and_sweeps_again(sweep):
    text = "name,Failures,Operating hours,failure_rate\nsome,12,120000,\nnone,0,120000,\nknown,,,1e-4 per hour\n"
    options = as_options(PUMPS | {"time_unit": "hours"})
    status, out, _ = sweep(text, *options)
    table, (_, low, high) = pd.read_csv(io.StringIO(out), index_col="name"), reliab.estimate_rate(12, 120_000)
    ends = reliab.sweep(failure_rate=[low, high], **PUMPS)
    assert status == 0 and sweep(out)[1] == out and table.mttf["some"] == close(table.mttf["known"])
    expected = [*ends.mttf[::-1], *ends.unreliability, *ends.unavailability]
    assert table.loc["some", BOUNDS].tolist() == close(expected) and table.loc["known", BOUNDS].isna().all()
    none = table.loc["none"]
    assert (none.mttf_high, none.unreliability_low) == (np.inf, 0) and "no failure was observed" in none.sweep_remark


def test_the_extremes_need_not_be_at_the_ends():
    """Faster failures can keep the repairman from leaving."""
    values = {"policy": "multiple-vacation", "units": 10, "spares": 15, "min_units": 2, "repair_rate": 10}
    values |= {"vacation_end_rate": 0.2, "mission_time": 30}
    study = Study.for_sweep(values | {"observed_failures": 20, "observed_time": 19})
    results, rates = study.results(), np.geomspace(study.rates[0], study.rates[-1], 1000)
    brute = reliab.sweep(failure_rate=rates, **values)
    assert 0 < brute.mttf.argmax() < 999
    for name in ("mttf", "unreliability", "unavailability"):
        assert [results[f"{name}_low"], results[f"{name}_high"]] == close([brute[name].min(), brute[name].max()], 1e-4)


def test_the_pessimistic_rate_need_not_be_the_highest():
    values = {"policy": "multiple-vacation", "units": 10, "spares": 15, "min_units": 2, "repair_rate": 10}
    values |= {"vacation_end_rate": 0.2, "mission_time": 30}
    study = Study.for_sweep(values | {"observed_failures": 40, "observed_time": 50})
    brute = reliab.sweep(failure_rate=np.linspace(study.rates[0], study.rates[-1], 200), **values)
    assert 0 < brute.unreliability.argmax() < 199
    assert study.pessimistic().unreliability(30) == close(brute.unreliability.max(), 1e-5)


def test_a_rate_wins_over_counts_and_half_a_count_is_refused():
    study = Study.for_sweep(PUMPS | {"mtbf": 10_000, "observed_failures": 3, "observed_time": 9})
    assert not study.rates and "mtbf is given, so observed_failures and observed_time are not used" in study.warnings
    with pytest.raises(ValueError, match="needs observed_time"):
        Study.for_sweep(PUMPS | {"observed_failures": 3})
