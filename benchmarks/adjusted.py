"""The time and memory of adjusted VE, beside a bare statsmodels fit of the same model."""

import shutil
import subprocess
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import expit
from statsmodels.discrete.conditional_models import ConditionalLogit

import vecore
from benchmarks.timing import best_time, peak_memory
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.adjusted.fitting import fitted
from vecore.analyses.catalog import new_analysis
from vecore.reading.dialogue.keywords import drafted
from vecore.stats.adjusted.specification import Specification
from vecore.stats.bayesian.posing import of_adjusted
from vecore.stats.bias.biases import Biases, BiasParameter

LEVELS = {"sex": 2, "site": 6, "chronic": 2, "smoker": 2, "setting": 3}
TERMS = dict.fromkeys(LEVELS, "factor") | dict.fromkeys(("bmi", "income", "household"), "trend")
TERMS |= {"age": "smooth", "onset": "smooth"}


def simulated(people: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    age, day = random.integers(0, 95, people), random.integers(0, 180, people)
    vaccinated = random.random(people) < expit(age / 40 - 1.5)
    case = random.random(people) < expit(age / 60 - 1 - vaccinated - ((day - 90) / 70) ** 2)
    return pd.DataFrame(
        {"group": np.where(vaccinated, "vaccinated", "unvaccinated"), "case": case.astype(int)}
        | {x: random.choice([f"{x} {n}" for n in range(y)], people) for x, y in LEVELS.items()}
        | {x: random.normal(25, 4, people).round(1) for x, y in TERMS.items() if y == "trend"}
        | {"age": age, "onset": np.datetime64("2023-11-01") + day}
    )


def adjusted(records: pd.DataFrame, design: str = "test_negative", **more: Any) -> Any:
    return vecore.adjusted_ve(records, design=design, **{"adjust": TERMS} | more)


def network(records: pd.DataFrame) -> None:
    """What clusters, a site without cases and imputation each cost."""
    random, plain = np.random.default_rng(1), best_time(partial(adjusted, records))
    villages = records.assign(village=random.integers(0, 1000, len(records)))
    ratio = best_time(partial(adjusted, villages, cluster="village")) / plain
    print(f"1,000 clusters: {ratio:.2f} plain fits")
    ratio = best_time(partial(adjusted, records, adjust=TERMS | {"onset": "flexible"})) / plain
    print(f"choosing the curve: {ratio:.1f} plain fits")

    sites = records[:30_000].assign(site=random.integers(0, 250, 30_000))
    empty = sites.assign(case=sites["case"] * (sites["site"] > 0))
    ratio = best_time(partial(adjusted, empty), 3) / best_time(partial(adjusted, sites), 3)
    print(f"one site of 250 without cases: {ratio:.2f} times none")

    gaps = records[:5000].copy()
    for name in ("chronic", "setting", "bmi"):
        gaps[name] = gaps[name].mask(random.random(len(gaps)) < 0.15)
    ours = best_time(partial(adjusted, gaps, missing="impute"), 3)
    peer = f"{mice(gaps) / ours:.1f} times as fast as mice" if shutil.which("Rscript") else "no R"
    print(f"20 imputations of 5,000 people: {ours:.2f} s; {peer}")


def doubts() -> None:
    """A posterior over five biases, and how far its stand-in is from exact fits."""
    records = simulated(5000)
    priors = dict.fromkeys(("sensitivity", "record_sensitivity"), (0.9, 0.8, 0.97))
    priors |= dict.fromkeys(("specificity", "record_specificity"), (0.98, 0.95, 0.995))
    beta = vecore.BetaPrior(0.0, 0.3)
    plain = best_time(partial(adjusted, records))
    whole = best_time(lambda: vecore.bayesian_ve(adjusted(records), beta=beta, **priors), 3)
    model, biases = of_adjusted(adjusted(records))[0].model, Biases()
    for seed, (name, (_, least, most)) in enumerate(priors.items()):
        biases = biases.at(
            BiasParameter(name), np.random.default_rng(seed).uniform(least, most, 1000)
        )
    near = np.array(model.estimate(biases))[:, :40]
    points = (Biases(*(x[row] if x.ndim > 2 else x for x in biases)) for row in range(40))
    error = abs(near - np.stack([np.array(model.estimate(each)) for each in points], axis=1)).max()
    print(f"five biases: {whole / plain:.1f} plain fits; within {100 * error:.2f} points of VE")


def mice(records: pd.DataFrame) -> float:
    """The seconds that R takes to impute, fit and pool, with its defaults."""
    script = """d <- read.csv(file("stdin"), na.strings = "", stringsAsFactors = TRUE)
    d$onset <- as.numeric(as.Date(d$onset)); library(mice); library(splines)
    cat(system.time(pool(with(mice(d, m = 20, printFlag = FALSE), glm(case ~ group + sex + site +
      chronic + smoker + setting + bmi + income + household + ns(age, 3) + ns(onset, 3),
      family = binomial))))[["elapsed"]])"""
    text = records.to_csv(index=False)
    return float(subprocess.check_output(["Rscript", "-e", script], input=text, text=True))


def a_million() -> None:
    adjusted(simulated(1_000_000))


def the_page(content: bytes) -> None:
    """From the file's bytes to all that the page shows: eleven models, and the tables."""
    keywords = {"design": "test_negative", "columns": {"stratum": None}}
    analysis = new_analysis(adjusted=drafted("list.csv", content, None, keywords).with_rows)
    fitted(analysis.using(AdjustedChoices(Specification(TERMS))))


def main() -> None:
    records = simulated(100_000)
    study = adjusted(records).fitted
    outcome, matrix = study.people.outcome, np.ascontiguousarray(study.model.matrix.columns)
    ours = best_time(partial(adjusted, records), 9)
    logit = best_time(lambda: sm.Logit(outcome, matrix).fit(disp=False), 9)
    glm = best_time(lambda: sm.GLM(outcome, matrix, sm.families.Binomial()).fit())
    print(
        f"100,000 people: {ours:.2f} s; {ours / logit:.2f} times Logit, {ours / glm:.2f} times GLM"
    )
    cohort = best_time(partial(adjusted, records.rename(columns={"case": "ill"}), "cohort"), 9)
    poisson = best_time(lambda: sm.Poisson(outcome, matrix).fit(disp=False, cov_type="HC0"), 9)
    print(f"as a cohort: {cohort / poisson:.2f} times Poisson")

    network(records)
    doubts()

    sets = records[:2000].assign(set=np.arange(2000) // 5)
    matched = adjusted(sets, "matched").fitted
    people, columns = matched.people, matched.model.matrix.columns
    peer = ConditionalLogit(people.outcome, columns, groups=people.sets)
    ratio = best_time(partial(adjusted, sets, "matched")) / best_time(peer.fit, 1)
    print(f"400 matched sets: {ratio:.3f} times ConditionalLogit")

    many = simulated(1_000_000)
    million = best_time(partial(adjusted, many), 3)
    print(f"a million: {million / ours:.1f} times 100,000, in {peak_memory(a_million):.0f} MB")
    page = partial(the_page, many.to_csv(index=False).encode())
    print(
        f"… from a file to the whole page: {best_time(page, 1):.0f} s, {peak_memory(page):.0f} MB"
    )


if __name__ == "__main__":
    main()
