"""Sliders on a system, with a baseline kept on the plot."""

import os
from collections.abc import Collection
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython import get_ipython
from IPython.display import display

from reliab.display import readout
from reliab.display.diagram import diagram
from reliab.display.figures import picture_of, show_figure
from reliab.display.panels import lines
from reliab.display.sliders import changed, main_parameters, slider, start_values
from reliab.display.symbolic.arrow_labels import arrow_labels
from reliab.display.text import TIME_AXIS, label_of
from reliab.markov import remarks
from reliab.models.engine.rule import down_states
from reliab.models.parameters import name_and_place, suggestion
from reliab.models.system import System
from reliab.models.typed import reads_text

MAX_DRAWN_LEVELS = 200


@reads_text
def explore(*systems: System, mission_time: float, only: Collection[str] = ()) -> None:
    """Show sliders for a system's parameters, with its reliability, its measures and its state diagram.

    The system as it was given stays on the plot as a baseline. Where nobody can move a slider, as under papermill or
    nbval, a still figure of the first system's reliability is shown instead.

    Parameters
    ----------
    *systems : System
        One system, or several to choose between by the names of their policies.
    mission_time : float
        The time at which the table gives the reliability.
    only : collection of str, optional
        The parameters that get a slider. By default they all do, and the less common ones are folded away.

    Examples
    --------
    >>> import reliab
    >>> from reliab import notebook as nb
    >>> pumps = reliab.system("always-on", units=2, spares=1, failure_rate=0.01, repair_rate=0.5)
    >>> nb.explore(pumps, mission_time=100, only=["spares", "repair_rate"])  # doctest: +ELLIPSIS
    {...
    """
    if not systems:
        raise ValueError("explore needs a system")
    known = [name for system in systems for name in system.declared]
    for name in only:
        if name not in known:
            raise ValueError(f"there is no parameter {name!r} to explore{suggestion(name, known)}")
    if is_attended():
        display(Explorer(systems, mission_time, only).view)
        return
    with remarks.collecting():
        times = readout.time_grid(mission_time, systems[0].mttf())
        curve = pd.Series(readout.curve(systems[0], times), pd.Index(times, name=TIME_AXIS))
    caption = "**This is a still picture.** Run this cell in JupyterLab (`reliab lab`) to get the sliders."
    show_figure(caption, lines(curve, "reliability, R(t)", log="x"))


def is_attended() -> bool:
    """papermill, nbval and nbconvert tell the kernel that nobody can answer. So does voila, but a person is there."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None:
        return False
    return "VOILA_KERNEL_ID" in os.environ or bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


class Explorer:
    """It draws into Image widgets: an Output widget can stall a batch run, and flickers."""

    def __init__(self, systems: tuple[System, ...], mission_time: float, only: Collection[str] = ()) -> None:
        self.mission_time, self.only = mission_time, only
        options = [(system.policy.name, system) for system in systems]
        self.chooser = widgets.Dropdown(options=options, description="policy")
        self.held = widgets.Dropdown(options=[("the same policy", None), *options], description="baseline")
        self.reset_button = widgets.Button(description="Reset", tooltip="Put the sliders back")
        self.description, self.readout = widgets.HTML(), widgets.HTML()
        self.image, self.diagram = widgets.Image(format="png"), widgets.Image(format="png")
        self.controls = widgets.VBox()
        self.sliders: dict[str, Any] = {}
        self.plot = readout.Plot()
        self._resetting = False
        self._drawn: object = None  # what the diagram on show was drawn from

        style = widgets.HTML(f"<style>{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>")
        choosers = [self.chooser, self.held] if len(systems) > 1 else []
        results = widgets.VBox([self.image, self.readout]).add_class("reliab-results")
        controls = widgets.VBox([*choosers, self.description, self.controls, self.reset_button])
        both = widgets.HBox([results, controls.add_class("reliab-controls")]).add_class("reliab-explorer")
        self.view = widgets.VBox([both, widgets.VBox([self.diagram]).add_class("reliab-diagram"), style])
        self.chooser.observe(self._choose, "value")
        self.held.observe(self._choose, "value")
        self.reset_button.on_click(self.reset)
        self._choose()

    def reset(self, _: object = None) -> None:
        self._resetting = True
        start = start_values(self.chosen)
        for name, control in self.sliders.items():
            control.value = start[name]
        self._resetting = False
        self.redraw()

    def redraw(self, _: object = None) -> None:
        if self._resetting:
            return
        try:
            with remarks.collecting() as said:
                system = changed(self.chosen, {name: control.value for name, control in self.sliders.items()})
                now, notes = readout.measures(system, self.mission_time), said.copy()
                times = readout.time_grid(self.mission_time, self._baseline_measures[0], now[0])
                curves = readout.curve(self.baseline, times), readout.curve(system, times)
        except ValueError as error:
            self.readout.value = f"<p role='alert'><b>This combination is not possible:</b> {escape(str(error))}.</p>"
            return
        self.readout.value = readout.table(now, self._baseline_measures, self.mission_time, notes)
        self.image.value = self.plot.png(times, *curves)
        self._draw_diagram(system)

    def _choose(self, _: object = None) -> None:
        """Moved sliders keep their values under another policy that has them, so that policies can be compared."""
        before = start_values(self.chosen) if self.sliders else {}
        moved = {name: control.value for name, control in self.sliders.items() if control.value != before[name]}
        for control in self.sliders.values():
            control.close()
        self.chosen: System = self.chooser.value
        start = start_values(self.chosen)
        self.baseline: System = self.held.value or self.chosen
        with remarks.collecting():
            self._baseline_measures = readout.measures(self.baseline, self.mission_time)
        summary = (type(self.chosen.policy).__doc__ or "").partition("\n\n")[0]
        self.description.value = f"<p><i>{escape(summary)}</i></p>"
        self._make_sliders({name: value for name, value in moved.items() if before[name] == start.get(name)})
        self.redraw()

    def _make_sliders(self, moved: dict[str, Any]) -> None:
        declared, typical = self.chosen.declared, self.chosen.fleet.failure_rate or 1.0
        main = self.only or main_parameters(self.chosen)
        self.sliders = {}
        shown: list[Any] = []
        folded: list[Any] = []
        for name, value in start_values(self.chosen).items():
            parameter = name_and_place(name)[0]
            if parameter in main or not self.only:
                control = self.sliders[name] = slider(declared[parameter], value, label_of(name, declared), typical)
                if name in moved:
                    control.value = moved[name]
                control.observe(self.redraw, "value")
                (shown if parameter in main else folded).append(control)
        more = [widgets.Accordion([widgets.VBox(folded)], titles=["More parameters"])] if folded else []
        self.controls.children = shown + more

    def _draw_diagram(self, system: System) -> None:
        """Only when the states, the arrows, their labels or the shapes of the times have changed, since it is slow."""
        is_small = system.down_at <= MAX_DRAWN_LEVELS
        self.diagram.layout.display = None if is_small else "none"
        if is_small:
            shapes = {rate: duration.shape for rate, duration in system.policy.timings.items()}
            states = dict(system.policy.phases), down_states(system, system.chain)
            content = type(system.policy), states, arrow_labels(system, system.chain), shapes
            if content != self._drawn:
                self.diagram.value = picture_of(diagram(system))
                self._drawn = content
