"""A β, and the range around it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BetaRange:
    value: float = 1.0
    lower: float = 0.2
    upper: float = 5.0

    def moved_to(self, value: float) -> "BetaRange":
        """This β at `value`, with its range widened if need be."""
        return BetaRange(value, min(self.lower, value), max(self.upper, value))
