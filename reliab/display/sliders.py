"""The control for a parameter, from its declaration."""

import math
from html import escape
from typing import Any

import ipywidgets as widgets

from reliab.display.text import SYMBOL
from reliab.markov.durations import NAMES
from reliab.models.engine.assembling import idle_cvs
from reliab.models.parameters import Parameter, scalars
from reliab.models.system import System

DECADES = 3
STEPS_PER_DECADE = 20
COARSE_STEPS = 4  # in a decade, for a rate that starts at 0
LOWEST_RATIO, HIGHEST_RATIO = -1.5, 1.45  # as powers of ten
SUBSCRIPT = r'\1<span style="vertical-align:-2px;font-size:smaller;line-height:0">\2</span>'  # <sub> is stripped
MAIN_OF_A_POLICY = 4


def main_parameters(system: System) -> list[str]:
    """Those whose sliders are in view. The rest are folded."""
    own = [name for name, known in system.policy.declared.items() if known.is_required or known.kind == "count"]
    given = [name for name in system.parameters if system.declared[name].slider_start is not None]
    return ["units", "min_units", "spares", "failure_rate", *own[:MAIN_OF_A_POLICY], *given]


def start_values(system: System) -> dict[str, Any]:
    """A value for each control, including those for the assumptions that the system leaves unstated."""
    values = scalars(system.parameters)
    for name, known in system.declared.items():
        if known.slider_start is not None:
            values.setdefault(name, known.slider_start)
    return values


def changed(system: System, values: dict[str, Any]) -> System:
    """The system at the controls' values. A cv counts only beside a shape that takes one."""
    values = start_values(system) | values
    idle = idle_cvs(system, values)
    return system.replace(**{name: value for name, value in values.items() if name not in idle})


def slider(declared: Parameter, value: Any, label: str, typical_rate: float) -> Any:
    """Rates move on a log scale around their value. One that is 0 starts there, then climbs to `typical_rate`."""
    common = {
        "value": value,
        "description": SYMBOL.sub(SUBSCRIPT, escape(label)),
        "description_allow_html": True,
        "tooltip": label.replace("_", ""),
    }
    if declared.kind == "distribution":
        shapes = NAMES if isinstance(value, str) else (value, *NAMES)
        return widgets.Dropdown(options=[(str(shape), shape) for shape in shapes], **common)
    if declared.kind == "ratio" and value:
        return _log_slider(min(LOWEST_RATIO, math.log10(value)), HIGHEST_RATIO, common)
    if declared.kind == "flag":
        return widgets.Checkbox(indent=False, **common)
    if declared.kind == "count":
        return widgets.IntSlider(min=declared.minimum, max=value + max(10, min(value, 50)), **common)
    if declared.kind == "probability":
        return widgets.SelectionSlider(options=[(f"{chance:.8g}", chance) for chance in _chances(value)], **common)
    if value == 0:
        steps = range(-COARSE_STEPS * DECADES, COARSE_STEPS + 1)
        rates = [0.0, *(float(f"{typical_rate * 10 ** (step / COARSE_STEPS):.2g}") for step in steps)]
        return widgets.SelectionSlider(options=[(f"{rate:g}", rate) for rate in rates], **common)
    return _log_slider(math.log10(value) - DECADES, math.log10(value) + DECADES, common)


def _chances(start: float) -> list[float]:
    """Hundredths, with finer steps towards 0 and 1, where the chances of a fault and of catching it usually lie."""
    rare = [digit / 10**places for places in (3, 4, 5) for digit in range(1, 10)]
    return sorted({start, *(step / 100 for step in range(101)), *rare, *(round(1 - chance, 5) for chance in rare)})


def _log_slider(lowest: float, highest: float, common: dict[str, Any]) -> Any:
    return widgets.FloatLogSlider(min=lowest, max=highest, step=1 / STEPS_PER_DECADE, readout_format=".3g", **common)
