"""Sliders on a system, with its baseline kept on the plot."""

import io
import math
import os
from html import escape
from typing import Any

import ipywidgets as widgets
import matplotlib.style
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from reliab.display.figures import STYLE, show_figure
from reliab.display.panels import COLOURS, lines
from reliab.display.sliders import slider
from reliab.display.text import label_of, number
from reliab.markov import remarks
from reliab.models.parameters import scalars
from reliab.models.system import System, reliability_and_unreliability

MEASURES = ["mean time to failure", "R({t:g})", "1 − R({t:g})", "long-run unavailability"]


def explore(*systems: System, mission_time: float) -> None:
    """Show sliders for a system; for several, a chooser too. With nobody there to move them, show a figure."""
    if not systems:
        raise ValueError("explore needs a system")
    if is_attended():
        display(Explorer(systems, mission_time).view)
        return
    with remarks.collecting():
        times = _time_grid(mission_time, systems[0].mttf())
        curve = pd.Series(systems[0].reliability(times), pd.Index(times, name="time, t"))
    caption = "**The explorer's baseline.** In JupyterLab, this cell shows a slider for each parameter."
    show_figure(caption, lines(curve, "reliability, R(t)", log="x"))


def is_attended() -> bool:
    """papermill, nbval and nbconvert tell the kernel that nobody can answer. So does voila, but a person is there."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None:
        return False
    return "VOILA_KERNEL_ID" in os.environ or bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


class Explorer:
    """It draws into an Image widget: an Output widget can stall a batch run, and flickers."""

    def __init__(self, systems: tuple[System, ...], mission_time: float) -> None:
        self.mission_time = mission_time
        options = [(system.policy.name, system) for system in systems]
        self.chooser = widgets.Dropdown(options=options, description="policy", layout={"width": "340px"})
        self.reset_button = widgets.Button(description="Reset", tooltip="Back to the baseline")
        self.image = widgets.Image(format="png", layout={"width": "100%", "max_width": "560px"})
        self.readout = widgets.HTML()
        self.controls = widgets.VBox()
        self.sliders: dict[str, Any] = {}
        self._resetting = False
        self._draw_axes()

        top = widgets.HBox([self.chooser, self.reset_button] if len(systems) > 1 else [self.reset_button])
        results = widgets.VBox([self.image, self.readout], layout={"flex": "1 1 380px", "max_width": "570px"})
        self.view = widgets.HBox([widgets.VBox([top, self.controls]), results], layout={"flex_flow": "row wrap"})
        self.chooser.observe(self._choose, "value")
        self.reset_button.on_click(self.reset)
        self._choose()

    def reset(self, _: object = None) -> None:
        self._resetting = True
        for name, value in scalars(self.baseline.parameters).items():
            self.sliders[name].value = value
        self._resetting = False
        self.redraw()

    def redraw(self, _: object = None) -> None:
        if self._resetting:
            return
        try:
            with remarks.collecting() as caught:
                system = self.baseline.replace(**{name: control.value for name, control in self.sliders.items()})
                measures = self._measures(system)
                notes = [f"<p>Note: {escape(text)}.</p>" for text in caught]
                times = _time_grid(self.mission_time, self._baseline_measures[0], measures[0])
                curves = self.baseline.reliability(times), system.reliability(times)
        except ValueError as error:
            self.readout.value = f"<p role='alert'><b>This combination is not possible:</b> {escape(str(error))}.</p>"
            return
        self.readout.value = self._table(measures) + "".join(notes)
        self.image.value = self._plot(times, curves)

    def _choose(self, _: object = None) -> None:
        """Moved sliders keep their values under another policy that has them, so that policies can be compared."""
        before = scalars(self.baseline.parameters) if self.sliders else {}
        moved = {name: control.value for name, control in self.sliders.items() if control.value != before[name]}
        for control in self.sliders.values():
            control.close()
        self.baseline: System = self.chooser.value
        with remarks.collecting():
            self._baseline_measures = self._measures(self.baseline)
        declared, typical = self.baseline.declared, self.baseline.fleet.failure_rate or 1.0
        self.sliders = {}
        for name, value in scalars(self.baseline.parameters).items():
            control = slider(declared[name.partition("[")[0]], value, label_of(name, declared), typical)
            if name in moved and before[name] == value:
                control.value = moved[name]
            control.observe(self.redraw, "value")
            self.sliders[name] = control
        self.controls.children = list(self.sliders.values())
        self.redraw()

    def _measures(self, system: System) -> list[float]:
        return [system.mttf(), *reliability_and_unreliability(system, self.mission_time), system.unavailability()]

    def _table(self, measures: list[float]) -> str:
        rows = "".join(
            f"<tr><td style='text-align:left'>{name.format(t=self.mission_time)}</td>"
            f"<td class='reliab-now'><b>{number(now, 6)}</b></td><td>{number(before, 6)}</td></tr>"
            for name, now, before in zip(MEASURES, measures, self._baseline_measures, strict=True)
        )
        head = "<tr><th></th><th style='text-align:right'>now</th><th style='text-align:right'>baseline</th></tr>"
        return f"<table style='width:100%;text-align:right;line-height:1.7'>{head}{rows}</table>"

    def _draw_axes(self) -> None:
        with matplotlib.style.context(STYLE):
            self._figure = Figure(figsize=(5.2, 3.4))
            ax = self._figure.add_axes((0.12, 0.15, 0.84, 0.74))
            ax.set(xscale="log", ylim=(-0.02, 1.02), xlabel="time, t", ylabel="reliability, R(t)")
            ax.xaxis.set_major_formatter(FuncFormatter(lambda t, _: f"{t:g}"))  # typesetting powers of ten is slow
            ax.xaxis.set_minor_locator(NullLocator())
            (baseline,) = ax.plot([], [], color=COLOURS[7], linestyle="--", label="baseline", zorder=3)
            (now,) = ax.plot([], [], color=COLOURS[0], linewidth=2.2, label="now")
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
            self._curves = baseline, now

    def _plot(self, times: Any, curves: tuple[Any, Any]) -> bytes:
        for line, values in zip(self._curves, curves, strict=True):
            line.set_data(times, values)
        self._figure.axes[0].set_xlim(times[0], times[-1])
        file = io.BytesIO()
        with matplotlib.style.context(STYLE):
            self._figure.savefig(file, format="png", pil_kwargs={"compress_level": 1})
        return file.getvalue()


def _time_grid(mission_time: float, *mttfs: float) -> Any:
    """Whole decades that take in the mission and the fall of each curve."""
    landmarks = [math.log10(time) for time in (mission_time, *mttfs) if 0 < time < 1e100] or [0]
    return np.logspace(math.floor(min(landmarks)) - 1, math.ceil(max(landmarks) + 0.7), 120)
