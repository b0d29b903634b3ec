"""The papers' figures beside ours. `python -m benchmarks.published` writes docs/published.md."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import vecore
from vecore.analyses.bayesian.choices import published_choices
from vecore.analyses.lessons import worked
from vecore.base.paths import APP_FOLDER
from vecore.stats.bayesian.prior import joint_prior
from vecore.stats.simulations import seasons
from vecore.tables.samples import expert_answers

PAGE = APP_FOLDER / "docs" / "published.md"
Row = tuple[str, str, str, str]  # What, printed, ours, and why they differ.
MISPRINT, UNKNOWN = "It looks like a misprint.", "We do not know the cause."


def short(value: float, digits: int = 2) -> str:
    return f"{value:.{digits}f}".replace("0.", ".", int(abs(round(value, digits)) < 1))


def triple(values, digits: int = 2) -> str:
    return "{} ({}, {})".format(*(short(each, digits) for each in values))


def rows(what: str, table: pd.DataFrame, printed: str, why: dict[str, str]) -> Iterator[Row]:
    """`printed` has a figure for each of the table's last rows, between bars."""
    figures = printed.split("|")
    for figure, (stratum, *values) in zip(figures, table.to_numpy()[-len(figures) :], strict=True):
        yield f"{what}, {stratum}", figure, triple(values), why.get(stratum, why.get("", ""))


def texas_2000() -> Iterator[Row]:
    table, answers = vecore.sample("texas_2000"), expert_answers("texas_2000")
    best = answers.set_index(["stratum", "group"])["used_best"].to_dict()
    prior = published_choices(answers).prior(best)
    crude = "This is `crude`. The default follows the book's equation 8.8."
    yield from rows(
        "Any illness",
        vecore.cohort_ve(table, overall="mean_ratio").table,
        ".20 (.14, .25)|.25 (.15, .34)|.14 (.01, .26)|.18 (.11, .24)",
        {
            "": "The printed interval is wider than the counts give.",
            "Overall": "This is `mean_ratio`.",
        },
    )
    yield from rows(
        "Frequentist, β = 1",
        vecore.validation_ve(table, overall="crude").table,
        ".91 (-.34, .99)|.80 (.26, .95)|.70 (.13, .90)|.79 (.52, .91)",
        {"Overall": crude},
    )
    yield from rows(
        "Frequentist, best guess",
        vecore.validation_ve(table, beta=best, overall="crude").table,
        ".88 (-.97, .99)|.74 (-.05, .88)|.61 (-.25, .88)|.73 (.34, .89)",
        {"5-9": "The upper limit repeats the next stratum's. " + MISPRINT, "Overall": crude},
    )
    for what, beta, printed, why in (
        (
            "β = 1",
            1,
            ".84 (.41, .90)|.73 (.40, .94)|.64 (.26, .89)|.73 (.53, .88)",
            {"1.5-4": "The upper limit looks like a misprint."},
        ),
        ("best guess", best, ".77 (.11, .99)|.63 (.10, .93)|.50 (-.12, .86)|.64 (.32, .85)", {}),
        (
            "the prior",
            prior,
            ".80 (.23, 1.00)|.65 (.13, .93)|.51 (-.12, .88)|.65 (.35, .86)",
            {
                "": "As above.",
                "1.5-4": "Both our samplers and JAGS give ours from the model as written. "
                + UNKNOWN,
            },
        ),
    ):
        yield from rows(
            f"Bayesian, {what}", vecore.bayesian_ve(table, beta=beta).table, printed, why
        )
    said = {
        cell: vecore.fit_prior(*row, skewed=True)
        for cell, *row in zip(
            best, *(answers[f"elicited_{x}"] for x in ("best", "lower", "upper")), strict=True
        )
    }
    as_said = vecore.bayesian_ve(table, beta=joint_prior(said, 0.9)).table
    why = {
        "": "The expert's ranges as first said, with [an asymmetric prior](methods.md#priors-from-"
        "experts). That these come nearer hints at what the authors ran, and proves nothing.",
        "1.5-4": UNKNOWN,
    }
    yield from rows("Bayesian, the ranges as said", as_said, printed, why)
    independent = vecore.bayesian_ve(table, beta=vecore.BetaPrior(prior.log_mean, prior.log_sd))
    why = {"": "Selection cancels between the groups only if their β values move together."}
    yield from rows("Bayesian, no correlation", independent.table, "nearly as with .9", why)
    sd = vecore.fit_prior(*answers.loc[0, ["used_best", "used_lower", "used_upper"]]).log_sd
    yield (
        "Prior sd, vaccinated 1.5-4",
        ".57",
        short(sd),
        "Ours is from the printed range. The Bayesian page uses .57.",
    )


