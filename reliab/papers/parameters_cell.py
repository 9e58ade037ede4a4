"""A running notebook's view of its own parameters cell."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from reliab.models.parameters import suggestion

ANNOTATED = re.compile(r"(?m)^(\w+): [^=\n]+=.*?  # (.*)")  # the form that `papermill --help-notebook` reads


def check_parameters(variables: Mapping[str, Any], names: Collection[str] = ()) -> None:
    """Stop a run in which papermill has set a name that the parameters cell lacks.

    papermill itself only warns of a misspelt name, and the notebook then runs with its default. Call this in a cell
    after the parameters cell. It does nothing unless papermill has given the notebook values.

    Parameters
    ----------
    variables : mapping
        The notebook's `globals()`.
    names : collection of str, optional
        More names to accept. If any are given, only a parameters cell that sets one of them is checked.

    Raises
    ------
    ValueError
        It gives the unknown name, and a known one that is like it.

    Examples
    --------
    >>> check_parameters(globals())
    """
    cells_run = variables.get("_ih", ())  # IPython's record, in which papermill's cell follows the parameters cell
    for before, cell in pairwise(cells_run):
        known = _assigned(before)
        if cell.startswith("# Parameters\n") and known and (not names or set(known) & set(names)):
            for name in _assigned(cell):
                if name not in known and name not in names:
                    raise ValueError(f"the notebook has no parameter {name!r}{suggestion(name, known)}")


def meanings_in(variables: Mapping[str, Any]) -> dict[str, str]:
    """What each parameter means, from the comment that ends its line. `variables` is the notebook's globals()."""
    return {name: meaning for cell in variables.get("_ih", ()) for name, meaning in ANNOTATED.findall(cell)}


def given_in(variables: Mapping[str, Any]) -> set[str]:
    """The names that papermill has set, though it may be to their defaults."""
    return {name for cell in variables.get("_ih", ()) if cell.startswith("# Parameters\n") for name in _assigned(cell)}


def _assigned(source: str) -> list[str]:
    return re.findall(r"(?m)^([^\W\d][\w-]*) *(?::[^=\n]+)?=", source)
