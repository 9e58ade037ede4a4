"""The door to the tools. They are imported on first use, so that the lessons need only the light install."""

import re
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, NoReturn


def tools_of(face: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of the module `face`. `homes` gives each name's module within the tools."""
    namespace = vars(sys.modules[face])

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {face!r} has no attribute {name!r}")
        if advice := what_to_install(f"{face}.{name}"):
            return _Missing(advice)
        namespace[name] = getattr(import_module(f"reliab.tools.{homes[name]}"), name)
        return namespace[name]

    return load, lambda: sorted({*namespace, *homes})


def what_to_install(tool: str) -> str | None:
    """One line of advice if a package that reliab declares is missing.

    All are checked at once, because a tool may import one only when it is halfway through its work.
    """
    from importlib.metadata import distributions  # a slow import, which the lessons should not pay for

    installed = next(iter(distributions(name="reliab")), None)
    declared = (installed and installed.requires) or []  # a checkout that is only on the path declares none
    names = [re.split(r"[^\w.-]", line)[0] for line in declared if ";" not in line]  # ";" marks an extra or a platform
    missing = [name for name in names if not any(distributions(name=name))]
    if not missing:
        return None
    some = ", ".join(missing[:3]) + (f" and {len(missing) - 3} more" if missing[3:] else "")
    return f"{tool} needs the full install (missing: {some}). In a clone of reliab, run: python -m pip install ."


class _Missing:
    """Stands for a tool that needs the full install. It fails only on use, as `help` and `import *` get every name."""

    def __init__(self, advice: str) -> None:
        self._advice = advice

    def __repr__(self) -> str:
        return self._advice

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise ImportError(self._advice)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):  # Python and IPython probe for such names
            raise AttributeError(name)
        raise ImportError(self._advice)
