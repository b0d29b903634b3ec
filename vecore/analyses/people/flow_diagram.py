"""The flow diagram of a paper (STROBE, item 13), with cases and the others apart."""

from collections.abc import Sequence
from textwrap import wrap
from typing import NamedTuple

import pandas as pd

from vecore.display.figure import Figure, Json, escaped, layout
from vecore.display.theme import BLUE, GREY, translucent
from vecore.people.selection import FlowStep

_LINE, _PADDING, _GAP = 16, 10, 7  # Pixels.
_STEM, _BRANCH = 0.1, 0.17  # As shares of the width.
_LETTERS = 58


class Sides(NamedTuple):
    cases: str
    others: str

    def counted(self, step: FlowStep) -> str:
        sides = [f"{step.cases:,} {self.cases}", f"{step.others:,} {self.others}"]
        unknown = [f"{step.unknown:,} with no outcome"] if step.unknown else []
        return ", ".join(unknown if unknown and step.unknown == step.people else sides + unknown)


def flow_diagram(flow: Sequence[FlowStep], counts: pd.DataFrame, sides: Sides) -> Figure:
    """A box's place among the annotations is that of its step, so that a click can name it."""
    end = FlowStep("", counts["cases"].iloc[-1], counts["others"].iloc[-1], 0)
    boxes = [[f"<b>{flow[0].people:,} in the list</b>", sides.counted(flow[0])]]
    for step, remaining in zip(flow[1:], counts["remaining"][1:], strict=True):
        reason = wrap(f"{step.people:,} left out: {step.reason}", _LETTERS, max_lines=3)
        lines = [escaped(each, 2 * _LETTERS) for each in reason]
        boxes.append([*lines, f"{sides.counted(step)}; {remaining:,} remain"])
    boxes.append([f"<b>{end.people:,} analysed</b>", sides.counted(end)])

    annotations, shapes, top = [], [], 0.0
    for place, lines in enumerate(boxes):
        height, is_end = _LINE * len(lines) + _PADDING, place in (0, len(boxes) - 1)
        annotations.append(_box(lines, top, is_end))
        if not is_end:
            shapes.append(_line(_STEM, _BRANCH, top + height / 2, top + height / 2))
        top += height + _GAP * (2 if is_end or place == len(boxes) - 2 else 1)
    shapes.append(_line(_STEM, _STEM, 2 * _LINE + _PADDING, annotations[-1]["y"]))
    hidden = {"visible": False, "fixedrange": True}
    settings = layout(
        round(top),
        margin={"l": 2, "r": 2, "t": 2, "b": 2},
        xaxis=hidden | {"range": [0, 1]},
        yaxis=hidden | {"range": [top - 4, 0]},
        annotations=annotations,
        shapes=shapes,
    )
    return Figure("flow", "Flow of people into the analysis", [], settings, counts)


def _box(lines: list[str], top: float, is_end: bool) -> Json:
    colour = BLUE if is_end else GREY
    return {
        "text": "<br>".join(lines),
        "x": 0 if is_end else _BRANCH,
        "y": top,
        "xanchor": "left",
        "yanchor": "top",
        "align": "left",
        "showarrow": False,
        "font": {"size": 12.5},
        "bordercolor": colour,
        "borderpad": 4,
        "bgcolor": translucent(colour, 0.1),
        "captureevents": not is_end,
    }


def _line(x0: float, x1: float, y0: float, y1: float) -> Json:
    ends = {"x0": x0, "x1": x1, "y0": y0, "y1": y1}
    return {"type": "line", "line": {"color": GREY, "width": 1.5}, "layer": "below"} | ends
