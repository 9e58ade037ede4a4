"""Flags and numbers that arrive as text, as they do from papermill or a shell. Python takes "false" for true."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

FLAGS = dict.fromkeys(["true", "yes", "y", "on", "1"], True) | dict.fromkeys(["false", "no", "n", "off", "0"], False)
NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf")


def flag_from_text(name: str, text: str) -> bool:
    if (flag := FLAGS.get(text.strip().lower())) is None:
        raise ValueError(f"{name} must be true or false, not {text!r}")
    return flag


def from_text(name: str, value: Any, kind: str) -> Any:
    """What text stands for, if `kind` is "bool", "int" or "float". Any other value is left as it is."""
    if not isinstance(value, str) or kind not in ("bool", "int", "float"):
        return value
    if kind == "bool":
        # Empty text stays as it is: Python takes it for false, and a declared parameter refuses it.
        return value and flag_from_text(name, value)
    if not NUMBER.fullmatch(value.strip().lower()):
        raise ValueError(f"{name} must be a number, not {value!r}")
    return int(float(value)) if kind == "int" and float(value).is_integer() else float(value)


def reads_text(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The function, with text read as the flag or the number that each argument's annotation asks for."""
    signature = inspect.signature(function)
    hints = {name: inspect.formatannotation(each.annotation).strip("'") for name, each in signature.parameters.items()}

    @functools.wraps(function)
    def converting(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        given = signature.bind(*args, **keywords)
        for name, value in given.arguments.items():
            given.arguments[name] = from_text(name, value, hints[name].removesuffix(" | None"))
        return function(*given.args, **given.kwargs)

    return converting
