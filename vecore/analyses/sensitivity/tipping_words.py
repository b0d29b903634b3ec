"""Tipping points as a sentence."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from vecore.base.wording import listing, round_percent

SUBJECTS = {"ve": "VE", "lower": "The lower limit"}


def crossings(name: str, row: Mapping[Any, Any], as_text: Callable[[float], str]) -> Iterator[str]:
    """For a row of a table of tipping points: how far the parameter `name` must move, each way."""
    for column, words in (("falls_to", "falls below"), ("rises_to", "rises above")):
        if not math.isnan(row[column]):
            yield f"{name} {words} {as_text(row[column])}"


def tipping_sentence(
    subject: str, value: float, threshold: float, changes: list[str], unit: str
) -> str:
    """`unit` is what moves alone: a "group" by its β, or a "bias"."""
    limit, alone = round_percent(threshold), f"one {unit} at a time"
    if not changes:
        side = "above" if value > threshold else "at or below"
        moves = f"β moves in {alone}" if unit == "group" else f"{alone} moves"
        return f"{subject} stays {side} {limit} however far {moves}."
    listed = listing(changes, "or", most=20)
    if value > threshold:
        return f"{subject} stays above {limit} unless {listed}, moving {alone}."
    return f"{subject} is not above {limit}, and gets there only if {listed}, moving {alone}."
