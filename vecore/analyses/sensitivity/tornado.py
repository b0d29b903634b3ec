"""Which bias matters most? VE across each bias's range."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import listing, percent
from vecore.display.figure import Figure, dots, escaped, layout, line
from vecore.display.forest import row_axis, ve_axis, zero_line
from vecore.display.section import Details, Table
from vecore.display.theme import BLUE, ORANGE
from vecore.stats.bias.biases import BiasParameter
from vecore.stats.bias.result import allowed_part, shown

# What is tried where the user has given no range.
USUAL = {"beta": (0.5, 2.0), "sensitivity": (0.8, 1.0), "specificity": (0.97, 1.0)}
USUAL |= {"record_sensitivity": (0.9, 1.0), "record_specificity": (0.95, 1.0)}
USUAL |= {"confounder_ratio": (0.33, 3.0), "confounder_share": (0.1, 0.5)}

Tried = tuple[
    BiasParameter, float, tuple[float, float] | None
]  # With its present value, and any range.


def tornado_details(
    tried: Iterable[Tried],
    groups: tuple[str, str],
    ve: float,
    ve_at: Callable[[BiasParameter, Array], Array],
    tipping: Mapping[BiasParameter, tuple[str, str]] | None = None,
    together: Callable[[Mapping[BiasParameter, Array]], Array] | None = None,
) -> Details:
    """`tipping` has where each bias takes the lower limit, and VE, to the threshold."""
    rows, extremes = [], {}
    for parameter, now, given in tried:
        ends = given or USUAL[parameter.field]
        values, found = _across(partial(ve_at, parameter), now, ends)
        if (allowed := ~np.isnan(found)).any():
            span = " to ".join(shown(parameter, each) for each in values[allowed][[0, -1]])
            name = parameter.name(groups).removeprefix("the ")
            rows.append((name, span, found[allowed].min(), found[allowed].max()))
            extremes[parameter] = values[[np.nanargmin(found), np.nanargmax(found)]]
    if rows and np.isfinite(ve):
        table = pd.DataFrame(rows, columns=["bias", "range", "least", "most"])
        table = table.iloc[np.argsort(table["least"] - table["most"], kind="stable")]
        least, most = table[["least", "most"]].iloc[0]
        widest = [x[0] for x in rows if np.allclose(x[2:], [least, most])]
        yield (
            f"Over the ranges shown, {listing(widest, 'or')} moves VE most: {percent(least)} to "
            f"{percent(most)}. A range is that of the prior, if one was set, or else an "
            "example. Each includes the value that you set, and leaves out any that the counts "
            "rule out."
        )
        yield _bars(table, ve)
        if tipping and together:
            yield _summary(table, [tipping[x] for x in extremes], together(extremes))


def _summary(rows: pd.DataFrame, tipping: list[tuple[str, str]], together: Array) -> Table:
    def span(least: float, most: float) -> str:
        return " to ".join("ruled out" if np.isnan(x) else percent(x) for x in (least, most))

    cells = [(x, y, span(*ends), *tipping[place]) for place, x, y, *ends in rows.itertuples()]
    cells.append(("All together", "worst to best ends", span(*together), "", ""))
    columns = ["Bias", "Range", "VE", "Tipping point, lower limit", "Tipping point, VE"]
    return Table(pd.DataFrame(cells, columns=columns), "Each bias, and all together", total=True)


def _across(
    ve_at: Callable[[Array], Array], now: float, ends: tuple[float, float]
) -> tuple[Array, Array]:
    tried = min(ends[0], now), max(ends[1], now)
    least, most = allowed_part(lambda values: ~np.isnan(ve_at(values)), now, *tried)
    return (values := np.linspace(least, most, 9)), ve_at(values)


def _bars(rows: pd.DataFrame, ve: float) -> Figure:
    """`rows` has each `bias`, the `range` tried, and the `least` and `most` VE that it gives."""
    ends = np.maximum(100 * rows[["least", "most"]].to_numpy(), -100)
    traces = [line(each, np.full(2, 1.0 * place), BLUE, 16) for place, each in enumerate(ends)]
    traces.append(line(np.full(2, 100 * ve), np.array([-0.6, len(rows) - 0.4]), ORANGE, 2))
    off = np.flatnonzero(rows["least"] < -1)
    traces.append(
        dots(np.full(len(off), -102.0), off.astype(float), BLUE, symbol="triangle-left", size=18)
    )
    names = [f"{escaped(x, 44)}<br>{y}" for x, y in zip(rows["bias"], rows["range"], strict=True)]
    settings = layout(
        90 + 42 * len(rows),
        margin={"l": 20, "r": 16, "t": 8, "b": 46},
        xaxis=ve_axis("VE as one bias crosses its range; the line is the present VE", ends, 1),
        yaxis=row_axis(names) | {"ticktext": names},
        shapes=[zero_line()],
    )
    return Figure(
        "which-parameter-matters", "VE across the range of each bias", traces, settings, rows
    )
