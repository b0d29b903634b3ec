"""VE over the biases of any result but a validation set's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_target import ConfoundingBenchmark
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.choices import require_room
from vecore.analyses.sensitivity import marks
from vecore.analyses.sensitivity.figures import Grid, contours_over
from vecore.analyses.sensitivity.section import MOST_STRATA, beta_ranges
from vecore.analyses.sensitivity.tipping_words import SUBJECTS, crossings, tipping_sentence
from vecore.analyses.sensitivity.tornado import tornado_details
from vecore.base.arrays import Array, Mask
from vecore.base.caching import cached_property
from vecore.base.notes import Caution, Note, cautions_first
from vecore.base.wording import NO_ESTIMATE, listing, number, percent, round_percent, tipping_beta
from vecore.display.figure import Figure, Json, axis, escaped, log_axis
from vecore.display.frames import Frames, Text, either, knots, percents
from vecore.display.phrases import joined
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.display.slider_steps import log_steps
from vecore.display.theme import GROUP_COLOURS
from vecore.stats.bias.biases import (
    BETA,
    CONFOUNDER,
    SHARE,
    STRENGTH,
    TEST,
    Biases,
    BiasParameter,
)
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import (
    BiasResult,
    corrected,
    possible_range,
    ruled_out_message,
    shown,
    tipping_points,
)
from vecore.stats.cohort_ve import CohortResult
from vecore.stats.prevented import prevented_sentence
from vecore.stats.ratios import Estimate
from vecore.tables.schema import OVERALL

CONTOURS = "contours 0", "contours 1"  # The names by which live sliders know them.
_GRID, _KNOTS, _MOST_REDRAWN, _MOST_WORK, _MOST_ROWS = 33, 7, 30, 400_000, 13
_LOWEST = {"sensitivity": 50, "specificity": 80, SHARE: 1}  # Of a slider, in percent.


def scale_of(parameter: BiasParameter) -> int:
    """Sliders and plots show a share in percent."""
    return 1 if parameter.is_ratio else 100


def steps_of(parameter: BiasParameter, value: float) -> list[float]:
    if parameter.is_ratio:
        return log_steps(0.2, 5, value)
    own = round(100 * value, 8)
    least = min(_LOWEST[parameter.field.removeprefix("record_")], math.floor(own))
    return sorted(
        {*np.linspace(least, 100, 100 if parameter.field == SHARE else 101).round(2).tolist(), own}
    )


def _tipping_text(parameter: BiasParameter, value: float) -> str:
    return tipping_beta(value) if parameter.is_ratio else shown(parameter, value, digits=3)


class BiasSection(Section):
    def __init__(self, analysis: Analysis) -> None:
        require_room(analysis.data, MOST_STRATA)
        self.analysis, self.data = analysis, analysis.data
        self.target = bias_target(analysis)
        self.assumed = self.target.assumed
        self.plain, self.chosen = self.target.result(), self.target.biases
        self.model = model = self.plain.model
        self.names, self.groups = self.plain.table["stratum"].tolist(), model.counts.names
        self.parameters, self.biases = (
            self.chosen.parameters(model.fields),
            self.chosen.biases(model.fields),
        )
        axes = [
            each
            for each in map(BiasParameter.of, dict.fromkeys(self.chosen.choices.axes))
            if each in self.parameters
        ]
        self.axes = axes if len(axes) == 2 else self.parameters[:2]

        self.result: BiasResult | None = None
        if model.ruled_out(self.biases):
            self.notes = [Caution(ruled_out_message(model, self.biases)), *self.plain.notes]
        else:
            self.result = corrected(self.plain, self.biases, [])
            self.notes = cautions_first(
                [*self.target.outdated_notes(), *self.result.notes, *self._unused_notes()]
            )
        now = self.frames(self.parameters[:1], [np.array([self.chosen.value(self.parameters[0])])])
        self.headline, level = now.text_at("answer", 0), round_percent(analysis.level)
        rows = [
            (name, *(now.text_at(f"table {row} {column}", 0) for column in (1, 2, 3)))
            for row, name in enumerate(self.names, 1)
        ]
        shown_rows = pd.DataFrame(
            rows, columns=["Stratum", "VE", f"Lower {level}", f"Upper {level}"]
        )
        self.table = Table(shown_rows, "VE under these biases", total=self.plain.has_overall)

    def _unused_notes(self) -> Iterator[str]:
        yield from (said := [*self.target.unused_cautions(self.plain)])
        if isinstance(self.model, RefittedModel):
            reasons = dict.fromkeys(self.model.obstacles.values())
            yield from (each for each in reasons if not any(each in x for x in said))

    def _needs_fits(self, parameters: Sequence[BiasParameter]) -> bool:
        model = self.model
        return isinstance(model, RefittedModel) and any(
            x.field in model.refitted for x in parameters
        )

    @cached_property
    def _benchmarks(self) -> list[ConfoundingBenchmark]:
        return self.target.confounding_benchmarks()

    @cached_property
    def _negative_control(self) -> tuple[list[str], list[marks.Mark]]:
        return marks.negative_control(self.target, self.model.plain[0, -1])

    def _at(self, parameters: Sequence[BiasParameter], axes: Sequence[Array]) -> Biases:
        biases = self.biases
        for parameter, values in zip(parameters, np.meshgrid(*axes, indexing="ij"), strict=True):
            biases = biases.at(parameter, values / scale_of(parameter))
        return biases

    def frames(self, parameters: Sequence[BiasParameter], axes: Sequence[Array]) -> Frames:
        """The sentence and the table, as one or two biases take these values."""
        biases, level = self._at(parameters, axes), round_percent(self.analysis.level)
        found = np.array(self.model.estimate(biases))
        texts: dict[str, Text] = {
            f"table {row + 1} {column + 1}": [
                percents(found[column, ..., row], "" if column else NO_ESTIMATE)
            ]
            for row, column in np.ndindex(len(self.names), 3)
        }
        subject = "overall VE" if self.plain.has_overall else f"VE in {self.names[-1]}"
        lost, ruled_out = np.isnan(found[0, ..., -1]), self.model.ruled_out(biases)
        is_set = biases.are_set()
        ve, lower, upper = (percents(each, "") for each in found[..., -1])
        before = f"; uncorrected, it is {percent(self.model.plain[0, -1])}"
        texts["answer"] = [
            either(
                ruled_out,
                f"The counts rule these values out{self._limits(parameters, ruled_out)}",
                "",
            ),
            either(lost & ~ruled_out, f"There is no estimate of {subject}. The notes say why", ""),
            either(~lost & is_set, f"Corrected for these biases, {subject} is ", ""),
            either(~lost & ~is_set, f"With no bias, {subject} is ", ""),
            *(ve, either(lost, "", f" ({level} CI "), lower, either(lost, "", " to "), upper),
            *(either(lost, "", ")"), either(~lost & is_set, before, ""), f".{self.plain.closing}"),
        ]
        return Frames(tuple(axes), texts)

    def _limits(self, parameters: Sequence[BiasParameter], ruled_out: Mask) -> str:
        """Those of the biases that move, or else of any that are set."""
        if not ruled_out.any():
            return ""
        asked = (
            parameters
            if ruled_out.size > 1
            else [x for x in self.parameters if self.chosen.value(x) < 1]
        )
        ranges = listing(filter(None, (possible_range(self.model, self.biases, x) for x in asked)))
        return f": {ranges}" if ranges else ""

    def slider_frames(self, parameter: BiasParameter, values: Array) -> Frames | None:
        if len(values) * self.model.work > _MOST_WORK:
            return None
        frames = self.frames([parameter], [values])
        is_slow = (
            self._needs_fits([parameter])
            and self._needs_fits(self.axes)
            and parameter not in self.axes
        )
        if self.model.work > _MOST_REDRAWN or is_slow:
            return frames
        at = knots(values, _KNOTS, log=parameter.is_ratio).tolist()
        pairs = [
            self.contours(self.biases.at(parameter, x / scale_of(parameter)), marked=True)
            for x in at
        ]
        figures = {
            x: dict(zip(at, each, strict=True))
            for x, each in zip(CONTOURS, zip(*pairs, strict=True), strict=True)
        }
        return Frames(frames.axes, frames.texts, figures)

    def plane(self, parameters: Sequence[BiasParameter]) -> list[Array]:
        """The values at which a diamond stops."""
        stride = 2 if self.model.work <= 4 else 4 if self.model.work <= 100 else 10
        values = [round(scale_of(x) * self.chosen.value(x), 8) for x in parameters]
        steps = [steps_of(x, self.chosen.value(x)) for x in parameters]
        return [np.unique([*x[::stride], x[-1], y]) for x, y in zip(steps, values, strict=True)]

    def contours(
        self,
        biases: Biases | None = None,
        *,
        marked: bool = False,
        over: Sequence[BiasParameter] = (),
    ) -> list[Figure]:
        biases, over, axes, points = biases or self.biases, over or self.axes, [], []
        mark = np.array([scale_of(x) * biases.value(x) for x in over]) if marked else None
        for parameter in over:
            least, *_, most = steps_of(parameter, self.chosen.value(parameter))
            title = escaped(parameter.name(self.groups).removeprefix("the "), 40)
            points.append((np.geomspace if parameter.is_ratio else np.linspace)(least, most, _GRID))
            axes.append(
                log_axis(title, least, most)
                if parameter.is_ratio
                else axis(f"{title}, %", range=[least, most])
            )
        for parameter, values in zip(over, np.meshgrid(*points), strict=True):
            biases = biases.at(parameter, values / scale_of(parameter))
        estimate = Estimate(*(each[..., -1] for each in self.model.estimate(biases)))
        names = [parameter.name(self.groups) for parameter in over]
        grid, settings = (
            Grid(np.column_stack(points), estimate, axes, names),
            (self.analysis.level, self.analysis.threshold),
        )
        found = self._negative_control[1] * any(x.is_beta for x in over)
        if any(x.field in CONFOUNDER for x in over):
            found += marks.benchmark_marks(self._benchmarks)
        lines = [(x, np.broadcast_to(getattr(biases, x.of), estimate.ve.shape)) for x in found]
        figures = (
            contours_over(grid, x, self.names[-1], listing(names), *settings, mark)
            for x in ("ve", "lower")
        )
        return [marks.with_marks(each, grid.points, lines) for each in figures]

    @cached_property
    def tipping(self) -> pd.DataFrame:
        return tipping_points(self.model, self.biases, self.parameters, self.analysis.threshold)

    def findings(self) -> list[str]:
        if self.result is None or np.isnan(self.result.table["ve"].iloc[-1]):
            return []
        return [
            self._tipping_sentence("lower"),
            self._tipping_sentence("ve"),
            *self._negative_control[0],
        ]

    @property
    def _shares(self) -> str:
        """What a confounder's risk ratio does depends wholly on them."""
        own, other = map(round_percent, self.biases.confounder_share[0])
        return f"if {own} of {self.groups[0]} and {other} of {self.groups[1]} have it"

    def _tipping_sentence(self, quantity: str) -> str:
        rows = self.tipping[self.tipping["quantity"] == quantity]
        changes = [
            f"{each} ({self._shares})" if parameter.field == STRENGTH else each
            for parameter, row in zip(self.parameters, rows.to_dict("records"), strict=True)
            for each in crossings(row["bias"], row, partial(_tipping_text, parameter))
        ]
        value, threshold = rows["value"].iloc[0], self.analysis.threshold
        return tipping_sentence(SUBJECTS[quantity], value, threshold, changes, "bias")

    def _ve_at(self, values: Mapping[BiasParameter, Array]) -> Array:
        biases = self.biases
        for parameter, each in values.items():
            biases = biases.at(parameter, each)
        return self.model.estimate(biases).ve[..., -1]

    def _tipping_cells(self) -> Iterator[tuple[str, str]]:
        points = self.tipping[["falls_to", "rises_to"]].to_numpy(float).reshape(-1, 2, 2)
        for parameter, both in zip(self.parameters, points, strict=True):
            ve, lower = (
                " or ".join(_tipping_text(parameter, x) for x in each if not math.isnan(x))
                or "no such value"
                for each in both
            )
            yield lower, ve

    def tornado_details(self) -> Details:
        if self.result is None:
            return
        ranges = [*beta_ranges(self.analysis), *map(self.chosen.range, self.parameters[2:])]
        tried = zip(self.parameters, map(self.chosen.value, self.parameters), ranges, strict=True)
        yield from tornado_details(
            (each for each in tried if each[0].field != SHARE or self.biases.has(CONFOUNDER)),
            self.groups,
            self.result.table["ve"].iloc[-1],
            lambda parameter, values: self._ve_at({parameter: values}),
            dict(zip(self.parameters, self._tipping_cells(), strict=True)),
            self._ve_at,
        )
        if STRENGTH in self.model.fields:
            yield f"The figures for the confounder's risk ratio hold {self._shares}."
        yield from marks.benchmark_details(self._benchmarks, self.model.plain[0, -1])
        _, estimate, limit = self.result.e_values.iloc[-1]
        if np.isfinite(estimate):
            extremes = (
                f"{number(limit)} would take the interval to 0%"
                if limit > 1
                else "The interval already includes 0%"
            )
            yield (
                "To explain this VE away, a confounder would need a risk ratio of "
                f"{number(estimate)} with both vaccination and the disease (the E-value; "
                "VanderWeele and Ding 2017)"
                + (", if the odds ratio is taken for a risk ratio" if self.model.odds else "")
                + f". {extremes}."
            )

    def prevented(self) -> Details:
        result = self.result
        if isinstance(result, CohortResult) and result.has_overall and self.biases.has():
            rows = result.prevented
            if rows is not None and (said := prevented_sentence(rows, result.level)):
                counted = " This takes each β as the share of true cases that were counted."
                yield Note(said + counted * self.biases.has(BETA))
                yield Worksheet("Corrected prevented", rows)

    def explorer(self) -> Json | None:
        if self.result is None:
            return None
        parameters, rows = (
            self.parameters[:2],
            sorted({*range(len(self.names))[: _MOST_ROWS - 1], len(self.names) - 1}),
        )
        frames = self.frames(parameters, self.plane(parameters))
        kept = ("answer", *(f"table {row + 1} {column}" for row in rows for column in (1, 2, 3)))
        resting = self.table.rows.to_numpy().tolist() if self.table else []
        return {
            "frames": Frames(frames.axes, {name: frames.texts[name] for name in kept}).to_json(),
            "values": [round(self.chosen.value(each), 8) for each in parameters],
            "groups": list(self.groups),
            "colours": GROUP_COLOURS,
            "about": self.meaning,
            "level": round_percent(self.analysis.level),
            "rows": [
                {"name": resting[x][0], "row": x + 1, "resting": resting[x][1:]} for x in rows
            ],
            "sentence": self.headline,
            "figures": [
                {"data": x.data, "layout": x.layout, "about": x.description}
                for x in self.contours(over=parameters)
            ],
        }

    @property
    def meaning(self) -> str:
        if self.model.odds:
            return (
                "β is how many times as likely someone with the disease was to be "
                f"{'tested' if TEST[0] in self.model.fields else 'taken in'} as a control. Only "
                "the ratio of the two groups' values matters."
            )
        return (
            "β is the number of cases counted for each true one. For VE, only the ratio of the two "
            "groups' values matters."
        )

    def more(self) -> Details:
        yield from self.contours(marked=True)
        yield (
            "The diamond marks the values that were set, and the dashed line is where the lower "
            "limit crosses the threshold. The counts rule out any grey area."
        )
        yield from self.tornado_details()
        if self.result:
            group, reference = self.chosen.groups
            yield Worksheet(
                "Sensitivity", self.result.table.assign(group=group, reference=reference)
            )
            yield Worksheet("Tipping points", self.tipping)
            yield Worksheet("E-values", self.result.e_values)
        yield from self.prevented()

    def methods(self) -> str:
        used = (
            x for x in self.parameters if x.field not in CONFOUNDER or self.biases.has(CONFOUNDER)
        )
        values = (f"{x.name(self.groups)} {shown(x, self.chosen.value(x))}" for x in used)
        return joined(
            self.target.methods(self.plain),
            f"The analysis of bias started from these values: {listing(values, most=20)}.",
            self.meaning,
            self.target.correction_methods(self.plain),
            bool(self._negative_control[1])
            and "A negative control was fitted with the same model (Lipsitch 2010).",
            f"A tipping point is the value of one bias, with the others fixed, at which "
            f"{'overall VE' if self.names[-1] == OVERALL else 'VE'} or its lower limit crosses "
            f"{round_percent(self.analysis.threshold)}. E-values follow VanderWeele and Ding 2017.",
        )

    def code(self) -> str:
        return self.target.code(self.chosen.arguments(self.model.fields))
