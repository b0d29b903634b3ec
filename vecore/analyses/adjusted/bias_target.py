"""Adjusted VE as the result whose biases are explored."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, model_of, specification
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.adjusted.snippet import fitting_lines
from vecore.analyses.analysis import MAIN_SLOT, Analysis
from vecore.analyses.bias_target import BiasTarget, ConfoundingBenchmark
from vecore.analyses.estimate.bias_choices import BiasChoices, ChosenBiases
from vecore.analyses.estimate.choices import groups_of, start_estimate
from vecore.analyses.saved_result import SavedResult
from vecore.base.errors import InputError
from vecore.base.notes import notes_of
from vecore.base.wording import listing, plural, quoted, round_percent
from vecore.display import snippets
from vecore.display.phrases import joined
from vecore.people.answers import OTHER_POSITIVE
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.biases import bias_model
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.waning import waning
from vecore.stats.bayesian.posing import of_adjusted
from vecore.stats.bias.biases import ACCURACY, CONFOUNDER
from vecore.stats.bias.refitted import RefittedModel
from vecore.stats.bias.result import BiasResult
from vecore.stats.follow_up.result import FollowUpResult
from vecore.stats.ratios import ESTIMATE_COLUMNS, Estimate
from vecore.stats.result import PLAIN
from vecore.tables.schema import COHORT, OVERALL

_AFTER_DOSE, _OUTCOME = "after a dose", "outcome "
_MOST_OUTCOMES = 12

_MOST_SAMPLE_FITS = 6


class AdjustedBiasTarget(BiasTarget):
    name, title = "adjusted", "The adjusted VE"
    follows = ("adjusted",)
    ignores = (
        "estimate.overall",
        "estimate.within_periods",
        "estimate.beta.ranges",
        "adjusted.group",
        "adjusted.tries_alternatives",
    )

    @property
    def _people(self) -> Dataset:
        return self.analysis.table(PEOPLE_SLOT)

    @property
    def _choices(self) -> AdjustedChoices:
        return self.analysis.of(AdjustedChoices)

    @property
    def _is_followed(self) -> bool:
        return self._people.preparation.follow_up is not None

    @property
    def is_offered(self) -> bool:
        """Where the table is the tally of the same people, and the model adds something to it."""
        if not self._people.has_same_people(self.analysis.data):
            return False
        if self._people.persons is None:
            saved = self._choices.result
            return bool(
                saved and not saved.is_refitted and (saved.terms or saved.by or self._is_followed)
            )
        model = model_of(self.analysis)
        return bool(
            model.adjust or model.cluster or model.by or model.pool_over or self._is_followed
        )

    @property
    def assumed(self) -> tuple[str, ...]:
        """Without the cautions about the tally. A saved result has the list's among its own."""
        persons = self._people.persons
        return *self._people.assumed, *(persons.prepared.selection.notes if persons else ())

    @property
    def has_tests(self) -> bool:
        return False

    @property
    def inputs(self) -> object:
        saved = None if self._people.persons else self._choices.result
        return self._people, model_of(self.analysis), self.analysis.level, saved

    @property
    def fields(self) -> tuple[str, ...]:
        try:
            return self.result().model.fields
        except InputError:
            return ()

    @property
    def betas(self) -> Mapping[Any, float]:
        """Those of the Adjusted page."""
        return self._choices.betas

    @property
    def biases(self) -> ChosenBiases:
        choices = replace(self.analysis.of(BiasChoices), betas=self.betas)
        return ChosenBiases(choices, groups_of(self.analysis))

    def with_biases(self, choices: BiasChoices) -> Analysis:
        own = replace(choices, betas=self.analysis.of(BiasChoices).betas)
        return self.analysis.using(own, replace(self._choices, betas=choices.betas))

    def _fitted(self) -> tuple[AdjustedResult, BiasResult]:
        """Kept with the list, so that its refits serve every slider."""
        persons, model = self._people.persons, model_of(self.analysis)
        assert persons is not None
        self._people.check_prepared()
        group, level = groups_of(self.analysis)[0], self.analysis.level
        key = repr((persons.recipe, model, group, level))
        last: dict[str, tuple[AdjustedResult, BiasResult]] = persons.parsed.table.kept(
            "bias targets", dict
        )
        if (found := last.get(key)) is None:
            fit = estimator_of(persons.design).result(
                persons.records, persons.design, model, 1.0, group, level
            )
            found = fit, of_adjusted(fit)[0]
            # A sample's list serves a whole class. A user's may be large, and has one reader.
            if len(last) >= (_MOST_SAMPLE_FITS if self._people.sample else 1):
                last.pop(next(iter(last.copy()), ""), None)
            last[key] = found
        return found

    def result(self) -> BiasResult:
        reference, chosen = groups_of(self.analysis)[1], self._choices.model.reference
        if chosen not in (None, reference):
            raise InputError(
                f"The Adjusted page compares with {quoted(chosen)}, and this one with "
                f"{quoted(reference)}. Choose the same comparison group on both."
            )
        if not all(isinstance(each, str) for each in self._choices.betas):
            raise InputError("β was given by stratum. Give it by group, on the Adjusted page.")
        if self._people.persons:
            fit, result = self._fitted()
            return self._described(result, list(fit.terms))
        assert self._choices.result is not None
        return self._described(
            self._as_saved(self._choices.result), list(self._choices.result.terms)
        )

    def _described(self, result: BiasResult, terms: list[str]) -> BiasResult:
        """With what its sentence has to say of it, and the tally's cases."""
        data, model = self.analysis.data, result.model
        study = f"Adjusted for {listing(terms, most=12)}. {result.study}" if terms else result.study
        study = f"For {result.compared()}. {study}" if len(data.groups) > 2 else study
        assert isinstance(model, RefittedModel)
        if "stratum" in data.table:
            cases = data.table.groupby(["stratum", "group"])["cases"].sum()
            model = replace(model, cases=cases.to_dict())
        return replace(result, study=study, model=model)

    def _as_saved(self, saved: SavedResult) -> BiasResult:
        groups = groups_of(self.analysis)
        if saved.level != self.analysis.level or groups[0] not in saved.groups:
            raise InputError(
                f"The list's rows were not kept, and its result is for {listing(saved.groups)}, at "
                f"{round_percent(saved.level)}. Choose those, or load the file again."
            )
        overall = saved.table("steps")[-len(saved.groups) :].assign(stratum=OVERALL)
        rows = pd.concat([saved.table("subgroups"), overall] if saved.by else [overall])
        table = rows[rows["group"] == groups[0]][["stratum", *ESTIMATE_COLUMNS]].reset_index(
            drop=True
        )
        model = replace(bias_model(rows, groups, None, None), odds=saved.measure == "odds")
        return BiasResult(
            table,
            notes_of(PLAIN, saved.remarks),
            *groups,
            saved.level,
            study=saved.study,
            model=model,
        )

    def for_posterior(self) -> BiasResult:
        return self.result()

    def confounding_benchmarks(self) -> list[ConfoundingBenchmark]:
        if self._people.persons is None:
            return []
        fit = self._fitted()[0]
        study, names = fit.fitted, list(fit.terms)
        place = study.groups.index(str(fit.group))
        found = []
        for name in names:
            with suppress(InputError):
                without = study.with_terms(set(names) - {name}).coefficients.values
                change = (without - study.main.coefficients.values)[place]
                found += (
                    [ConfoundingBenchmark(name, float(np.exp(change)))]
                    if np.isfinite(change)
                    else []
                )
        return sorted(found, key=lambda each: -abs(np.log(each.factor)))

    @property
    def _outcomes(self) -> dict[str, tuple[str, ...]]:
        """Those that the user has named, and each result that the present one leaves out."""
        assert self._people.persons is not None
        prepared = self._people.persons.prepared
        answers, role = prepared.answers, prepared.roles.outcome_role
        others = answers.values_that_are(role, OTHER_POSITIVE) if role in answers.columns else []
        return {x: (x,) for x in sorted(others)[:_MOST_OUTCOMES]} | dict(
            prepared.preparation.outcomes
        )

    @property
    def negative_controls(self) -> Mapping[str, str]:
        persons, said = self._people.persons, self._people.preparation
        if persons is None:
            return {}
        others = [x for x in self._outcomes if said.outcome and x != said.outcome]
        found = {f"{_OUTCOME}{x}": f"the outcome {quoted(x)}" for x in others}
        dates = said.follow_up or (said.vaccination if persons.design != COHORT else None)
        if dates and dates.lag_days:
            found[_AFTER_DOSE] = f"the first {plural(dates.lag_days, 'day')} after a dose"
        return found

    def negative_control(self, key: str) -> Estimate:
        persons, said = self._people.persons, self._people.preparation
        assert persons is not None
        if key == _AFTER_DOSE and isinstance(fit := self._fitted()[0], FollowUpResult):
            recent = fit.just_after
            return Estimate(
                *(
                    np.full(3, np.nan)
                    if recent is None
                    else recent[ESTIMATE_COLUMNS].to_numpy(float)[0]
                )
            )
        dates = said.vaccination
        if key == _AFTER_DOSE and dates:
            said = replace(said, vaccination=replace(dates, lag_days=0))
        else:
            said = replace(said, outcomes=self._outcomes, outcome=key.removeprefix(_OUTCOME))
        listed = replace(persons, recipe=replace(persons.recipe, preparation=said))
        if listed.prepared.problems:
            raise InputError(*listed.prepared.problems)
        wanted = specification(self._choices.model, said, listed.design)
        study = estimator_of(listed.design).study(
            listed.records, listed.design, wanted, 1.0, self.analysis.level
        )
        rows = (
            waning(study, [dates.lag_days], 0).bands
            if key == _AFTER_DOSE and dates
            else study.overall
        )
        found = rows[rows["group"] == groups_of(self.analysis)[0]][ESTIMATE_COLUMNS].to_numpy(float)
        return Estimate(*(found[0] if len(found) else np.full(3, np.nan)))

    def methods(self, result: BiasResult) -> str:
        if self._people.persons is None:
            return self._choices.result.methods if self._choices.result else ""
        paragraph = estimator_of(self._people.persons.design).model_methods
        return paragraph(self._fitted()[0], model_of(self.analysis))

    def correction_methods(self, result: BiasResult) -> str:
        biases = self.biases.biases(result.model.fields)
        return joined(
            biases.has(ACCURACY)
            and "Errors of the test and the record were put in the likelihood, and the model was "
            "fitted again.",
            biases.has(CONFOUNDER)
            and "The ratio was divided by the unmeasured confounder's factor (Schlesselman 1978).",
            bool(self._people.persons)
            and "As benchmarks for confounding, each term was left out in turn.",
        )

    def _lines(self, name: str, biases: dict[str, Any]) -> list[str]:
        terms = self._fitted()[0].terms if self._people.persons else {}
        saved = self._choices.result
        given = biases | {"group": groups_of(self.analysis)[0], "level": self.analysis.level}
        return fitting_lines(self.analysis, terms or (saved.terms if saved else {}), name, given)

    def code(self, biases: dict[str, Any]) -> str:
        return snippets.script(*self._lines("result", biases))

    def posterior_code(self, arguments: dict[str, Any]) -> list[str]:
        own = {x: y for x, y in arguments.items() if x not in ("overall", "group", "reference")}
        call = snippets.call("vecore.bayesian_ve", snippets.Variable("adjusted"), **own)
        return [*self._lines("adjusted", {}), f"result = {call}\nprint(result)"]


def targeting_adjusted(analysis: Analysis) -> list[Analysis]:
    """With the list's tally as the table: an analysis for each vaccinated group."""
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    start = start_estimate(data)
    reference = choices.model.reference or start.reference
    groups = [choices.group] if choices.group else [x for x in data.groups if x != reference]
    tallied = analysis.holding(MAIN_SLOT, data)
    return [tallied.using(start.comparing(data, each, reference)) for each in groups]
