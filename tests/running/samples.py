"""An executed notebook with everything in it that is hard to show."""

import base64
import io

import pandas as pd
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell
from PIL import Image

FORMULAS = [
    "\\begin{align}\nQ &= \\begin{pmatrix} -1 & 1\\\\ 2 & -2\\end{pmatrix}\\\\\nc &= d\n\\end{align}",
    "\\begin{align}a &= b \\cap c \\tag{7}\\\\\n+ d &= {\\rm e}\\!f\\end{align}",
    "$\\newcommand{\\MTTF}{\\mathrm{LIFE}}$",
    "$\\MTTF = 1/\\lambda$",
    "$ R(t) = e^{-\\lambda t} $",
    "\\begin{gather}\na=b\\\\\nc=d\n\\end{gather}",
    "\\begin{bmatrix}1 & 2\\\\3 & 4\\end{bmatrix}",
    "$a \\over b$ and $\\bf x$",
    "$\\begin{equation}\ny=x\n\\end{equation}$",
]


def picture():
    file = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(file, "png")
    return file.getvalue()


def shows(**data):
    return new_output("display_data", data)


def awkward_notebook(folder):
    (folder / "my plot.png").write_bytes(picture())
    encoded = base64.b64encode(picture()).decode()
    styled = pd.DataFrame({"mttf": [1, 2]}).style.set_uuid("x").set_caption("Pumps").highlight_max().to_html()
    progress = [new_output("stream", text=f"\r{percent}% done") for percent in (10, 50, 100)]
    outputs = [
        *progress,
        new_output("stream", text="\n\x1b[31mred\x1b[0m <b>as typed</b> " + "long" * 60 + "END"),
        shows(**{"text/html": styled, "text/plain": "<Styler>"}),
        shows(**{"application/vnd.plotly.v1+json": {"data": []}}),
        shows(**{"text/html": '<div id="chart"></div><script src="https://example.org/chart.js"></script>'}),
        shows(
            **{"image/svg+xml": '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="20"><circle r="19"/></svg>'}
        ),
        shows(**{"text/latex": "$\\displaystyle \\sqrt{2}$", "text/plain": "sqrt(2)"}),
        shows(**{"application/json": {"rate": 0.25}}),
    ]
    cells = [
        new_markdown_cell("[Results](#Main-Results) and [nowhere](#gone). It costs \\$5 or \\$10."),
        new_markdown_cell(
            "Rate 10<sup>-4</sup>\n\n| hours |\n|--|\n| 12<br>34 |\n\n<table><tr><td>Pump</td><td>77</td></tr></table>"
        ),
        *map(new_markdown_cell, FORMULAS),
        new_markdown_cell(
            "## Main Results\n\n<details>\n<summary>Folded</summary>\n\ninside\n\n</details> <b>left open"
        ),
        new_markdown_cell('![a](my%20plot.png) <img src="my plot.png"> ![b](logo.png) ![c](https://example.org/c.png)'),
        new_markdown_cell("![d](<attachment:a b.png>)", attachments={"a b.png": {"image/png": encoded}}),
        new_raw_cell("raw <text>"),
        new_code_cell("import pandas", outputs=outputs),
    ]
    return new_notebook(cells=cells)
