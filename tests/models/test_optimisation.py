import numpy as np
import pytest

import reliab
from tests.helpers import example

GOAL = {"mission_time": 100, "reliability_target": 0.99, "spare_cost": 3, "repair_rate_cost": 2}


@pytest.mark.slow
def test_no_design_on_a_fine_grid_is_cheaper():
    system = example("always-on")
    best = reliab.cheapest_designs(system, **GOAL).iloc[0]
    assert system.replace(spares=best.spares, repair_rate=best.repair_rate).reliability(100) >= 0.99
    grid = [(spares, rate) for spares in range(14) for rate in np.arange(10, 25, 0.25)]
    costs = [
        3 * s + 2 * rate for s, rate in grid if system.replace(spares=s, repair_rate=rate).reliability(100) >= 0.99
    ]
    assert min(costs) - 0.5 <= best.cost <= min(costs)


def test_a_narrow_window_of_repair_rates_is_found():
    system = example("multiple-vacation", failure_rate=0.8)
    peak = max(system.replace(repair_rate=rate).reliability(10) for rate in np.linspace(6, 7, 21))
    designs = reliab.cheapest_designs(system, mission_time=10, reliability_target=peak - 1e-4, spares=[5])
    assert 6 < designs.repair_rate[0] < 7


@pytest.mark.slow
def test_nothing_in_range_gives_an_empty_table():
    assert reliab.cheapest_designs(example("multiple-vacation"), **GOAL).empty


def test_a_stock_too_small_to_start_repair_is_left_out():
    system = reliab.system("n-policy", units=4, spares=3, threshold=3, failure_rate=1e-5, repair_rate=0.1)
    with pytest.warns(RuntimeWarning, match=r"stays 'waiting' and repairs nothing, as threshold \(3\) is above"):
        assert system.replace(spares=1).reliability(720) > 0.999 and system.replace(spares=1).availability() == 0
    assert reliab.cheapest_designs(system, mission_time=720, reliability_target=0.999).spares[0] == 2


def test_spares_by_type_change_from_the_last():
    system = example("two-servers")
    design = reliab.cheapest_designs(system, mission_time=1000, reliability_target=0.95, spares=[5]).iloc[0]
    assert system.replace(spares=[4, 1, 0], repair_rate=design.repair_rate).reliability(1000) == pytest.approx(0.95)


@pytest.mark.parametrize(
    "bad", [{"reliability_target": 1}, {"spare_cost": -1}, {"repair_rates": (2, 1)}, {"repair_rates": 1}, {"spares": 3}]
)
def test_bad_goals_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        reliab.cheapest_designs(example("always-on"), **GOAL | bad)


@pytest.mark.filterwarnings("error")
def test_numpy_scalars_act_as_plain_numbers():
    system = reliab.system(
        "always-on", units=np.int8(4), failure_rate=np.float32(2**-10), repair_rate=np.float16(0.125)
    )
    goals = {"mission_time": np.float32(100), "reliability_target": 0.99, "spare_cost": np.int16(12_000)}
    assert reliab.cheapest_designs(system, **goals, spares=np.array([3], np.int16)).cost.tolist() == [36_000]
