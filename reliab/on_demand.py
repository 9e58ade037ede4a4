"""Public names that belong to the tools. Each is imported on first use, so that the lessons need only the core."""

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any


def tools_of(face: str, **homes: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of the module `face`. `homes` gives each name's module within the tools."""
    namespace = vars(sys.modules[face])

    def load(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {face!r} has no attribute {name!r}")
        namespace[name] = getattr(import_module(f"reliab.tools.{homes[name]}"), name)
        return namespace[name]

    return load, lambda: sorted({*namespace, *homes})
