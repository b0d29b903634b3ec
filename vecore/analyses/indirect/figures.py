"""The figures of the effects on others."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import estimate, number, percent
from vecore.display.figure import Figure, Json, axis, dots, escaped, layout, line, named
from vecore.display.theme import BLUE, GREEN, GREY, ORANGE, translucent
from vecore.tables.indirect import ARMS, GROUPS

_COLOURS = dict(zip(GROUPS, (BLUE, ORANGE), strict=True))
_WIDTH, _ROWS = 22, (62.0, 20.0)  # Of a population; and the middle of each of its groups.


class _Arrow(NamedTuple):
    """From the side that is compared with, to the side that the vaccine reaches."""

    start: tuple[float, float]
    end: tuple[float, float]
    label: tuple[float, float]
    anchor: str = "center"


_LEFT, _RIGHT = _WIDTH + 1.5, 100 - _WIDTH - 1.5
_WITHIN = _Arrow((_WIDTH / 2, 32), (_WIDTH / 2, 49), (_WIDTH / 2 + 2, 41), "left")
_ARROWS = {
    "direct": _WITHIN,
    "indirect": _Arrow((_RIGHT, 12), (_LEFT, 12), (50, 4)),
    "total": _Arrow((_RIGHT, 27), (_LEFT, 62), (56, 57)),
    "overall": _Arrow((_RIGHT, 86), (_LEFT, 86), (50, 94)),
    "susceptibility": _WITHIN,
    "infectiousness": _Arrow((_RIGHT, 12), (_LEFT, 12), (50, 4)),
}


def populations(
    effects: pd.DataFrame,
    risks: pd.DataFrame,
    titles: tuple[str, str],
    settings: tuple[str, str],
    *,
    has_control_vaccine: bool = False,
) -> Figure:
    """The two populations, with an arrow for each effect."""
    shapes, notes, traces = list[Json](), list[Json](), list[Json]()

    def write(text: str, x: float, y: float, **look: object) -> None:
        notes.append({"text": text, "x": x, "y": y, "showarrow": False, **look})

    for left, title, setting in zip((0, 100 - _WIDTH), titles, settings, strict=True):
        write(f"<b>{title}</b>", left + _WIDTH / 2, 86)
        for _, row in risks[risks.iloc[:, 0] == setting].iterrows():
            middle, colour = _ROWS[GROUPS.index(row["group"])], _COLOURS[row["group"]]
            box = {
                "type": "rect",
                "x0": left,
                "x1": left + _WIDTH,
                "y0": middle - 11,
                "y1": middle + 11,
            }
            shapes.append(box | {"fillcolor": translucent(colour, 0.25), "line": {"width": 0}})
            risk = (
                f"risk {percent(row['risk'])}" if "people" in row else f"rate {number(row['risk'])}"
            )
            is_control = has_control_vaccine and left and row["group"] == GROUPS[0]
            write(
                f"{'control vaccine' if is_control else row['group']}<br><b>{risk}</b>",
                left + _WIDTH / 2,
                middle,
            )
    for name, *figures in effects.dropna(subset="ve").to_numpy().tolist():
        start, end, label, anchor = _ARROWS[name]
        if name == "total" and has_control_vaccine:
            start, label = (_RIGHT, 62), (50, 69)
        traces += _arrow(np.array(start), np.array(end))
        write(f"{name}<br><b>{estimate(*figures)}</b>", *label, xanchor=anchor)
    hidden: Json = {"visible": False, "showgrid": False}
    frame = layout(
        330,
        margin={"l": 4, "r": 4, "t": 4, "b": 4},
        showlegend=False,
        xaxis=axis(range=[-1, 101], **hidden),
        yaxis=axis(range=[-4, 102], **hidden),
        shapes=shapes,
        annotations=notes,
    )
    about = "The two populations, with an arrow for each effect"
    return Figure("effects", about, traces, frame, effects, (about,))


def _arrow(start: Array, end: Array) -> list[Json]:
    """Its head is worked out in pixels, for a figure twice as wide as it is high."""
    scale = np.array([2.0, 1])
    along = (end - start) * scale / np.linalg.norm((end - start) * scale)
    base, across = end - 4 * along / scale, 1.8 * np.array([-along[1], along[0]]) / scale
    shaft = np.array([start, base])
    head = np.array([end, base + across, base - across, end])
    return [
        line(shaft[:, 0], shaft[:, 1], GREY, 2.5),
        line(head[:, 0], head[:, 1], GREY, 0) | {"fill": "toself", "fillcolor": GREY},
    ]


def communities(rows: pd.DataFrame, *, has_arms: bool, has_rates: bool) -> Figure:
    """Each community's risk, by its coverage."""
    scale, traces = 1 if has_rates else 100, []
    for (arm, group), own in rows.groupby(["arm", "group"], sort=False):
        colour = (
            GREEN if has_arms and arm == ARMS[1] and group == GROUPS[1] else _COLOURS[str(group)]
        )
        symbol = "circle" if group == GROUPS[0] else "square" if colour == GREEN else "diamond"
        at = 100 * own["coverage"].to_numpy(), scale * own["risk"].to_numpy()
        hover = {
            "hoverinfo": "text",
            "hovertext": [*map(escaped, own["community"])],
            "cliponaxis": False,
        }
        name = f"{group}, {arm}" if has_arms else str(group)
        traces.append(
            dots(*at, colour, size=9 if len(rows) < 100 else 6, symbol=symbol, opacity=0.8)
            | hover
            | named(name)
        )
    settings = layout(
        330,
        showlegend=True,
        xaxis=axis("Coverage of the community", range=[-4, 104], ticksuffix="%"),
        yaxis=axis(
            "Rate" if has_rates else "Risk, %",
            range=[0, 1.1 * scale * float(np.nan_to_num(rows["risk"].max()) or 1)],
        ),
    )
    about = "Each community's risk, by its coverage"
    return Figure("communities", about, traces, settings, rows, (about,))
