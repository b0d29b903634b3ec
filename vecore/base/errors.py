"""The one error that bad input raises, and checks on single arguments."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from vecore.base.wording import listing, quoted


class InputError(ValueError):
    """Input that cannot be used. Each line of the message names a place, a cause and a remedy.

    It is a `ValueError`.

    Parameters
    ----------
    *problems : str
        A message for each problem found.

    Examples
    --------
    >>> import vecore
    >>> try:
    ...     vecore.cohort_ve(vecore.sample("texas_2000"), level=95)
    ... except vecore.InputError as error:
    ...     print(isinstance(error, ValueError))
    True
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


def check_choice(name: str, value: object, choices: Collection[str | None]) -> None:
    if not isinstance(value, str | None) or value not in choices:
        allowed = listing([repr(choice) for choice in choices], "or", most=10)
        raise InputError(f"{name} must be {allowed}, not {value!r}.")


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def check_share(name: str, share: object) -> float:
    if not 0 < (value := check_number(name, share)) < 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value:g}. For 95%, give 0.95.")
    return value


def check_level(level: object) -> float:
    return check_share("level", level)


def check_threshold(threshold: object) -> float:
    if (value := check_number("threshold", threshold)) >= 1:
        raise InputError(f"threshold must be below 1, not {value:g}. For 50%, give 0.5.")
    return value


def check_whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )
    return int(value)


def check_seed(seed: object) -> int:
    return check_whole("seed", seed, 0, 2**64 - 1)


class DamageError(ValueError):
    """A place in a saved file, and what is wrong there."""


def expect(holds: object, place: str, problem: str = "is not valid") -> None:
    if not holds:
        raise DamageError(f"{quoted(place, 120)} {problem}")
