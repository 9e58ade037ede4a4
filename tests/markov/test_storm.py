"""Storm reads our PRISM export, and solves it by its own means."""

import pytest

from reliab import Chain
from tests.helpers import REFERENCE, at_ratio, close, each_policy, example, unavailable

pytestmark = pytest.mark.slow


@pytest.fixture
def storm(tmp_path):
    try:
        import stormpy
    except ImportError:
        unavailable("stormpy is not installed: add the `storm` extra")

    def check(source, question, exact):
        (tmp_path / "model.sm").write_text(source)
        program = stormpy.parse_prism_program(str(tmp_path / "model.sm"), prism_compatibility=True)
        model = stormpy.build_model[stormpy.Rational if exact else float](program)
        return float(stormpy.model_checking(model, stormpy.parse_property(question))[model.initial_states[0]].value)

    return check


@each_policy
@pytest.mark.parametrize("ratio", [0.1, 1e-6])
def test_storm_in_rational_mode_gives_our_mttf(storm, policy, ratio):
    system = at_ratio(example(policy), ratio)
    assert storm(system.to_prism(), 'T=? [F "down"]', exact=True) == close(system.mttf())


@pytest.mark.parametrize("case", REFERENCE[:13], ids=lambda case: case["policy"])
def test_storm_gives_our_unreliability(storm, case):
    system = example(case["policy"])
    answer = storm(system.to_prism(), f'P=? [F<={case["t"]} "down"]', exact=False)
    assert answer == pytest.approx(system.unreliability(case["t"]), abs=1e-6)  # Storm's own precision


def test_any_chain_exports(storm):
    moves = [("x\ny", "é", 1e-14), ("é", None, 2), ("é", "b", 2), ("b", "b", 1)]
    assert storm(Chain.from_transitions(moves, "é").to_prism([None, "b"]), 'T=? [F "down"]', exact=True) == 0.25
