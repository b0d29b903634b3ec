"""Adjusted VE of a followed cohort: its waning first, and then what the calendar does."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.adjusted import details
from vecore.analyses.adjusted import follow_up_figures as figures
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.adjusted.fitting import Fitted
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.analyses.analysis import Analysis
from vecore.base.wording import estimate, number, p_value, plural
from vecore.display.figure import Figure
from vecore.display.section import Detail, Details, Table, Worksheet
from vecore.stats.follow_up.descriptions import with_rate
from vecore.stats.follow_up.result import doses_at_beta
from vecore.stats.ratios import ESTIMATE_COLUMNS
from vecore.stats.result import PLAIN, estimates_as_text, ve_heading


class FollowUpSection(AdjustedSection):
    def _answer(self, steps: pd.DataFrame, betas: Mapping[Any, float]) -> tuple[str, Figure, Table]:
        sentence, forest, table = super()._answer(steps, betas)
        curve = self.shown(self.found.table("curve"), betas)
        if curve.empty:
            return sentence, forest, table
        if self.found.is_refitted and betas != self.betas:
            # Until it is fitted again on release, the curve moves as the overall ratio does.
            now, before = (self._overall(x).set_index("group")["ve"] for x in (steps, self.steps))
            factor = curve["group"].map((1 - now) / (1 - before))
            curve = curve.assign(**{x: 1 - (1 - curve[x]) * factor for x in ESTIMATE_COLUMNS})
        groups = [self.found.reference, *self.found.groups]
        figure = figures.waning_figure(curve, groups, self.view.name, self.found.level)
        return sentence, replace(figure, caption=(*figure.caption, *forest.caption)), table

    def crude_sentence(self) -> str:
        return (
            super()
            .crude_sentence()
            .replace("The crude VE", "Adjusted only for calendar time, the VE")
        )

    def findings(self) -> list[str]:
        *found, e_value, tipping = super().findings()
        return [*found, *self.period_finding(), *self.control_finding(), e_value, tipping]

    def control_finding(self) -> list[str]:
        if not len(rows := self.found.table("just after")):
            return []
        row = rows.iloc[0]
        opening = f"On days {row['days'].replace('-', ' to ')} after the dose, a negative control,"
        events = f"{plural(int(row['cases']), 'event')} in {row['days_at_risk']:,} days at risk"
        if np.isnan(row["ve"]):
            return [f"{opening} there is no VE: {events} are too few."]
        return [
            f"{opening} VE is {estimate(*row[ESTIMATE_COLUMNS])}, from {events}. "
            "It should be near 0."
        ]

    def period_finding(self) -> list[str]:
        if (p := self.found.p_values.get("periods")) is None:
            return []
        if p < details.SIGNIFICANT:
            return [
                "VE differs between calendar periods more than random error explains "
                f"({p_value(p)}). Waning can cause that, and so can a new variant."
            ]
        return [
            f"Random error can explain the differences between calendar periods ({p_value(p)})."
        ]

    def _with_rates(self, rows: pd.DataFrame, labels: dict[str, Any], ve: object) -> pd.DataFrame:
        counts = {
            "Confirmed" if self.found.is_refitted else "Events": rows["cases"],
            "Days at risk": rows["days_at_risk"],
            "Per 1,000 years": [number(each) for each in with_rate(rows)["rate"]],
        }
        return pd.DataFrame(labels | counts | {ve_heading(PLAIN, self.found.level): ve})

    def waning(self) -> Details:
        """Every state in which time is spent."""
        found, name, bands = self.found, self.view.name, self.bands
        rates, recent = found.table("rates"), found.table("just after")
        own = rates.set_index("group").loc[self.groups].reset_index()
        own[ESTIMATE_COLUMNS] = self._overall(self.steps)[ESTIMATE_COLUMNS].to_numpy()
        parts = [rates[:1].assign(days="")]
        parts += [recent.assign(group="just after the dose")] if len(recent) else []
        for group in self.groups:
            parts.append(pieces := bands[bands["group"] == group])
            parts += (
                [own[own["group"] == group].assign(days="all of these")] if len(pieces) > 1 else []
            )
        rows = pd.concat(parts, ignore_index=True)
        ve = ["comparison", *estimates_as_text(rows[1:])]
        status = rows["group"].map(name)
        labels = {
            "Status": status.mask(status == status.shift(), ""),
            "Days since the dose": rows["days"],
        }
        yield Table(
            self._with_rates(rows, labels, ve), "Events, time at risk and VE in each state", 2
        )
        columns = ["group", "days", "people", "cases", "days_at_risk", "rate", *ESTIMATE_COLUMNS]
        yield Worksheet("States", with_rate(rows)[columns])

    def by_dose(self) -> Details:
        if len(rows := self.found.table("doses")):
            rows = rows if self.found.is_refitted else doses_at_beta(rows, dict(self.betas))
            labels = {"Status": rows["group"], "Against": rows["against"]}
            text = pd.DataFrame(
                labels | {ve_heading(PLAIN, self.found.level): estimates_as_text(rows)}
            )
            yield Table(text, "Each dose against the one before", 2)
            yield Worksheet("Doses", rows)

    def by_period(self) -> Details:
        if len(rows := self.shown(self.found.table("periods"))):
            named = rows.assign(stratum=rows["period"])
            figure = details.plotted(named, self.view, "Period", "VE by calendar period")[0]
            yield replace(figure, name="ve-by-period")
            labels = {"Period": rows["period"]}
            labels = (
                {"Group": rows["group"].map(self.view.name)} if self.groups[1:] else {}
            ) | labels
            text = self._with_rates(rows, labels, estimates_as_text(rows))
            yield Table(text.drop(columns="Per 1,000 years"), "VE by calendar period", len(labels))
            yield Worksheet("Periods", rows)

    def course(self) -> tuple[Figure, Figure]:
        return (
            figures.incidence_figure(self.found.table("incidence"), self.view.name),
            figures.roll_out_figure(self.found.table("roll-out"), self.view.name),
        )

    def terminal_details(self) -> Iterable[Detail]:
        return (*self.by_dose(), *self.by_period())

    def more(self) -> Details:
        yield from self.course()
        yield COURSE
        yield from self.by_dose()
        yield from self.by_period()
        yield from super().more()


COURSE = (
    "Each person counts under their status of the day, and neither picture is adjusted. Where the "
    "share vaccinated changes while the cases do, only people of the same day can be compared."
)


def adjusted_section(analysis: Analysis, fit: Fitted | None = None) -> AdjustedSection:
    is_followed = analysis.table(PEOPLE_SLOT).preparation.follow_up is not None
    return (FollowUpSection if is_followed else AdjustedSection)(analysis, fit)
