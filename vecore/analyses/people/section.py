"""The account of everyone in a list: how many are analysed, and why the others are not."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import Analysis
from vecore.analyses.people.flow_diagram import Sides, flow_diagram
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural, quoted
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.people.preparation import Preparation
from vecore.people.selection import FlowStep
from vecore.reading.dataset import Dataset


class PeopleSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis) -> None:
        self.data = data = analysis.table(PEOPLE_SLOT)
        data.check_prepared()
        if not data.flow:
            raise InputError(f"The rows of {data.name} were not kept. Load the file again.")
        self.counts = flow_counts(data.flow)
        sides, total, last = sides_of(data), data.flow[0].people, self.counts.iloc[-1]
        outcome = f" ({name})" if (name := data.preparation.outcome) else ""
        self.headline = (
            f"{last['remaining']:,} of {plural(total, 'person', 'people')} are analysed: "
            f"{last['cases']:,} {sides.cases}{outcome} and {last['others']:,} {sides.others}."
        )
        self.figure = flow_diagram(data.flow, self.counts, sides)
        steps = ["In the list", *(f"Left out because {each.reason}" for each in data.flow[1:])]
        names = ["Left out", "Remaining", sides.cases.capitalize(), sides.others.capitalize()]
        text = self.counts[["left_out", "remaining", "cases", "others"]].set_axis(names, axis=1)
        text.insert(0, "People", steps)
        self.table = Table(text, "Who was left out", total=True)

    def more(self) -> Details:
        yield Worksheet("Flow", self.counts)

    def methods(self) -> str:
        return preparation_methods(self.data.preparation, self.data.flow)


def preparation_methods(said: Preparation, flow: Sequence[FlowStep]) -> str:
    parts = [f"We defined {name} as {each.in_words()}." for name, each in said.new_columns.items()]
    if dates := said.vaccination:
        doses = listing(map(quoted, dates.doses), "or")
        parts.append(
            f"People counted as vaccinated if the date in {doses} was at least "
            f"{plural(dates.lag_days, 'day')} before that in {quoted(dates.onset)}."
        )
    if said.follow_up:
        parts.append(f"People were followed with {said.follow_up.in_words()}.")
    if steps := [
        f"{plural(x.people, 'person', 'people')} because {x.reason}" for x in flow[1:] if x.people
    ]:
        parts.append(
            f"In this order, we left out {'; '.join(steps)}. Each person is "
            "counted under the first reason that applies."
        )
    return " ".join(parts)


def sides_of(data: Dataset) -> Sides:
    return Sides("ill", "not ill") if data.kind == "counts" else Sides("cases", "controls")


def flow_counts(flow: Sequence[FlowStep]) -> pd.DataFrame:
    """After each step, how many remain: in all, of the cases, and of the others."""
    gone = np.array([(0, 0, 0), *((x.people, x.cases, x.others) for x in flow[1:])])
    left = np.array([flow[0].people, flow[0].cases, flow[0].others]) - gone.cumsum(axis=0)
    counts = dict(zip(("remaining", "cases", "others"), left.T, strict=True))
    return pd.DataFrame({"reason": [x.reason for x in flow], "left_out": gone[:, 0]} | counts)


def is_worked_on(analysis: Analysis) -> bool:
    data = analysis.table(PEOPLE_SLOT)
    said = data.preparation
    return data.is_recounted if data.sample else bool(said.rules or said.outcome)
