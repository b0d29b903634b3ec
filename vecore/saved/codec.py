"""Values to plain JSON and back, led by their type annotations and never by the file."""

import json
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import partial
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np

from vecore.base.errors import DamageError, expect
from vecore.base.limits import Between, OneOf, field_types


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


def decode(kind: Any, given: Any, place: str, *, upgraded: bool = False) -> Any:
    """`kind` is an annotation, or a layout: a dictionary of them, with the object's very fields.

    A dataclass needs every field too, since a default in its place could change the numbers. Only
    in an `upgraded` document, whose own version was checked, do newer fields take their defaults.
    """
    origin, parts, within = get_origin(kind), get_args(kind), partial(decode, upgraded=upgraded)
    if isinstance(kind, dict):
        check_fields(kind, given, place)
        return {name: within(each, given[name], inside(place, name)) for name, each in kind.items()}
    if isinstance(kind, list):  # One layout, which may also be null.
        return None if given is None else within(kind[0], given, place)
    if origin is Annotated:
        return _within_limits(within(parts[0], given, place), parts[1], place)
    if origin in (Union, UnionType):
        *first, last = (each for each in parts if each is not NoneType or given is None)
        for each in first:
            with suppress(DamageError):
                return within(each, given, place)
        return within(last, given, place)
    if isinstance(kind, type) and is_dataclass(kind):
        expect(isinstance(given, dict), place)
        wanted = {name: x for name, x in field_types(kind).items() if name in given or not upgraded}
        return kind(**within(wanted, given, place))
    if origin is Mapping:
        if isinstance(given, dict):
            given = [{"for": key, "value": each} for key, each in given.items()]
        expect(isinstance(given, list), place)
        entries = (within({"for": parts[0], "value": parts[1]}, each, place) for each in given)
        return {entry["for"]: entry["value"] for entry in entries}
    if origin is tuple or hasattr(kind, "_fields"):
        parts = parts or tuple(field_types(kind).values())
        expect(isinstance(given, list), place)
        parts = parts[:1] * len(given) if ... in parts else parts
        expect(len(given) == len(parts), place)
        values = [within(*each, place) for each in zip(parts, given, strict=True)]
        return tuple(values) if origin else kind(*values)
    if kind is Any:  # A cell, or a group, as the key of a prior.
        return decode(str | tuple[str, str], given, place)
    if kind is float and type(given) is int and abs(given) < 1e300:
        return float(given)
    is_fine = kind is object or (
        type(given) is kind and (kind is not float or math.isfinite(given))
    )
    expect(is_fine, place)
    return given


def check_fields(names: Collection[str], given: Any, place: str) -> None:
    expect(isinstance(given, dict), place)
    for name in (*names, *given):
        expect(name in given, inside(place, name), "is missing")
        expect(name in names, inside(place, name), "is not known")


def inside(place: str, name: str) -> str:
    return f"{place}.{name}" if place else name


def _within_limits(value: Any, limits: Between | OneOf, place: str) -> Any:
    if isinstance(limits, OneOf):
        expect(value in limits.options, place)
    elif value is not None:
        holds = limits.least - 1e-12 <= value <= limits.most + 1e-12
        expect(holds, place, f"must lie from {limits.least:g} to {limits.most:g}")
    return value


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
