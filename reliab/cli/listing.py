"""`reliab list`: the notebooks and policies, with their parameters."""

from collections.abc import Iterator, Mapping

from reliab.cli.contents import named_notebooks
from reliab.models import docstrings
from reliab.models.catalogue import POLICIES
from reliab.models.estimation import COUNTS
from reliab.models.fleet import Fleet
from reliab.models.parameters import MEAN_TIMES, Parameter
from reliab.papers.locations import Workbook
from reliab.tools.reports.kinds import kind_of
from reliab.tools.running.kernel import read_notebook


def listing(workbook: Workbook) -> Iterator[str]:
    yield "NOTEBOOKS"
    for name, path in named_notebooks(workbook).items():
        kind = kind_of(read_notebook(path))
        yield f"\n{name}  ({path.name})"
        listed, the_rest = kind.listed()
        for key in listed:
            default = kind.defaults[key]
            yield _line(key, "" if default is None else f"= {default}", kind.help[key])
        if the_rest:
            yield f"  {the_rest}"
    yield "\nFLEET  (under every policy)\n"
    yield from _declared(Fleet.declared)
    yield "\nIN PLACE OF THE RATES\n"
    yield from (_line(name, "", docstrings.described(known)) for name, known in (MEAN_TIMES | COUNTS).items())
    yield "\nPOLICIES"
    for name, policy in POLICIES.items():
        yield f"\n{name}  {docstrings.summary(policy)}"
        yield from _declared(policy.declared)


def _declared(declared: Mapping[str, Parameter]) -> Iterator[str]:
    for name, known in declared.items():
        shown = known.if_unset if known.default is None else str(known.default)
        default = f"= {shown}" if shown else ""
        yield _line(name, "required" if known.is_required else default, docstrings.described(known))


def _line(name: str, default: str, meaning: str) -> str:
    return f"  {name:30} {default:20} {meaning}".rstrip()
