"""A script with which a statistician can repeat a paper's table in R, from the user's own file."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.analysis import Analysis
from vecore.analyses.paper.choices import EVERYONE, PaperChoices, PaperResult, offered_outcomes
from vecore.analyses.paper.estimates import paper_model, paper_result, with_outcome
from vecore.analyses.paper.r_preparation import HELPERS, Preparing, numbers, own, text, texts
from vecore.base.errors import InputError
from vecore.people.columns import DATES, FACTOR, FLEXIBLE, SMOOTH
from vecore.people.selection import Selection
from vecore.people.unknowns import same_value
from vecore.reading.counts.people_list import PeopleList
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.specification import CATEGORY, IMPUTE, Specification
from vecore.stats.adjusted.terms import Term
from vecore.tables.schema import COHORT, FOLLOW_UP, MATCHED

_FITS = {
    MATCHED: """model <- clogit(update(form, . ~ . + strata(set)), people)
  variance <- vcov(model)""",
    COHORT: """model <- glm(update(form, . ~ . + offset(log(time))), poisson, people)
  scores <- model.matrix(model)[, !is.na(coef(model))] * residuals(model, "response")
  bread <- vcov(model, complete = FALSE)
  variance <- bread %*% crossprod(scores) %*% bread  # The sandwich.""",
    FOLLOW_UP: """before <- transform(people, group = reference,
                      stop = pmin(stop, dose, na.rm = TRUE))
  after <- transform(people[!is.na(people$dose), ], start = pmax(start, dose + lag))
  spells <- subset(rbind(before, after), stop > start)
  spells$group <- relevel(factor(spells$group), reference)
  model <- coxph(update(form, Surv(start, stop, case == 1 & stop == event + 1) ~ .), spells)
  variance <- vcov(model)""",
}
_LOGISTIC = "model <- glm(form, binomial, people)\n  variance <- vcov(model)"
_ESTIMATE = """\
estimate <- function(outcome, population, vaccinated, df, curve_for) {{
  people <- everyone
  is_other <- met(people$case > 0) & !outcomes[[outcome]]
  {others}
  people <- droplevels(people[chosen & populations[[population]], ])
  people$group <- relevel(factor(people$group), reference)
  varies <- vapply(names(terms), function(name) length(unique(people[[name]])) > 1, TRUE)
  curve <- paste0(df, ")", if (curve_for > 0) paste0(" * x", curve_for))
  used <- sub("DF)", curve, terms[varies], fixed = TRUE)
  form <- reformulate(c("group", used), "case")
  {fit}
  name <- paste0("group", vaccinated)
  1 - exp(coef(model)[[name]] + c(0, 1, -1) * qnorm({quantile}) * sqrt(variance[name, name]))
}}"""


