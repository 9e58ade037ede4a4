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


def from_text(name: str, value: Any, kind: str) -> Any:
    """What text stands for, if `kind` is "bool", "int" or "float". Any other value is left as it is."""
    if not isinstance(value, str) or kind not in ("bool", "int", "float"):
        return value
    text = value.strip().lower()
    if kind == "bool" and (text in FLAGS or not text):
        return FLAGS.get(text, False)
    if kind != "bool" and NUMBER.fullmatch(text):
        return int(float(text)) if kind == "int" and float(text).is_integer() else float(text)
    raise ValueError(f"{name} must be {'true or false' if kind == 'bool' else 'a number'}, not {value!r}")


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