def texas_2003() -> Iterator[Row]:
    printed = {
        ("LAIV-T", "none"): ".31 (.11, .47)|.24 (.03, .40)|.26 (.11, .39)",
        ("LAIV-T", "internal"): ".66 (-.03, 1.0)|.53 (.12, .86)|.56 (.24, .84)",
        ("LAIV-T", "all"): ".60 (.25, .84)|.54 (.23, .78)|.56 (.32, .75)",
        ("previously vaccinated", "none"): "-.13 (-.30, .03)",
        ("previously vaccinated", "internal"): ".08 (-.38, .44)",
        ("previously vaccinated", "all"): ".11 (-.19, .37)",
        ("TIV", "none"): "-.71 (-1.2, -.25)",
        ("TIV", "internal"): "-1.5 (-2.7, -.53)",
    }
    names = {"none": "any illness", "internal": "internal tests", "all": "all tests"}
    for (group, tests), figures in printed.items():
        result = vecore.over_time_ve(
            vecore.sample("texas_2003"), tests=tests, group=group, period_length=7, resamples=20_000
        )
        why = {
            "none": "The paper resampled children, whose visits cluster; we have only the counts."
        }
        why |= (
            {"internal": "One cell's three tests are all positive, and we let that share vary."}
            if group == "TIV"
            else {}
        )
        yield from rows(
            f"{group}, {names[tests]}", result.table, figures, {"Overall": why.get(tests, "")}
        )
    yield (
        "Internal against external tests, p",
        ".63",
        short(result.external_p),
        "The paper does not say which χ² test.",
    )


def teaching() -> Iterator[Row]:
    trial = vecore.sample("hypothetical_trial")
    why = {"": "The paper's interval is from a logistic model."}
    yield from rows("Trial, any illness", vecore.cohort_ve(trial).table, ".60 (.45, .71)", why)
    yield from rows("Trial, corrected", vecore.validation_ve(trial).table, ".90 (.64, .98)", why)
    yield (
        "School trial, half not influenza",
        ".59",
        short(worked.school_trial(0.5)),
        "Its 127 cases should be 123.",
    )
    for name, drawn, printed in (
        ("Figure 1", seasons.trial(4000), (".89", ".89", ".47")),
        ("Figures 2 and 3", seasons.communities(4000), (".25, .25", ".25, .25", ".14, .10")),
    ):
        for figure, (estimate, values) in zip(
            printed, seasons.estimates(drawn).items(), strict=True
        ):
            centres = ", ".join(map(short, np.median(values, axis=0)))
            yield (
                f"{name}, {estimate.lower()}",
                figure,
                centres,
                "In ours, nobody has influenza twice.",
            )
    years = worked.case_control_years(0.75, 0.2).query("year in (3, 6)")
    for (_, each), figure in zip(
        years.iterrows(), (".73, .64", ".73, .64", ".81, .74", ".89, .75"), strict=True
    ):
        what = f"The book's Table 8.2, {each.model.lower()}, year {each.year:.0f}"
        why = (
            "The .64 repeats year 3. " + MISPRINT
            if "leaky, year 6" in what
            else "The book rounds its counts." * (figure == ".81, .74")
        )
        yield what, figure, f"{short(each.ve_not_yet_ill)}, {short(each.ve_everyone)}", why


def screening() -> Iterator[Row]:
    measles = vecore.screening_ve(vecore.sample("leeds_measles"))
    ve = measles.table["ve"].iloc[-1]
    yield "Measles, VE", ".951", short(ve, 3), ""
    yield "Measles, intercept", "-3.013", short(np.log(1 - ve), 3), UNKNOWN
    larger = {"season": "factor", "age": "factor"}
    cough = vecore.screening_ve(
        vecore.sample("uk_pertussis"), terms=["season", "age"], scale=larger
    )
    yield "Whooping cough, scaled deviance", "17.3", short(cough.deviance / cough.scale, 1), ""
    yield (
        "Table 2, VE .6 ± .1 at coverage .5",
        "346",
        str(vecore.screening_sample_size(0.6, 0.1, 0.5)),
        "",
    )


def page() -> str:
    parts = [
        "# Published figures beside ours\n\n`python -m benchmarks.published` writes this page, "
        "and a test "
        "keeps it current. Figures are VE with its 95% interval,\nunless they say otherwise. "
        "Where print and "
        "arithmetic differ, we follow the arithmetic. Rounding and Monte Carlo\nerror explain "
        "differences "
        "of .01 or .02. [The methods](methods.md#references) have the references.\n"
    ]
    for title, found in (
        ("Halloran, Longini and Struchiner (2010), Table 8.6: Texas 2000-01", texas_2000()),
        ("Halloran et al. (2007), Table 5: Texas 2003-04", texas_2003()),
        ("Halloran and Longini (2001), and the lessons", teaching()),
        ("Farrington (1993)", screening()),
    ):
        lines = [f"| {' | '.join(row)} |\n" for row in found]
        parts.append(
            f"## {title}\n\n| what | printed | vecore | remark "
            f"|\n|---|---|---|---|\n{''.join(lines)}"
        )
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