def r_script(analysis: Analysis, result: PaperResult | None = None) -> str:
    data, choices, model = (
        analysis.table(PEOPLE_SLOT),
        analysis.of(PaperChoices),
        paper_model(analysis),
    )
    if data.sample:
        raise InputError("With a file of your own, you also get a script that repeats this in R.")
    if (persons := data.persons) is None:
        raise InputError(
            f"The script for R needs the rows of {data.name}. Load the file again, or give "
            "it with --data."
        )
    result, persons = result or paper_result(analysis), with_outcome(persons, "")
    people = estimator_of(persons.design).people(persons.records, persons.design, model)
    _check_possible(persons, people)
    steps, said = Preparing(persons), persons.recipe.preparation
    populations = {EVERYONE: ()} | choices.subsets
    ruled = [x.column for each in (said.rules, *populations.values()) for x in each if x.column]
    dated = [*said.vaccination.doses, said.vaccination.onset] if said.vaccination else []
    dated += said.follow_up.columns if said.follow_up else []
    parts = [
        [
            "# Repeats vecore's table of results from the data file. Run it in that file's folder.",
            f"# The file's SHA-256 was {data.checksum}." if data.checksum else "",
            *(f"# Left out: {each}." for each in _left_out(persons, model, result)),
            "library(splines)",
            "library(survival)" if persons.design in (MATCHED, FOLLOW_UP) else "",
        ],
        [HELPERS],
        ["# The file, and its columns.", *steps.reading(data.name)],
        [
            *steps.definitions(
                [*dated, *ruled, *(x for x in model.columns if x in steps.columns.names)]
            )
        ],
        ["# Who was vaccinated, and who is a case.", *steps.groups(), *steps.outcome()],
        ["# The rules, in order.", *steps.rules(), *_faults(persons, people)],
        ["# The model's columns.", *_model(steps, people, model, result)],
        [
            "# The outcomes and the populations.",
            _list("outcomes", {x or "any": _outcome(persons, x) for x in choices.outcomes}),
            _list(
                "populations",
                {x: " & ".join(map(steps.test, y)) or "TRUE" for x, y in populations.items()},
            ),
        ],
        [
            _ESTIMATE.format(
                others="people$case[is_other] <- 0\n  chosen <- keep"
                if people.is_cohort
                else "chosen <- keep & !is_other",
                fit=_FITS.get(persons.design, _LOGISTIC),
                quantile=f"{(1 + result.level) / 2:g}",
            )
        ],
        [*_runs(result, people)],
    ]
    return "\n\n".join("\n".join(filter(None, each)) for each in parts if each) + "\n"


def _check_possible(persons: PeopleList, people: People) -> None:
    cohort, roles = persons.prepared.cohort, persons.recipe.columns
    causes = {
        "a cohort in which only some of the ill were tested": people.ill is not None,
        "rows that each stand for several people": "count" in roles,
        "follow-up with several doses or products, or with a placebo": bool(
            cohort and [x.name for x in cohort.statuses] != ["unvaccinated", "vaccinated"]
        ),
        "a list that was saved by an earlier version": persons.left_out_before is not None,
    }
    for cause in (x for x, y in causes.items() if y):
        raise InputError(f'The script for R does not cover {cause}. Use "Do this in Python".')


def _left_out(persons: PeopleList, model: Specification, result: PaperResult) -> Iterator[str]:
    yield "the crude VE, the characteristics, the analysis of bias, and the cautions"
    if model.missing == IMPUTE:
        yield "imputation. This uses the complete cases, so its figures differ"
    if model.cluster:
        yield "the clusters, so its intervals differ"
    if model.pool_over:
        yield "the two stages. This fits one model, so its figures differ"
    if any(each.has_penalty for each in result.rows):
        yield "Firth's penalty, so the rows that are marked 'firth' differ"
    if persons.design == FOLLOW_UP and "own baseline" in result.methods:
        yield "each site's own baseline, so its figures differ"


def _faults(persons: PeopleList, people: People) -> Iterator[str]:
    """No rule describes them, so they are listed."""
    stages: list[tuple[Selection, pd.Index]] = [
        (persons.prepared.selection, persons.prepared.table.cells.index),
        (people.selection, persons.records.index),
    ]
    for selection, rows in stages:
        for reason, is_faulty in selection.faults:
            if len(numbered := rows[is_faulty]):
                why = text(reason.replace('"', "'"))[1:-1]
                yield f"keep <- keep & !(d$row %in% c({numbers(numbered)}))  # {why}"


def _term(term: Term, model: Specification) -> tuple[str, str]:
    """Its values, and its form in which X stands for them."""
    values = own(term.source.name)
    if term.kind != FACTOR:
        return values, {SMOOTH: "ns(X, 3)", FLEXIBLE: "ns(X, DF)"}.get(term.kind, "X")
    if starts := model.bands.get(term.source.name):
        values = f"findInterval({values}, c({numbers(starts)}))"
    elif term.source.holds == DATES:
        values = f'dated({values}, "%Y-%m")'
    return f"{'addNA' if model.missing == CATEGORY else 'factor'}({values})", "X"


