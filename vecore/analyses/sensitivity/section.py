"""VE over β: contours, risks and tipping points."""

import math
from dataclasses import astuple, replace

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.estimate.betas import ranges_table, typical
from vecore.analyses.estimate.bias_choices import biases_of
from vecore.analyses.estimate.choices import (
    EstimateChoices,
    cells_of,
    one_beta_per_group,
    require_tests,
)
from vecore.analyses.estimate.estimators import as_run, corrected, estimate_code
from vecore.analyses.estimate.outdated_prior import outdated_betas
from vecore.analyses.sensitivity.figures import contours, risk_plot, with_band
from vecore.analyses.sensitivity.frames import (
    MOST_FOLLOWING,
    Move,
    beta_frames,
    plane_stride,
    resting_sentence,
)
from vecore.analyses.sensitivity.tipping_words import SUBJECTS, crossings, tipping_sentence
from vecore.analyses.sensitivity.tornado import tornado_details
from vecore.base import wording
from vecore.base.arrays import Array, geometric_mean
from vecore.base.caching import cached_property
from vecore.base.notes import Caution, Note, cautions_first
from vecore.base.wording import number, quoted_group, round_percent
from vecore.display import snippets
from vecore.display.figure import Figure, Json
from vecore.display.frames import either
from vecore.display.phrases import BETA
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.display.slider_steps import log_steps
from vecore.display.theme import GROUP_COLOURS
from vecore.stats.bias.biases import BETA as SELECTION
from vecore.stats.bias.biases import TEST, Biases, BiasParameter
from vecore.stats.validation import surfaces
from vecore.stats.validation.cells import Accuracy
from vecore.stats.validation.model import ValidationModel
from vecore.tables.schema import OVERALL

MOST_STRATA = 200
_MOST_DRAWN = 6  # Strata with contours in the report.


def has_tied_strata(analysis: Analysis) -> bool:
    """Whether a group's β values move as one: by choice, or because Overall is pooled."""
    choices = analysis.of(EstimateChoices)
    return (choices.beta.tied or choices.overall == "pooled") and one_beta_per_group(analysis)


