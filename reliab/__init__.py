"""Repairable machine systems as continuous-time Markov chains.

Start with `reliab.system`, which builds a fleet of units under one of the repair policies in `POLICIES`. `sweep` solves
many systems, and `cheapest_designs` looks for the spares and the repair rate that meet a target. `read_log` and
`estimate_rate` take rates from field data. `Plant` puts systems in series, and `read_scenarios` reads them from a file.
`reliab.notebook` has the figures, tables and sliders.

Examples
--------
>>> import reliab
>>> pair = reliab.system("always-on", units=1, spares=1, mtbf=1000, mttr=10)
>>> round(pair.mttf())
102000
"""

import typing as _typing

from reliab import on_demand as _on_demand
from reliab.markov.chain import Chain
from reliab.markov.limits import RangeWarning, TooLargeError
from reliab.models.catalogue import POLICIES, system
from reliab.models.estimation import estimate_rate
from reliab.models.fleet import Fleet
from reliab.models.optimisation import cheapest_designs
from reliab.models.parameters import parameter
from reliab.models.plant import Plant
from reliab.models.policy import Move, Policy
from reliab.models.system import System
from reliab.version import __version__

if _typing.TYPE_CHECKING:
    from reliab.tools.logs.reading import read_log
    from reliab.tools.studies.equipment import read_scenarios
    from reliab.tools.studies.sweeps import sweep
else:
    __getattr__, __dir__ = _on_demand.tools_of(
        __name__, read_log="logs.reading", read_scenarios="studies.equipment", sweep="studies.sweeps"
    )

__all__ = [
    "POLICIES",
    "Chain",
    "Fleet",
    "Move",
    "Plant",
    "Policy",
    "RangeWarning",
    "System",
    "TooLargeError",
    "__version__",
    "cheapest_designs",
    "estimate_rate",
    "parameter",
    "read_log",
    "read_scenarios",
    "sweep",
    "system",
]