def _model(
    steps: Preparing, people: People, model: Specification, result: PaperResult
) -> Iterator[str]:
    yield f"reference <- {text(result.reference)}"
    yield "everyone <- data.frame(case, group)"
    forms = {}
    for place, term in enumerate(people.terms, 1):
        values, form = _term(term, model)
        forms[f"x{place}"] = form.replace("X", f"x{place}")
        yield f"everyone$x{place} <- {values}"
    yield (
        f"terms <- c({', '.join(f'{x} = {text(y)}' for x, y in forms.items())})"
        if forms
        else "terms <- character()"
    )
    yield "keep <- keep & complete.cases(everyone)"
    roles = steps.prepared.roles
    if people.design == MATCHED:
        sets = (f"column({text(x)})" for x in (*roles.stratum, roles.columns["set"]))
        yield f"everyone$set <- paste({', '.join(sets)})"
    if people.design == COHORT:
        heading = (
            roles.columns.get("person_time")
            if model.person_time == "person_time"
            else model.person_time
        )
        yield f"everyone$time <- {f'number(column({text(heading)}))' if heading else '1'}"
    if dates := steps.said.follow_up:
        clock = steps.prepared.cohort.clock if steps.prepared.cohort else None
        assert clock is not None
        start, end = (
            "NA" if x is None else str(clock.day("A day", x)) for x in (dates.start, dates.end)
        )
        entry = own(dates.entered_on) if dates.entered_on else "NA"
        exits = [
            *map(own, dates.left_on),
            *([f"everyone$start + {own(dates.days_followed)} - 1"] if dates.days_followed else []),
        ]
        yield f"lag <- {dates.lag_days}"
        yield f"everyone$start <- pmax({entry}, {start}, na.rm = TRUE)"
        ends = ", ".join(["everyone$event", *exits, end])
        event = own(dates.event_on) if dates.event_on else f"pmin({', '.join(exits)}, na.rm = TRUE)"
        yield f"everyone$event <- {event}"
        yield f"everyone$stop <- pmin({ends}, na.rm = TRUE) + 1"
        yield f"everyone$dose <- {own(dates.vaccinated_on[0])}"
        yield 'everyone$group[!is.na(everyone$dose)] <- "vaccinated"'
        yield "everyone$event[is.na(everyone$event)] <- -Inf"


def _outcome(persons: PeopleList, name: str) -> str:
    if not name:
        return "TRUE"
    wanted = {*map(same_value, offered_outcomes(persons)[name])}
    positives = persons.prepared.answers.positives
    return f"result %in% {texts(x for x in positives if same_value(x) in wanted)}"


def _list(name: str, entries: dict[str, str]) -> str:
    return (
        f"{name} <- setNames(list(\n  " + ",\n  ".join(entries.values()) + f"\n), {texts(entries)})"
    )


def _runs(result: PaperResult, people: People) -> Iterator[str]:
    names = [each.name for each in people.terms]
    yield "# Each row, with the curve that vecore chose by AIC, and the VE that it found."
    yield "rows <- list("
    lines = []
    for row in (each for each in result.rows if not each.problem):
        df, site = row.curve or (0, "")
        given = ", ".join(
            [
                *map(text, (row.outcome or "any", row.population, row.group)),
                str(df),
                str(names.index(site) + 1 if site else 0),
            ]
        )
        found = f"{np.round(row.adjusted[0] or 0, 6)}, {str(row.has_penalty).upper()}"
        lines.append(f"  list({given}, {found})")
    yield ",\n".join(lines)
    yield ")"
    yield """results <- do.call(rbind, lapply(rows, function(row) {
  found <- do.call(estimate, row[1:5])
  data.frame(outcome = row[[1]], population = row[[2]], group = row[[3]],
             ve = found[1], lower = found[2], upper = found[3], vecore = row[[6]],
             firth = row[[7]])
}))
print(results, digits = 4)"""
