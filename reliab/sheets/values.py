"""Turn what people type in a cell, a YAML file or on a command line into a value, or say why not."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

import numpy as np

from reliab.models.parameters import Parameter

# What a name takes: a declared parameter, text, any number, true or false, a list, or whatever its value looks like.
Expected = Parameter | type[str] | type[float] | type[bool] | type[list[Any]] | None
DecimalMark = Literal[".", ",", "?"]

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,4})?", re.IGNORECASE)
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<gap>[.,' ’])\d{3}((?P=gap)\d{3})*((?!(?P=gap))[.,]\d+)?")
FLAGS = dict.fromkeys(["true", "yes", "y", "on", "1"], True) | dict.fromkeys(["false", "no", "n", "off", "0"], False)
# The minus sign and full-width characters. Not NFKC, which would turn 10³ into 103.
TO_ASCII = {ord("−"): ord("-")} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
NOT_APPLICABLE = {"-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none"}


def tidy(text: str) -> str:
    """Without invisible characters or the spaces around it."""
    return re.sub("[\u200b\ufeff\u200e\u200f]", "", text).strip()


def decimal_mark(texts: Iterable[object], otherwise: DecimalMark) -> DecimalMark:
    """The mark that a file's numbers prove it uses, or "?" if they use both."""
    numbers = {text.rstrip("% ") for text in texts if isinstance(text, str)}
    telling = "".join(text for text in numbers if PLAIN.fullmatch(text) and not EITHER_WAY.fullmatch(text))
    if "," in telling:
        return "?" if "." in telling else ","
    return "." if "." in telling else otherwise


def convert(name: str, raw: Any, expected: Expected, mark: DecimalMark = ".") -> Any:
    if isinstance(expected, Parameter):
        return expected.checked(name, _for_parameter(name, raw, expected, mark))
    if expected is None:
        return _guess(raw)
    if expected is list:
        items = _split(name, raw) if isinstance(raw, str) and raw[:1] not in ("", "[") else _guess(raw)
        return _guess(items if isinstance(items, list) else [items])
    if isinstance(raw, list | dict):
        raise ValueError(f"{name} takes one value, not {raw!r}")
    if expected is str:
        return as_text(raw)
    if expected is bool:
        return _flag(name, raw)
    return _number(name, raw, mark)


def as_text(raw: Any) -> str:
    return str(int(raw)) if isinstance(raw, float) and raw.is_integer() else str(raw)


def _for_parameter(name: str, raw: Any, declared: Parameter, mark: DecimalMark) -> Any:
    if declared.kind == "flag":
        return _flag(name, raw)
    if declared.by_type and isinstance(raw, str):
        raw = _split(name, raw)
    if declared.by_type and isinstance(raw, list | tuple | np.ndarray):
        return [_for_parameter(name, item, Parameter("", "", declared.kind), mark) for item in raw]
    if isinstance(raw, str) and "%" in raw and declared.kind != "probability":
        raise ValueError(f"{name} is a {declared.kind}, so it cannot be a percentage ({raw!r})")
    return _number(name, raw, mark)


def _split(name: str, text: str) -> str | list[str]:
    """A list may be written [4, 3, 2], 4;3;2, 4|3|2 or 4 3 2."""
    inner = unicodedata.normalize("NFKC", text).strip("[]() ")
    is_bracketed = text.startswith(("[", "("))
    if not is_bracketed and re.fullmatch(r"[1-9]\d{0,2}(\s\d{3})+", inner):
        one, several = "".join(inner.split()), ", ".join(inner.split())
        raise ValueError(f"{name} is ambiguous: {text} could be {one} or [{several}]. Write one of those")
    if not is_bracketed and (PLAIN.fullmatch(inner) or GROUPED.fullmatch(inner)):
        return text
    items = re.split(r"\s*[;|]\s*|,?\s+", inner)
    items = items if len(items) > 1 else inner.split(",")
    return items if len(items) > 1 or is_bracketed else text


def _number(name: str, raw: Any, mark: DecimalMark) -> Any:
    if isinstance(raw, Real) and not isinstance(raw, bool):
        return raw
    if not isinstance(raw, str):
        cause = " (the spreadsheet has made it a date or a time)" if hasattr(raw, "strftime") else ""
        raise ValueError(f"{name} must be a number, not {raw}{cause}")
    text = re.sub(r"\s", " ", raw).translate(TO_ASCII).removeprefix("'").strip()
    text, scale = (text[:-1].strip(), 100) if text.endswith("%") else (text, 1)
    if EITHER_WAY.fullmatch(text) and scale == 1 and (text[-4] != mark or text.endswith(",000")):
        thousands, decimal = re.sub("[.,]", "", text), text.rstrip("0").rstrip(".,") if text[-1] == "0" else text + "0"
        raise ValueError(f"{name} is ambiguous: {text} could be {thousands} or {decimal}. Write one of those")
    if not PLAIN.fullmatch(text):
        if not (grouped := GROUPED.fullmatch(text)):
            raise ValueError(f"{name} must be a number, not {raw!r}")
        text = text.replace(grouped["gap"], "")
    exact = Decimal(text.replace(",", ".")) / scale
    if exact and not float(exact):
        raise ValueError(f"{name} is too small for a float: {raw}")
    return int(exact) if text.lstrip("+-").isdigit() and scale == 1 else float(exact)


def _flag(name: str, raw: Any) -> bool:
    if as_text(raw).lower() not in FLAGS:
        raise ValueError(f"{name} must be true or false, not {raw!r}")
    return FLAGS[as_text(raw).lower()]


def _guess(raw: Any) -> Any:
    if isinstance(raw, dict):
        return {key: _guess(item) for key, item in raw.items()}
    if isinstance(raw, str) and raw.startswith("[") and raw.endswith("]"):
        raw = [item.strip(" '\"") for item in raw[1:-1].split(",") if item.strip()]
    if isinstance(raw, list):
        return [_guess(item) for item in raw]
    if isinstance(raw, str) and PLAIN.fullmatch(raw) and "," not in raw:
        return _number("the value", raw, ".")
    return {"true": True, "false": False}.get(raw.lower(), raw) if isinstance(raw, str) else raw
