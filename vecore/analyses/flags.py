"""What an analysis needs to own its flags in the terminal."""

import argparse
import re
from collections.abc import Callable
from typing import NamedTuple

from vecore.analyses.analysis import Analysis
from vecore.base.errors import InputError
from vecore.stats.counts import CellKey


class Request(NamedTuple):
    """The flags, with those that every analysis of groups shares worked out."""

    options: argparse.Namespace
    group: str | None
    reference: str
    betas: dict[CellKey, float]


class Flags(NamedTuple):
    # An analysis for each group that is shown apart.
    apply: Callable[[Analysis, Request], list[Analysis]] | None = None
    add: Callable[[argparse.ArgumentParser], None] = lambda _: None
    # In the place of `apply`, for a table whose groups are not the user's to choose.
    apply_alone: Callable[[Analysis, argparse.Namespace], Analysis] | None = None


def number_in(flag: str, text: str) -> float:
    if not re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e-?\d+)?", text.strip()):
        raise InputError(f"{flag} needs a number, not {text!r}.")
    return float(text)


def share_in(flag: str, text: str) -> float:
    """80, 80% and 0.8 are all the same share."""
    value = number_in(flag, text.removesuffix("%"))
    if not 0 < value < 100 or (value == 1 and "%" not in text):
        raise InputError(f"{flag} must be above 0% and below 100%, such as 80%; not {text!r}.")
    return value / 100 if value > 1 or "%" in text else value
