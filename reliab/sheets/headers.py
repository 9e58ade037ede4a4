"""Match the headers that people write to the names that are known."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from reliab.models.parameters import nearest

NEAR = 0.75  # how like a missing name a header must be, to be taken for a misspelling of it
VERY_NEAR = 0.93  # and how like a name that has its own column: failure_mode may stand beside failure_rate


def squeezed(header: object) -> str:
    """The same for "Failure rate", "failure-rate" and "FailureRate"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(header))).casefold()


def count_known(rows: Iterable[Iterable[object]], known: Collection[str]) -> list[int]:
    """How many of the known names each row has."""
    names = set(map(squeezed, known))
    return [len(names & {squeezed(cell) for cell in row if isinstance(cell, str)}) for row in rows]


def match_headers(headers: Sequence[str], known: Collection[str]) -> tuple[list[str | None], list[str]]:
    """The known name of each header (None for a column to carry through), and what is wrong with them."""
    by_squeezed = {squeezed(name): name for name in known}
    names = [header if header in known else by_squeezed.get(squeezed(header)) for header in headers]
    problems = [f"column {name} appears twice" for name in known if names.count(name) > 1]
    missing = [key for key, name in by_squeezed.items() if name not in names]
    for header in (header for header, name in zip(headers, names, strict=True) if name is None):
        bare = squeezed(re.sub(r"[(\[].*|\bper\b.*", "", header.replace("_", " ")))  # without a unit, such as (1/h)
        match = nearest(bare, missing, NEAR) or nearest(bare, by_squeezed, VERY_NEAR)
        if match:
            problems.append(
                f"column {header!r} is not a known name: did you mean {by_squeezed[match]!r}? "
                "If it is only a note, give it a name less like that one"
            )
    return names, problems
