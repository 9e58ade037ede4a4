"""The control for a parameter, from its declaration."""

import math
from html import escape
from typing import Any

import ipywidgets as widgets

from reliab.display.text import SYMBOL
from reliab.models.parameters import Parameter

DECADES = 3
STEPS_PER_DECADE = 20
# Spans with styles, because a description's <sub> is stripped and its long line is clipped.
SUBSCRIPT = r'\1<span style="vertical-align:-1px;font-size:smaller;line-height:0">\2</span>'
WRAPPING = '<span style="display:inline-block;vertical-align:middle;white-space:normal;line-height:1">{}</span>'


def slider(declared: Parameter, value: Any, label: str, typical_rate: float) -> Any:
    """Rates move on a log scale around their value. One that is 0 starts there, then climbs to `typical_rate`."""
    common = {
        "value": value,
        "description": WRAPPING.format(SYMBOL.sub(SUBSCRIPT, escape(label))),
        "description_allow_html": True,
        "tooltip": label.replace("_", ""),
        "style": {"description_width": "290px"},
        "layout": widgets.Layout(width="500px", height="auto", min_height="24px"),
    }
    if declared.kind == "flag":
        return widgets.Checkbox(**common)
    if declared.kind == "count":
        return widgets.IntSlider(min=declared.minimum, max=value + max(10, min(value, 50)), **common)
    if declared.kind == "probability":
        return widgets.FloatSlider(min=0, max=1, step=0.01, readout_format=".3g", **common)
    if value == 0:
        rates = [0.0, *(float(f"{typical_rate * 10 ** (k / 4):.2g}") for k in range(-4 * DECADES, 5))]
        return widgets.SelectionSlider(options=[(f"{rate:g}", rate) for rate in rates], **common)
    middle = math.log10(value)
    reach = {"min": middle - DECADES, "max": middle + DECADES, "step": 1 / STEPS_PER_DECADE}
    return widgets.FloatLogSlider(readout_format=".3g", **reach, **common)
