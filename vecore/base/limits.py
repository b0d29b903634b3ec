"""What a choice may be, said once in its annotation. Widgets and saved files both obey it."""

from functools import cache
from typing import Any, NamedTuple, cast, get_type_hints


class Between(NamedTuple):
    least: Any
    most: Any


class OneOf(NamedTuple):
    options: tuple[object, ...]


SEEDS = Between(0, 2**31)


@cache
def field_types(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


def limits_of(record: type, name: str) -> Between:
    return cast(Between, field_types(record)[name].__metadata__[0])
