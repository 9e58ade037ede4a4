"""What a notebook needs beyond the models: text, tables, figures, the explorer and the ledger."""

from reliab.display.diagram import diagram
from reliab.display.explorer import explore
from reliab.display.figures import show_figure
from reliab.display.panels import Panel, bars, lines, simulation_check
from reliab.display.tables import notation, show_table
from reliab.display.tabulation import as_curves, as_settings, over_time
from reliab.display.text import Verbatim, agreement, for_plot, label_of, number, percent, plain, say
from reliab.papers.paper import Paper
from reliab.studies.study import Study

__all__ = [
    "Panel",
    "Paper",
    "Study",
    "Verbatim",
    "agreement",
    "as_curves",
    "as_settings",
    "bars",
    "diagram",
    "explore",
    "for_plot",
    "label_of",
    "lines",
    "notation",
    "number",
    "over_time",
    "percent",
    "plain",
    "say",
    "show_figure",
    "show_table",
    "simulation_check",
]
