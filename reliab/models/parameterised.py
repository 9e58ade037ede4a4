"""An immutable object that holds declared parameters, and how it is built again with other values."""

import contextlib
import copy
import inspect
from abc import ABCMeta
from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

import numpy as np

from reliab.models.docstrings import with_parameters
from reliab.models.parameters import Parameter, checked_values, merged

Holder = TypeVar("Holder", bound="Parameterised")


class SealedOnceBuilt(ABCMeta):
    """So that a subclass's `__init__` can store values that it derives, and nothing later can."""

    def __call__(cls, *args: Any, **values: Any) -> Any:
        arguments = _snapshot(cls, args, values)
        built = super().__call__(*args, **values)
        built._arguments = arguments
        built._is_sealed = True
        return built


class Parameterised(metaclass=SealedOnceBuilt):
    """An immutable object whose class attributes declare its parameters.

    A subclass inherits them, and can fix one by setting it to a plain value.
    """

    declared: ClassVar[dict[str, Parameter]] = {}
    _is_sealed = False
    _has_stand_ins = False  # its values may be complex steps, arrays or symbols, so they are not checked
    _imposed: Mapping[str, Any] | None = None  # values that override whatever a subclass's __init__ passes on
    _arguments: dict[str, Any] | None  # those that its class was called with, if they could be kept

    def __init_subclass__(cls) -> None:
        attributes = {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}
        in_order = [name for base in reversed(cls.__mro__) for name, value in vars(base).items() if _is_declared(value)]
        cls.declared = {name: attributes[name] for name in in_order if _is_declared(attributes[name])}
        cls.__doc__ = with_parameters(cls.__doc__, cls.declared)

    def __init__(self, **values: Any) -> None:
        if self._imposed is not None:
            values = dict(self._imposed)
        if self._has_stand_ins:
            values = dict.fromkeys(self.declared) | values
        else:
            values = checked_values(self.declared, values, type(self).__name__)
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values of its parameters, by name. Those that are unset are left out."""
        return {name: value for name in self.declared if (value := getattr(self, name)) is not None}

    def __setattr__(self, name: str, value: Any) -> None:
        if self._is_sealed or name in self.declared:
            raise AttributeError(f"{name} cannot be changed in place: use system.replace({name}=...)")
        object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({values})"


def _is_declared(attribute: Any) -> bool:
    return isinstance(attribute, Parameter)


def is_twin(holder: Parameterised) -> bool:
    """Whether its values may be stand-ins, which go unchecked."""
    return holder._has_stand_ins


def is_ours(code: Any) -> bool:
    """Whether a class or a function is one of the package's models, and not a user's."""
    return bool(code.__module__.startswith("reliab.models."))


def shared_out(
    values: Mapping[str, Any], first: type[Parameterised], second: type[Parameterised]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The values that belong to the first class, as `merged` decides, and all the rest."""
    declared = merged(first.declared, second.declared)
    of_first = {name: values[name] for name, own in first.declared.items() if name in values and declared[name] is own}
    return of_first, {name: value for name, value in values.items() if name not in of_first}


def extra_value(holder: Parameterised, name: str) -> Any:
    """The value of a built-in extra; None if the holder's class has declared that name for a use of its own."""
    is_taken = name in holder.declared and not holder.declared[name].is_extra
    return None if is_taken else getattr(holder, name)


def rebuilt(holder: Holder, values: Mapping[str, Any], *, has_stand_ins: bool = False) -> Holder:
    """Another of its class, with these parameters. A copy would keep whatever it has derived or cached from its own.

    A class with its own `__init__` is called as it was before, but for the values that have changed. Stand-ins are
    also imposed on what that `__init__` passes on, since they stand for the parameters themselves.
    """
    kind = type(holder)
    if is_ours(kind.__init__):
        return _built(kind, values, None, has_stand_ins)
    twin = _called_with_changes(holder, values, has_stand_ins)
    if twin is not None:
        return twin
    # Its __init__ works a parameter out from another argument, so the new value must be imposed.
    if _keeps_its_own(holder):  # it may have stored that argument, which would then disagree with the new value
        raise _refusal(kind)
    return _built(kind, _earlier_arguments(holder, values), values, has_stand_ins)


def _called_with_changes(holder: Holder, values: Mapping[str, Any], has_stand_ins: bool) -> Holder | None:
    """A twin whose `__init__` was given the changed values by name; None if it refuses or ignores them."""
    kind, arguments, changes = type(holder), _earlier_arguments(holder, values), _changes(holder, values)
    with contextlib.suppress(TypeError):
        if has_stand_ins or holder._imposed is not None:
            return _built(kind, arguments | changes, values, has_stand_ins)
        twin = _built(kind, arguments | changes, None, has_stand_ins)
        takes_only_parameters = arguments.keys() <= kind.declared.keys()
        if takes_only_parameters or _has_taken(twin, changes, holder.parameters):
            return twin
    return None


def _earlier_arguments(holder: Parameterised, values: Mapping[str, Any]) -> dict[str, Any]:
    """What its class was called with, less the parameters that are now to be unset."""
    if holder._arguments is None:
        raise _refusal(type(holder))
    unset = holder.parameters.keys() - values.keys()
    return {name: given for name, given in holder._arguments.items() if name not in unset}


def _changes(holder: Parameterised, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that count as new: those that differ from the ones it holds."""
    own: dict[str, Any] = dict.fromkeys(values) | holder.parameters
    return {name: value for name, value in values.items() if not np.array_equal(value, own[name])}


def _refusal(kind: type[Parameterised]) -> ValueError:
    return ValueError(
        f"{kind.__name__} cannot be built again with other values: let its __init__ take each parameter by name"
    )


def _has_taken(twin: Parameterised, changed: Mapping[str, Any], before: Mapping[str, Any]) -> bool:
    """Whether no value that was to change has stayed as it was."""
    return all(twin.parameters.get(name) != before.get(name) for name in changed)


def _keeps_its_own(holder: Parameterised) -> bool:
    """Whether it has stored anything beyond its parameters and what the package's classes store."""
    ours = [base for base in type(holder).__mro__ if is_ours(base)]
    known = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    known -= {"down_phases", "failure_factor"}  # the package's classes have these, but never store them
    return bool(vars(holder).keys() - holder.declared.keys() - known)


def _built(
    kind: type[Holder], arguments: Mapping[str, Any], imposed: Mapping[str, Any] | None, has_stand_ins: bool
) -> Holder:
    twin = object.__new__(kind)
    twin._imposed, twin._has_stand_ins = imposed, has_stand_ins
    twin._arguments = dict(arguments)
    kind.__init__(twin, **(arguments if is_ours(kind.__init__) else copy.deepcopy(arguments)))
    twin._is_sealed = True
    return twin


def _snapshot(kind: type[Any], args: tuple[Any, ...], keywords: dict[str, Any]) -> dict[str, Any] | None:
    """The arguments by name, copied so that a later change to a list cannot reach a rebuilt twin."""
    if is_ours(kind.__init__):
        return keywords
    names = list(inspect.signature(kind.__init__).parameters)[1:]
    try:
        return copy.deepcopy(dict(zip(names[: len(args)], args, strict=True)) | keywords)
    except (TypeError, ValueError):  # such as a generator
        return None


def with_stand_ins(holder: Holder, values: Mapping[str, Any]) -> Holder:
    """A twin with some other values, which go unchecked, so they may be a complex step, arrays or symbols."""
    return rebuilt(holder, {**holder.parameters, **values}, has_stand_ins=True) if values else holder