def as_explored(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """As `as_run`, but without Jeffreys limits, which take too long for a grid of β."""
    if analysis.of(EstimateChoices).interval == "jeffreys":
        analysis = analysis.choosing(EstimateChoices, interval="delta")
    return as_run(analysis)


def beta_ranges(analysis: Analysis) -> list[tuple[float, float] | None]:
    """Each group's range of β under the Bayesian page's prior, if it has one."""
    choices, cells = analysis.of(BayesChoices), cells_of(analysis)
    if not choices.beliefs:
        return [None, None]
    typicals = (choices.typical(cells[side::2]) for side in (0, 1))
    return [(best / factor, best * factor) for best, factor in typicals]


class SensitivitySection(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.data, choices = analysis.data, analysis.of(EstimateChoices)
        require_tests(self.data, MOST_STRATA)
        self.is_tied, cells = has_tied_strata(analysis), cells_of(analysis)
        self.ranges = choices.beta.tie(cells) if self.is_tied else choices.beta
        self.analysis, notes = as_explored(analysis)
        self.result = corrected(self.analysis)
        self.model, self.counts = self.result.model, self.result.model.counts
        ranges = np.array([astuple(self.ranges.beta_range(cell)) for cell in cells])
        self.beta, self.ends = self.result.betas, ranges.T.reshape(3, -1, 2)[1:]
        self.tipping = self.result.tipping_points(analysis.threshold)
        if choices.interval == "jeffreys":
            notes.append(
                "This page uses the delta interval. The Jeffreys interval that you chose is on "
                "the Estimate page."
            )
        notes += self.result.notes
        risks = self.model.cells
        rough = (
            risks.beyond_delta & (risks.share > 0).all(axis=-1) & (self.model.interval != "mover")
        )
        if rough.any():
            notes.append(
                Caution(
                    f"The table gives {self.counts.name_strata(rough)}, marked ⚠, the Jeffreys "
                    "interval, but the contours and tipping points there have only a rough delta "
                    "bound. The MOVER interval, on the Estimate page, serves for all three.",
                    self.counts.subject("rough", rough),
                )
            )
        self.notes = cautions_first([*outdated_betas(analysis), *notes])
        self.table = Table(self.result.text_table(), "VE at this β", total=self.result.has_overall)

        self.headline = resting_sentence(self.result, -1)

    def findings(self) -> list[str]:
        return self.tipping_sentences(self.names[-1])

    def more(self) -> Details:
        drawn = list(dict.fromkeys([self.names[-1], *self.names[:_MOST_DRAWN]]))
        tipping = {name: " ".join(self.tipping_sentences(name)) for name in self.names}
        yield from (figure for name in drawn for figure in self.figures(name, marked=True)[:2])
        yield (
            "The diamond marks the β that was set, and the dashed line is where the lower limit "
            "crosses the threshold. Grey areas hold β values that the counts do not allow."
        )
        if len(drawn) < len(self.names):
            yield f"Contours are drawn for the first {_MOST_DRAWN} strata only."
        yield Table(
            pd.DataFrame(tipping.items(), columns=["Stratum", "Tipping points"]), "Tipping points"
        )
        ranges = {cell: self.ranges.beta_range(cell) for cell in cells_of(self.analysis)}
        yield Table(ranges_table(ranges, "β"), "β and its range")
        yield from self.other_illness()
        yield from self.tornado_details()
        yield Worksheet("Sensitivity", self.result.table)
        yield Worksheet("Tipping points", self.tipping)

    def other_illness(self) -> Details:
        rows = self.result.other_illness
        _, ratio, lower, upper = rows.iloc[-1]
        if not (self.result.has_overall and np.isfinite(lower + upper)):
            return
        verdict = "so the counts agree with this β"
        if not lower <= 1 <= upper:
            verdict = "which casts doubt on this β"
        yield Note(
            f"At this β, the {quoted_group(self.counts.names[0])} group had {number(ratio)} times "
            f"the other group's risk of other illness ({round_percent(self.analysis.level)} CI "
            f"{number(lower)} to {number(upper)}). A vaccine should leave that at 1, {verdict}. "
            "The green band below holds the β values at which 1 is within the interval. It is "
            "only a check: the groups may differ in how readily they see a doctor."
        )
        band = surfaces.no_effect_band(self.model, self.beta, self._surface(OVERALL).axes)
        yield with_band(self.figures(OVERALL, marked=True)[0], *band)
        yield Worksheet("Other illness", rows)

    def tornado_details(self) -> Details:
        now = Biases(self.beta, *(each[None] for each in self.model.accuracy))
        parameters, given = now.parameters((*SELECTION, *TEST)), biases_of(self.analysis)

        def ve_of(model: ValidationModel, beta: Array) -> Array:
            return model.overall(beta).ve if model.method else model.by_stratum(beta).ve[..., -1]

        def ve_at(parameter: BiasParameter, values: Array) -> Array:
            if (
                parameter.is_beta
            ):  # One call takes every β, but an accuracy needs a model of its own.
                return ve_of(self.model, now.at(parameter, values).beta)
            found = []
            for each in (now.at(parameter, value) for value in values):
                accuracy = Accuracy(each.sensitivity[0], each.specificity[0])
                ve = ve_of(replace(self.model, accuracy=accuracy), each.beta)
                found.append(float(ve) if (accuracy.youden > 0).all() else np.nan)
            return np.array(found)

        ranges = [*beta_ranges(self.analysis), *map(given.range, parameters[2:])]
        tried = zip(parameters, map(now.value, parameters), ranges, strict=True)
        yield from tornado_details(
            tried, self.counts.names, self.result.table["ve"].iloc[-1], ve_at
        )

    def explorer(self) -> Json:
        stride, values = plane_stride(len(self.beta)), [typical(each) for each in self.beta.T]
        steps = [
            log_steps(typical(x), typical(y), z)
            for x, y, z in zip(*self.ends.transpose(0, 2, 1), values, strict=True)
        ]
        axes = [np.unique([*x[::stride], y]) for x, y in zip(steps, values, strict=True)]
        frames = beta_frames(self.result, move := Move(None, (0, 1)), axes, len(self.beta) - 1)
        betas, (least, most) = (
            move.betas(self.beta, axes),
            surfaces.feasible_range(self.model.cells),
        )
        is_ruled_out = ((betas < least * (1 - 1e-9)) | (betas > most * (1 + 1e-9))).any(
            axis=(-2, -1)
        )
        warning = "The counts rule out this β in some cells; the nearest feasible β is used there."
        frames = replace(
            frames, texts={**frames.texts, "warning": [either(is_ruled_out, warning, "")]}
        )
        shown = sorted({*range(min(len(self.names), MOST_FOLLOWING)), len(self.names) - 1})
        figures = self.figures(self.names[-1])[:2] if self.result.has_overall else []
        return {
            "frames": frames.to_json(),
            "values": values,
            "groups": list(self.counts.names),
            "colours": GROUP_COLOURS,
            "about": "β is how many times likelier a true case was to be tested than another "
            "illness."
            + (
                " A group's strata are scaled together, and β is their geometric mean."
                if (self.beta != self.beta[0]).any()
                else ""
            ),
            "level": round_percent(self.analysis.level),
            "rows": [
                {"name": self.names[row], "row": row + 1, "resting": self.texts(row)}
                for row in shown
            ],
            "sentence": self.headline,
            "figures": [
                {"data": x.data, "layout": x.layout, "about": x.description} for x in figures
            ],
        }

    def texts(self, row: int) -> list[str]:
        """A row's VE and limits."""
        ve, *limits = self._numbers[row]
        return [wording.percent(ve), *("" if math.isnan(x) else wording.percent(x) for x in limits)]

    @cached_property
    def _numbers(self) -> Array:
        return self.result.table[["ve", "lower", "upper"]].to_numpy()

    def methods(self) -> str:
        mover = "the MOVER interval (Zou and Donner 2008)"
        limits = "Limits come from the delta method, except where the notes name another."
        if self.model.interval == "mover":
            limits = f"Limits are those of {mover}."
        elif self.model.takes_mover:
            limits += f" Overall has {mover}."
        return (
            f"To examine selective testing, {BETA} was varied in both groups (Scharfstein et al. "
            f"2006). The plots cover ranges within {number(self.ends.min())} to "
            f"{number(self.ends.max())}. A tipping point is the β in one group, with the other "
            "fixed and over all values that the counts allow, at which VE or its lower "
            f"{round_percent(self.analysis.level)} limit crosses "
            f"{round_percent(self.analysis.threshold)}. {limits}"
        )

    def code(self) -> str:
        tipping = snippets.call("result.tipping_points", self.analysis.threshold)
        return estimate_code(self.analysis, f"print({tipping})")

    @cached_property
    def names(self) -> list[str]:
        return list(self.result.table["stratum"])

    @cached_property
    def short_names(self) -> dict[str, str]:
        return dict(zip(self.names, wording.shortened_apart(self.names, 15), strict=True))

    def row_of(self, name: str) -> int | None:
        """The stratum behind a row of the result; None for an Overall of several."""
        if len(self.counts.strata) == 1:
            return 0
        is_overall = name == OVERALL and self.model.method is not None
        return None if is_overall else self.counts.strata.index(name)

    def is_rough(self, row: int | None) -> bool:
        if self.model.interval == "mover" or (row is None and self.model.takes_mover):
            return False
        if row is None:
            parts = self.model.parts.beyond_delta[self.model.weighted]
            return len(parts) == 1 and bool(parts[0])
        return bool(self.model.cells.beyond_delta[row])

    def _moves_together(self, name: str) -> bool:
        return self.row_of(name) is None and not self.is_tied

    def _surface(self, name: str) -> surfaces.Surface:
        if (row := self.row_of(name)) is not None:
            return surfaces.stratum_surface(self.model, row, self.ends[:, row])
        return surfaces.overall_surface(self.model, self.beta, self.ends)

    def figures(
        self, name: str, marked: bool = False, surface: surfaces.Surface | None = None
    ) -> list[Figure]:
        """Contours of VE and its lower limit, and a stratum's risks."""
        row, level, threshold = self.row_of(name), self.analysis.level, self.analysis.threshold
        groups, surface = self.counts.names, surface or self._surface(name)
        mark = (geometric_mean(self.beta) if row is None else self.beta[row]) if marked else None
        figures = [
            contours(
                surface,
                quantity,
                self.short_names[name],
                groups,
                level,
                threshold,
                self._moves_together(name),
                mark,
            )
            for quantity in ("ve", "lower")
        ]
        if row is not None:
            curves = surfaces.risk_curves(self.model, row, self.ends[:, row])
            figures.append(
                risk_plot(curves, self.short_names[name], groups, level, self.counts.rates)
            )
        return figures

    @cached_property
    def _tipping_rows(self) -> dict[tuple[str, str], list[Json]]:
        """By the stratum and the quantity, a row for each group."""
        found: dict[tuple[str, str], list[Json]] = {}
        for values in self.tipping.to_numpy().tolist():
            row = dict(zip(self.tipping.columns, values, strict=True))
            row["group"] = self.result.name(row["group"])
            found.setdefault((row["stratum"], row["quantity"]), []).append(row)
        return found

    def tipping_sentences(self, name: str) -> list[str]:
        rough = self.is_rough(self.row_of(name))
        sentences = [
            _tipping_sentence(self._tipping_rows[name, each], each, self.analysis.threshold, rough)
            for each in ("lower", "ve")
        ]
        if self._moves_together(name):
            sentences.append("Here β is a group's geometric mean; its strata move together.")
        return sentences


def _tipping_sentence(rows: list[Json], quantity: str, threshold: float, rough: bool) -> str:
    """One row's tipping points. A `rough` row is reported with another interval than the delta."""
    subject, value = SUBJECTS[quantity], rows[0]["value"]
    if math.isnan(value):
        return f"{subject} has no tipping point here, for lack of tests or of positives."
    if rough and quantity == "lower":
        subject = "The rough delta bound, which is not the one to report,"
    changes = [
        x for row in rows for x in crossings(f"β ({row['group']})", row, wording.tipping_beta)
    ]
    return tipping_sentence(subject, value, threshold, changes, "group")
