"""The posterior of VE, and the checks on how far it can be trusted."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource, accuracy_of
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.methods import bayesian_methods
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.betas import ranges_table
from vecore.analyses.estimate.choices import METHOD_NAMES, EstimateChoices, cells_of
from vecore.analyses.estimate.outdated_prior import outdated_pool, outdated_ranges
from vecore.base.notes import Caution, Note, cautions_first
from vecore.base.wording import NO_ESTIMATE, interval, listing, number, percent
from vecore.display import snippets
from vecore.display.bands import bands
from vecore.display.densities import densities
from vecore.display.forest import forest
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.stats.bayesian.bayesian_ve import BayesianResult, summarise
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.bayesian.uncertainty import at_best_guesses
from vecore.stats.bias.result import shown
from vecore.stats.result import PLAIN, estimates_as_text

_CONDITIONS = {
    BetaSource.RANDOM: "If testing was random",
    BetaSource.FIXED: "At the β set on the Sensitivity page",
    BetaSource.PRIOR: "Given the prior for β",
    BetaSource.POOL: "Given the elicited prior",
}


MOST_SIDE_BY_SIDE = 4


class BayesianSection(Section):
    def __init__(self, analysis: Analysis, draws: BayesianDraws | None = None) -> None:
        """Earlier `draws` serve as long as `sampled_from` is equal."""
        self.analysis, self.data, self.level = analysis, analysis.data, analysis.level
        self.assumed = bias_target(analysis).assumed
        self.draws = draws = draws or BayesianDraws(analysis)
        self.choices = choices = analysis.of(BayesChoices)
        self.result = result = summarise(draws.main, draws.notes, self.level)
        self.notes = cautions_first(
            [
                *self._outdated_notes(),
                *self._unmet_ranges(),
                *self._lead_notes(),
                *result.notes,
                *self._unused_notes(),
            ]
        )
        wanted = analysis.threshold, choices.shortest
        self.condition = self._condition()
        self.headline = result.sentence(self.condition, *wanted)
        self.figure = densities(
            draws.main, result.limits(choices.shortest), self.level, draws.caption
        )
        rows = result.text_table(*wanted)
        if draws.beside:
            names, published = draws.beside
            beside = published.estimates(self.level).set_axis(names).reindex(rows["Stratum"])
            rows["Published model" + (", equal tails" if choices.shortest else "")] = (
                estimates_as_text(beside)
            )
        self.table = Table(rows, "Posterior VE", total=result.has_overall)

    def _condition(self) -> str:
        condition = _CONDITIONS[self.choices.source]
        return condition + (
            ", and with an imperfect test" if self.draws.problem.biases.has() else ""
        )

    def _model_argument(self) -> dict[str, Any]:
        return {"model": self.draws.main.model}

    def _lead_notes(self) -> Iterator[str]:
        if self.draws.reason:
            yield Note(
                f"The main result is from the hierarchical model, because {self.draws.reason}."
            )

    def _outdated_notes(self) -> Iterator[str]:
        analysis, source = self.analysis, self.choices.source
        if source == BetaSource.POOL:
            yield from outdated_pool(analysis, self.choices.pool, cells_of(analysis))
        elif source == BetaSource.PRIOR:
            yield from outdated_ranges(analysis, self.choices.beliefs, "prior")
        elif source == BetaSource.FIXED:
            yield from bias_target(analysis).outdated_notes()

    def _unused_notes(self) -> Iterator[str]:
        """The Estimate page's choices that this model does not follow."""
        other = self.analysis.of(EstimateChoices)
        if other.overall not in ("standardized", None) and len(self.analysis.data.strata) > 1:
            yield f'Overall is standardized here, not "{METHOD_NAMES[other.overall]}".'
        if self.choices.saved_accuracy:
            yield Caution(
                "The saved file gave this page an accuracy of the test that is not the other "
                "pages'. Reset it above, to use one accuracy everywhere."
            )

    def _unmet_ranges(self) -> Iterator[str]:
        chosen = accuracy_of(self.analysis)
        for parameter in chosen.parameters(bias_target(self.analysis).fields):
            if (ends := chosen.range_as_set(parameter)) and not chosen.range(parameter):
                yield Caution(
                    f"The value of {parameter.name(self.draws.problem.counts.names)} is "
                    f"{shown(parameter, chosen.value(parameter))}, outside its prior's range of "
                    f"{' to '.join(shown(parameter, x) for x in ends)}. So it is taken as known, "
                    "until the value or the range is changed."
                )

    def more(self) -> Details:
        yield from self.summary()
        if self.choices.source in (BetaSource.PRIOR, BetaSource.POOL):
            beliefs = {cell: self.choices.belief(cell) for cell in cells_of(self.analysis)}
            yield Table(ranges_table(beliefs, "Best guess"), "The prior for β, with its 90% range")
        if self.has_priors:
            yield from self.uncertainty_sources()
        # The other analyses take the test as perfect.
        if bias_target(self.analysis).has_tests and not self.draws.problem.biases.has():
            yield from self.comparison(self.draws.problem.names[-1], "comparison")

    @property
    def has_priors(self) -> bool:
        return bool(self.draws.problem.share_priors or self.draws.problem.all_priors.log_sd.any())

    def _shares_sentence(self) -> str:
        shares = self.result.uncertainty.replace({"source": {"chance": "random error"}})
        parts = (f"{name} {share:.0%}" for name, share in shares.to_numpy())
        return (
            f"Of the uncertainty in {self.draws.problem.names[-1]}, each source contributes: "
            f"{listing(parts, most=12)}. The share of random error is calculated with "
            "every bias fixed at its best guess."
        )

    def uncertainty_sources(self) -> Details:
        main, names = self.draws.main, self.draws.problem.names
        fixed = at_best_guesses(main.problem).posterior(
            main.model, self.draws.draws, self.choices.seed
        )
        columns = {"Random error and bias": main, "Random error only": fixed}
        rows = {name: estimates_as_text(x.estimates(self.level)) for name, x in columns.items()}
        yield Note(self._shares_sentence())
        yield Table(
            pd.DataFrame({"Stratum": names, **rows}), "Uncertainty from random error and from bias"
        )
        yield Worksheet("Uncertainty", self.result.uncertainty)

    def summary(self) -> Details:
        yield Table(_detail_table(self.result), "The posterior in detail")
        yield Worksheet("Posterior", self.result.summary)

    def comparison(self, name: str, place: str = "tab") -> Details:
        """Every way to analyse the row `name` (Halloran et al. 2010, Table 8.6)."""
        model, every = self.draws.comparison(self.level)
        yield from self._model_notes(model, place)
        chosen = every[every["stratum"] == name].assign(stratum=lambda rows: rows["analysis"])
        yield forest({PLAIN: chosen}, self.level, every, self._caption(name, model))
        names = self.draws.problem.names
        names = names if len(names) <= MOST_SIDE_BY_SIDE else [name]
        table = pd.DataFrame({x: estimates_as_text(every[every["stratum"] == x]) for x in names})
        table.insert(0, "Analysis", chosen["analysis"].tolist(), allow_duplicates=True)
        yield Table(table, "Each analysis side by side")
        centre = "median" if model == HIERARCHICAL else "mean (or median, where the mean misleads)"
        yield (
            f"Bayesian rows give the {model} model's posterior {centre} and an equal-tailed "
            "interval. Frequentist rows use the delta interval and the 0.5 correction."
        )
        yield Worksheet("Comparison", every)

    def over_fixed_beta(self, name: str, sides: tuple[int, ...], title: str) -> Details:
        model, curves = self.draws.over_fixed_beta(name, sides, self.level)
        yield from self._model_notes(model)
        yield bands(curves, "beta", title, self.level, self._caption(name, model))
        if len(curves["Bayesian"]) < len(curves["Frequentist"]):
            yield (
                "Where the counts rule a β out, the frequentist curve takes the nearest feasible "
                "one, and the Bayesian curve stops."
            )

    def over_correlation(self, name: str) -> Details:
        model, curve = self.draws.over_correlation(name, self.level)
        yield from self._model_notes(model)
        first, last = (interval(*curve.iloc[end][["lower", "upper"]]) for end in (0, -1))
        yield Note(
            f"The interval is {first} if the β values are independent, and {last} if they move as "
            "one."
        )
        title, caption = "Correlation between the β values", self._caption(name, model)
        yield bands({"Bayesian": curve}, "correlation", title, self.level, caption)

    def _model_notes(self, model: str, place: str = "tab") -> Details:
        if model != self.draws.main.model:
            yield Caution(
                f"The published model's flat priors shift some of these analyses, so this {place} "
                f"uses the {model} one."
            )

    def _caption(self, name: str, model: str) -> tuple[str, ...]:
        return self.draws.caption[0], name, f"{model} model"

    def methods(self) -> str:
        return bayesian_methods(self.draws, self.analysis)

    def code(self) -> str:
        draws = self.draws
        arguments = draws.arguments | self._model_argument() | {"draws": draws.draws}
        above = snippets.call("result.probability_above", self.analysis.threshold)
        return snippets.script(
            *bias_target(self.analysis).posterior_code(arguments | {"level": self.level}),
            f"print(result.summary)\nprint({above})",
        )


def _detail_table(result: BayesianResult) -> pd.DataFrame:
    rows = result.summary.dropna(subset="median")
    return pd.DataFrame(
        {
            "Stratum": rows["stratum"],
            "Mean": rows["mean"].map(percent).replace(NO_ESTIMATE, "does not exist"),
            "Median": rows["median"].map(percent),
            "Mode": rows["mode"].map(percent),
            "Equal-tailed": list(map(interval, rows["lower"], rows["upper"])),
            "Highest-density": list(map(interval, rows["hdi_lower"], rows["hdi_upper"])),
            "Monte Carlo error": [f"{number(100 * each, 2)} points" for each in rows["mc_error"]],
        }
    )
