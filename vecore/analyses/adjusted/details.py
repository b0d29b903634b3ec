"""The sentences, tables and figures that follow from a `SavedResult`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.saved_result import SavedResult
from vecore.base.wording import (
    estimate,
    listing,
    number,
    p_value,
    percent,
    round_percent,
    tipping_beta,
)
from vecore.display.bands import bands
from vecore.display.figure import Figure
from vecore.display.forest import forest, grouped_forest, ve_axis
from vecore.display.section import Details, Table, Worksheet
from vecore.people.selection import flow_table
from vecore.stats.adjusted.tipping import scaled_tipping
from vecore.stats.bias.result import e_values
from vecore.stats.result import PLAIN, estimates_as_text, ve_heading

SIGNIFICANT = 0.05


class View(NamedTuple):
    found: SavedResult
    groups: list[str]  # Those that are shown.
    name: Callable[[str], str]

    def about(self, group: str) -> str:
        return f" for {self.name(group)}" if len(self.groups) > 1 else ""


def as_text(rows: pd.DataFrame, view: View, labels: dict[str, Any]) -> pd.DataFrame:
    groups = {"Group": rows["group"].map(view.name)} if len(view.groups) > 1 else {}
    figures = {ve_heading(PLAIN, view.found.level): estimates_as_text(rows)}
    return pd.DataFrame(groups | labels | figures)


def plotted(
    rows: pd.DataFrame, view: View, label: str, title: str, caption: tuple[str, ...] = ()
) -> tuple[Figure, Table]:
    is_one = len(view.groups) == 1
    named = rows if is_one else rows.assign(group=rows["group"].map(view.name))
    draw = forest if is_one else grouped_forest
    heading = f"{label} (subgroup)" if label == "Group" else label
    return (
        draw({PLAIN: named}, view.found.level, rows, caption or (title,)),
        Table(as_text(rows, view, {heading: rows["stratum"]}), title, 2 - is_one, total=is_one),
    )


def ratio_column(rows: pd.DataFrame, found: SavedResult) -> dict[str, list[str]]:
    """Papers print the ratio beside VE."""
    ratios = 1 - rows[["ve", "upper", "lower"]].to_numpy()
    return {
        f"{found.measure.capitalize()} ratio": [
            "" if np.isnan(x).any() else "{} ({} to {})".format(*map(_ratio, x)) for x in ratios
        ]
    }


def _ratio(value: float) -> str:
    return f"{value:.2f}" if 0.095 <= value < 1000 else number(value, 2)


def e_value_sentence(overall: pd.DataFrame, view: View) -> str:
    parts = [
        f"{number(value, 2)}{view.about(group)}"
        + (
            f" ({number(limit, 2)} for the nearer limit)"
            if limit > 1
            else " (the interval includes 0%)"
        )
        for group, _, value, limit in e_values(overall).dropna().to_numpy()
    ]
    return (
        f"The E-value is {listing(parts, most=12) or 'unknown'}: a confounder that is not in the "
        "model would need that risk ratio with both vaccination and disease to explain VE away."
    )


def tipping_sentence(at_one: pd.DataFrame, threshold: float, view: View) -> str:
    """`at_one` is Overall before any scaling by β."""
    found, level = view.found, round_percent(threshold)
    reference, parts = view.name(found.reference), []
    if found.is_refitted:
        points, is_above = found.table("tipping")[["ve", "lower"]].to_numpy(), True
    else:
        # Below the threshold, it is the upper limit that crosses first.
        is_above = bool((at_one["ve"][at_one["group"].isin(view.groups)] > threshold).any())
        nearer = at_one if is_above else at_one.assign(lower=at_one["upper"])
        points = scaled_tipping(nearer, threshold)
    limit = f"its {'lower' if is_above else 'upper'} limit"
    for group, (ve, end) in zip(found.groups, points, strict=True):
        if group not in view.groups:
            continue
        whose = f"β for {view.name(group)}"
        times = f" times that for {reference}" if not found.is_refitted else ""
        said = f"VE would not reach {level} at any {whose} that the counts allow"
        if np.isfinite(ve):
            said = f"VE would be {level} if {whose} were {tipping_beta(ve, 2)}{times}"
        parts.append(
            said
            + (f"; {limit} would be {level} at {tipping_beta(end, 2)}" if end > 0 else "")
            + "."
        )
    if found.is_refitted:
        parts.append("This takes any other β as it is set.")
    return " ".join(parts)


def subgroup_sentence(found: SavedResult) -> list[str]:
    if (p := found.p_values.get("subgroups")) is None:
        return [f"Too few levels of {found.by} have an estimate to test for a difference."]
    if p < SIGNIFICANT:
        return [f"VE differs by {found.by} more than random error explains ({p_value(p)})."]
    return [
        f"Random error can explain the differences in VE by {found.by} ({p_value(p)}), which does "
        "not show that there are none."
    ]


def waning_sentence(rows: pd.DataFrame, view: View) -> list[str]:
    parts = []
    for group, own in rows.dropna().groupby("group", sort=False):
        first, last = own.iloc[0], own.iloc[-1]
        later = f" and {estimate(*last[['ve', 'lower', 'upper']])} at {last['days']} days"
        parts.append(
            f"VE{view.about(str(group))} is {estimate(*first[['ve', 'lower', 'upper']])} at "
            f"{first['days']} days after vaccination{later * (len(own) > 1)}."
        )
    if (p := view.found.p_values.get("waning")) is not None:
        who = "In some group, VE" if len(view.found.groups) > 1 else "It"
        parts.append(
            f"{who} changes with that time, more than random error explains ({p_value(p)})."
            if p < SIGNIFICANT
            else f"Random error can explain the changes with that time ({p_value(p)})."
        )
    return [" ".join(parts)] if parts else []


def curves(curve: pd.DataFrame, view: View) -> Iterator[Figure]:
    scale = ve_axis("", 100 * curve["lower"].to_numpy(), 1)
    for place, (group, own) in enumerate(curve.groupby("group", sort=False)):
        title = f"Days since vaccination{view.about(str(group))}"
        figure = bands({PLAIN: own}, "days", title, view.found.level, (f"VE by {title.lower()}",))
        y_axis = figure.layout["yaxis"] | {"range": scale["range"]}
        figure = replace(figure, layout=figure.layout | {"yaxis": y_axis})
        yield replace(figure, name="ve-since-vaccination" + (f"-{place + 1}" if place else ""))


def waning(rows: pd.DataFrame, curve: pd.DataFrame, view: View) -> Details:
    yield from curves(curve, view)
    labels = {"Days since vaccination": rows["days"], "People": rows["people"]}
    text = as_text(rows, view, labels | {"Cases": rows["cases"]})
    yield Table(text, "VE by time since vaccination", 1 + (len(view.groups) > 1))
    yield Worksheet("Waning", rows)


def flow(found: SavedResult) -> Details:
    total = found.people + sum(each.people for each in found.left_out)
    counts = flow_table(total, found.left_out)
    rows = [[counts["reason"][0], None, total]]
    rows += [[f"Left out because {x}", y, z] for x, y, z in counts[1:].to_numpy().tolist()]
    rows += [[f"Analysed ({percent(found.people / total)})", None, found.people]]
    text = pd.DataFrame(rows, columns=["People", "Left out", "Remaining"], dtype=object)
    yield Table(text, "Who was left out", total=True)
    yield Worksheet("Left out", counts)


def characteristics(found: SavedResult) -> Details:
    rows = found.table("characteristics")
    first = rows.iloc[:, 0]
    shown = rows.assign(**{rows.columns[0]: first.mask(first == first.shift(), "")})
    yield Table(shown, "Characteristics of the people analysed", labels=2)
    yield Worksheet("Characteristics", rows)
