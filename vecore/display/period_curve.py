"""VE by period, as a curve with its band."""

import numpy as np
import pandas as pd

from vecore.base.wording import estimate, plural, round_percent
from vecore.display.figure import Figure, axis, dots, escaped, layout, line
from vecore.display.forest import ve_axis
from vecore.display.section import Details, Table, Worksheet
from vecore.display.theme import BLUE, GREY, translucent
from vecore.stats.result import PLAIN, estimates_as_text, ve_heading

_OVERHANG = 0.1  # Of a period, so that one between two gaps still shows its band.
_FAR_BELOW = -1000


def period_details(by_period: pd.DataFrame, level: float, caption: tuple[str, ...]) -> Details:
    yield period_curve(by_period, level, caption)
    shown = {"Period": by_period["period"], ve_heading(PLAIN, level): estimates_as_text(by_period)}
    yield Table(pd.DataFrame(shown), "VE by period")
    if missing := int(by_period["ve"].isna().sum()):
        yield (
            f"The curve leaves out {plural(missing, 'period')} with no case where both groups "
            "were at risk."
        )
    yield Worksheet("VE by period", by_period)


def period_curve(by_period: pd.DataFrame, level: float, caption: tuple[str, ...]) -> Figure:
    values = by_period[["ve", "lower", "upper"]].to_numpy()
    ve, lower, upper = np.maximum(100 * values.T, _FAR_BELOW)
    periods, x = by_period["period"].tolist(), np.arange(len(by_period), dtype=float)
    known = np.flatnonzero(~np.isnan(lower + upper))
    outlines = [np.empty((2, 0))]
    for run in filter(len, np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)):
        along = np.array([run[0] - _OVERHANG, *run, run[-1] + _OVERHANG])
        at = [run[0], *run, run[-1]]
        outlines.append(
            np.array([[*along, *along[::-1], np.nan], [*lower[at], *upper[at][::-1], np.nan]])
        )
    band_x, band_y = np.hstack(outlines)
    hover = [
        f"{escaped(name)}: {estimate(*row)}" for name, row in zip(periods, values, strict=True)
    ]
    traces = [
        line(band_x, band_y, BLUE, width=0)
        | {"fill": "toself", "fillcolor": translucent(BLUE, 0.22)},
        line(x, ve, BLUE)
        | {"mode": "lines+markers", "marker": {"size": 5}, "text": hover, "hoverinfo": "text"},
        dots(x, np.where(ve < -105, -101.0, np.nan), BLUE, symbol="triangle-down", size=11),
    ]
    most_ticks = 10 if max(map(len, periods)) < 4 else 4
    ticks = list(range(0, len(periods), -(-len(periods) // most_ticks)))
    settings = layout(
        320,
        showlegend=False,
        xaxis=axis(
            "Period",
            range=[-0.5, len(periods) - 0.5],
            tickvals=ticks,
            ticktext=[escaped(periods[at], 12) for at in ticks],
        ),
        yaxis=ve_axis(f"VE by period, with {round_percent(level)} band", lower, 1)
        | {"zeroline": True, "zerolinecolor": GREY},
    )
    return Figure(
        "ve-by-period", "VE by period, with its band", traces, settings, by_period, caption
    )
