"""papermill only warns of a misspelt parameter, and then runs the notebook with the default."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from reliab.models.parameters import suggestion


def check_parameters(variables: Mapping[str, Any], names: Collection[str] = ()) -> None:
    """Stop if papermill has set a name that the parameters cell lacks. `variables` is the notebook's globals().

    papermill's cell follows the parameters cell, which is known by its setting some of the `names`, if any are given.
    """
    for before, cell in pairwise(variables.get("_ih", ())):  # IPython's record of the cells that have run
        known = _assigned(before)
        if cell.startswith("# Parameters\n") and known and (not names or set(known) & set(names)):
            for name in _assigned(cell):
                if name not in known and name not in names:
                    raise ValueError(f"the notebook has no parameter {name!r}{suggestion(name, known)}")


def _assigned(source: str) -> list[str]:
    return re.findall(r"(?m)^([^\W\d][\w-]*) *(?::[^=\n]+)?=", source)
