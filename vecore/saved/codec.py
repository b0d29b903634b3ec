"""Values to plain JSON and back, led by their type annotations and never by the file."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from vecore.base.wording import quoted


class DamageError(ValueError):
    """A place in a file, and what is wrong there."""


def expect(holds: object, place: str, problem: str = "is not valid") -> None:
    if not holds:
        raise DamageError(f"{quoted(place, 120)} {problem}")


def encode(value: Any) -> Any:
    """A mapping with keys that are not text becomes a list of {"for": key, "value": value}."""
    if is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: encode(each) for key, each in value.items()}
        return [{"for": encode(key), "value": encode(each)} for key, each in value.items()]
    if isinstance(value, tuple | list):
        return [encode(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def decode(kind: Any, given: Any, place: str) -> Any:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _either(parts, given, place)
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**decode_fields(hints_of(kind), given, place))
    if origin is Mapping:
        if isinstance(given, dict):
            given = [{"for": key, "value": each} for key, each in given.items()]
        expect(isinstance(given, list), place)
        entries = (decode_fields({"for": parts[0], "value": parts[1]}, x, place) for x in given)
        return {entry["for"]: entry["value"] for entry in entries}
    if origin is tuple or hasattr(kind, "_fields"):
        parts = parts or tuple(hints_of(kind).values())
        expect(isinstance(given, list), place)
        parts = parts[:1] * len(given) if ... in parts else parts
        expect(len(given) == len(parts), place)
        values = [decode(*each, place) for each in zip(parts, given, strict=True)]
        return tuple(values) if origin else kind(*values)
    if kind is Any:  # A cell, or a group, as the key of a prior.
        return decode(str | tuple[str, str], given, place)
    if kind is float and type(given) is int and abs(given) < 1e300:
        return float(given)
    expect(type(given) is kind and (kind is not float or math.isfinite(given)), place)
    return given


def decode_fields(kinds: Mapping[str, Any], given: Any, place: str) -> dict[str, Any]:
    """Every field must be there, and no other: a default in its place could change the numbers."""
    check_fields(list(kinds), given, place)
    return {name: decode(kind, given[name], _within(place, name)) for name, kind in kinds.items()}


def check_fields(names: list[str], given: Any, place: str) -> None:
    expect(isinstance(given, dict), place)
    for name in (*names, *given):
        expect(name in given, _within(place, name), "is missing")
        expect(name in names, _within(place, name), "is not known")


@cache
def hints_of(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def _within(place: str, name: str) -> str:
    return f"{place}.{name}" if place else name


def _either(kinds: tuple[Any, ...], given: Any, place: str) -> Any:
    if given is None and NoneType in kinds:
        return None
    *first, last = (kind for kind in kinds if kind is not NoneType)
    for kind in first:
        try:
            return decode(kind, given, place)
        except DamageError:
            continue
    return decode(last, given, place)


def as_text(value: Any, indent: str = "") -> str:
    """JSON that people can read: a table's row, or any other short entry, to a line."""
    flat = json.dumps(value, ensure_ascii=False, allow_nan=False)
    members = value.values() if isinstance(value, dict) else value
    if not isinstance(value, dict | list) or len(flat) < 90:
        return flat
    if isinstance(value, list) and not any(isinstance(each, dict | list) for each in members):
        return flat
    inner = indent + " "
    lines = [as_text(each, inner) for each in members]
    if isinstance(value, dict):
        lines = [
            f"{json.dumps(key, ensure_ascii=False)}: {x}"
            for key, x in zip(value, lines, strict=True)
        ]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{flat[-1]}"
