"""What the study's own data say about how large a bias could be: benchmarks, a negative control."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.bias_target import BiasTarget, ConfoundingBenchmark
from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import estimate, number, percent
from vecore.display.figure import Figure, Json, escaped, listed
from vecore.display.section import Details, Table
from vecore.display.theme import GREEN

_MOST_MARKED = 2
_COLOURS = GREEN, "#8a2b8f", "#7a4a00"  # A label has the colour of its line.


class Mark(NamedTuple):
    """A line on the contours, along which a bias multiplies the ratio by `factor`."""

    label: str
    of: str  # The property of `Biases` that gives that factor.
    factor: float


def benchmark_marks(benchmarks: Sequence[ConfoundingBenchmark]) -> list[Mark]:
    """For the strongest terms, a confounder like each that makes the vaccine look better."""
    strongest = benchmarks[:_MOST_MARKED]
    return [Mark(f"as strong as {x}", "confounding", min(y, 1 / y)) for x, y in strongest]


def benchmark_details(benchmarks: Sequence[ConfoundingBenchmark], ve: float) -> Details:
    """`ve` is with no bias."""
    if not benchmarks or not np.isfinite(ve):
        return
    rows = [
        (term, percent(1 - (1 - ve) * factor), *map(percent, 1 - (1 - ve) * np.array([x, 1 / x])))
        for term, factor in benchmarks
        for x in [max(factor, 1 / factor)]
    ]
    columns = ["Term", "VE without it", "If one as strong inflates VE", "If it lowers VE"]
    yield Table(
        pd.DataFrame(rows, columns=columns),
        "Measured terms as benchmarks for a confounder, with no other bias",
    )


def negative_control(target: BiasTarget, ve: float) -> tuple[list[str], list[Mark]]:
    """What it shows, and the β that it implies. `ve` is with no bias."""
    key = target.biases.choices.negative_control
    if key is None or (name := target.negative_controls.get(key)) is None:
        return [], []
    try:
        found = tuple(map(float, target.negative_control(key)))
    except InputError as error:
        return [Caution(f"The negative control has no estimate. {error.problems[0]}")], []
    if not (np.isfinite(found[0]) and found[0] < 1):
        return [Caution(f"Too few cases in {name} for a negative control.")], []
    ratio, most, least = (1 - each for each in found)
    verdict = "That is compatible with 0%" if least <= 1 <= most else "That points to a bias"
    said = (
        f"For {name}, where the vaccine should have no effect, the same model gives a VE of "
        f"{estimate(*found)}. {verdict}. It would be explained if β for the vaccinated were "
        f"{number(ratio)} times that of the others. With no other bias, VE would then "
        f"be {percent(1 - (1 - ve) / ratio)}."
    )
    return [said], [Mark("negative control", "selection", ratio)]


def with_marks(figure: Figure, points: Array, lines: Sequence[tuple[Mark, Array]]) -> Figure:
    """Each mark comes with its factor at every point of the grid, on the axes (up, across)."""
    data, labels = list(figure.data), list(figure.layout["annotations"])
    for place, (mark, factors) in enumerate(lines):
        gap = np.log(factors / mark.factor)
        colour = _COLOURS[place % len(_COLOURS)]
        look = {"bgcolor": "white", "font": {"color": colour, "size": 12}, "showarrow": False}
        if not gap.min() < 0 < gap.max():
            corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0.99 - 0.08 * place}
            labels.append(corner | look | {"text": f"{escaped(mark.label, 28)}: off this plot"})
            continue
        trace: Json = {"type": "contour", "x": listed(points[:, 0]), "y": listed(points[:, 1])}
        trace |= {"z": listed(gap, 4), "showscale": False, "hoverinfo": "skip"}
        only = {"start": 0, "end": 0, "size": 1, "coloring": "none"}
        line = {"color": colour, "width": 2.5, "dash": "dot"}
        data.append(trace | {"autocontour": False, "contours": only, "line": line})
        crossed = np.argwhere(
            (gap[1:] * gap[:-1] <= 0)[:, 1:] | (gap[:, 1:] * gap[:, :-1] <= 0)[1:]
        )
        if len(crossed):
            up, across = (crossed[len(crossed) * (1, 7, 4)[place % 3] // 8] + 0.5) / (
                len(points) - 1
            )
            at = {"xref": "paper", "yref": "paper", "x": across, "y": up}
            labels.append(at | look | {"text": escaped(mark.label, 28)})
    return replace(figure, data=data, layout=figure.layout | {"annotations": labels})
