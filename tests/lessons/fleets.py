"""The systems on which a general statement is tried: every policy, in a busy fleet and in a calm one."""

import pytest

import reliab
from tests.helpers import at_ratio, example

# What a full fleet loses in the mean time of one repair.
LOADS = {"busy": 1.1, "calm": 0.01}


def at_load(policy, load, **changes):
    system = example(policy, **changes)
    return at_ratio(system, load / system.fleet.units)


def every_system():
    return {(policy, name): at_load(policy, load) for policy in reliab.POLICIES for name, load in LOADS.items()}


def up_block(system):
    """The generator among the up states, labelled by them."""
    up = [state for state in system.chain.states if state[1] < system.down_at]
    return system.chain.generator().loc[up, up]


each_load = pytest.mark.parametrize("load", LOADS.values(), ids=LOADS)
