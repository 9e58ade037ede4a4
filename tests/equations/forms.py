"""Enter an equation as the paper prints it, and compare it term by term with the model.

`P(0, 3)` stands for the probability of a state, so the right side of a printed equation comes out as a `Form`: the
coefficient of each probability. A state that the model lacks keeps its own term, and so shows up as a difference.
"""

import random

import pytest


class Form(dict):
    """A linear combination of the probabilities of states."""

    def __add__(self, other):
        other = other or {}  # `sum` starts from 0
        return Form({state: self.get(state, 0) + other.get(state, 0) for state in {*self, *other}})

    def __mul__(self, factor):
        return Form({state: factor * coefficient for state, coefficient in self.items()})

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -1 * other

    __radd__, __rmul__ = __add__, __mul__


def P(phase, failed):
    return Form({(phase, failed): 1})


def forward(chain, state):
    """The right side of the model's own equation for a state."""
    assert state in chain.states, f"the model has no state {state}"
    inflow = sum((rate * P(*source) for source, target, rate in chain.transitions() if target == state), Form())
    return inflow - sum(rate for source, _, rate in chain.transitions() if source == state) * P(*state)


def assert_same(printed, model, difference=None):
    """The printed form is the model's, plus exactly the difference that an erratum describes."""
    if difference is not None:
        assert any(abs(coefficient) > 1e-9 for coefficient in difference.values()), "the difference is nothing"
    left = printed - model - (difference or Form())
    assert left == pytest.approx(dict.fromkeys(left, 0), abs=1e-11)


def generic(seed, *names):
    """Values between 0.1 and 0.9, so unrelated that no two terms agree by chance."""
    draw = random.Random(seed)
    return {name: draw.uniform(0.1, 0.9) for name in names}
