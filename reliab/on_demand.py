"""The door to the tools. They are imported on first use, so that the lessons need only the light install."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NoReturn

# What the readers and the sweeps use. They are looked for at the start, since some are imported only halfway through.
PACKAGES = ("cloudpickle", "loky", "openpyxl", "psutil", "tqdm", "xlrd")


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
    """One line of advice, if a package that the readers or the sweeps use is missing."""
    missing = [name for name in PACKAGES if not find_spec(name)]
    return advice_on(tool, missing) if missing else None


def advice_on(tool: str, missing: list[str]) -> str:
    names = ", ".join(missing)
    return f"{tool} needs the full install (missing: {names}). In a clone of reliab, run: python -m pip install ."


class _Missing:
    """Stands for a tool that needs the full install. It fails only on use, as `help` and `import *` get every name."""

    def __init__(self, advice: str) -> None:
        self._advice = self.__doc__ = advice

    def __repr__(self) -> str:
        return self._advice

    def __call__(self, *_: object, **__: object) -> NoReturn:
        raise ImportError(self._advice)

    __mro_entries__ = __call__  # Python calls this to make a subclass

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):  # Python and IPython probe for such names
            raise AttributeError(name)
        raise ImportError(self._advice)
