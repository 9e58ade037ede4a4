"""Lay panels out, and show them as one small, deterministic PNG."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.style
import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from reliab.display.panels import Panel
from reliab.display.text import printed_length, say

DPI = 110
PRINT_DPI = 140
MAX_WIDTH = 10.5  # inches
STYLE: Any = [
    "default",
    {
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlesize": 10,
        "figure.dpi": DPI,
        "font.size": 10,
        "grid.color": "#e6e6e6",
        "legend.edgecolor": "none",
        "legend.fontsize": 9,
        "lines.linewidth": 1.7,
    },
]


def show_figure(caption: str, *panels: Panel, name: str = "") -> None:
    """Show panels side by side, with a caption. `reliab reproduce` saves the figures that have a name."""
    with matplotlib.style.context(STYLE):
        png = to_png(lay_out(panels))
    metadata: dict[str, Any] = {"image/png": {"alt": caption.replace("*", "")}}
    if name:
        metadata["reliab"] = {"figure": name, "data": [panel.data.to_csv(lineterminator="\n") for panel in panels]}
    bundle = {"image/png": base64.b64encode(png).decode(), "text/plain": fingerprint(panels)}
    display(bundle, metadata=metadata, raw=True)
    say(caption)


def lay_out(panels: Sequence[Panel]) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    width, height = panels[0].size
    if len(panels) == 1 and width < 6.4:  # a lone plot has room to be larger
        width, height = 6.4, 3.6
    figure = Figure(figsize=(min(width * columns, MAX_WIDTH), height * rows), layout="constrained")
    for place, panel in enumerate(panels, start=1):
        panel.draw(figure.add_subplot(rows, columns, place, projection=panel.projection))

    keyed = [ax for ax in figure.axes if ax.get_legend_handles_labels()[1]]
    keys = {tuple(ax.get_legend_handles_labels()[1]) for ax in keyed}
    if len(keys) == 1 and (len(keyed) > 1 or keyed[0].patches or len(*keys) > 4):  # one legend, clear of the data
        handles, labels = keyed[0].get_legend_handles_labels()
        fit = max(1, int(figure.get_figwidth() / (0.75 + 0.07 * max(map(printed_length, labels)))))
        legend_rows = math.ceil(len(labels) / fit)
        figure.set_figheight(figure.get_figheight() + 0.22 * legend_rows)
        figure.legend(handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / legend_rows))
    else:
        for ax in keyed:
            ax.legend()
    return figure


def to_png(figure: Figure) -> bytes:
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a user's label in a script that the font lacks
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    file = io.BytesIO()
    image = Image.frombuffer("RGBA", size, pixels).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    image.save(file, "png", dpi=(PRINT_DPI, PRINT_DPI))
    return file.getvalue()


def fingerprint(panels: Sequence[Panel]) -> str:
    """nbval ignores images but compares this text, which moves with the numbers behind each curve and bar."""
    lines = []
    for panel in panels:
        weights = np.linspace(1, 2, len(panel.data))  # uneven, so that a change of order shows too
        columns = panel.data.reset_index().select_dtypes("number").to_numpy(float).T
        lines.append(" ".join(f"{np.nansum(column * weights):z.6g}" for column in columns))
    return "Figure. Weighted sums of its data, a line for each panel:\n" + "\n".join(lines)
