"""Clusters, imputation, two stages and the curve of time. Figures are R's unless a test says."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit

import vecore
from benchmarks import default_path
from tests.builders import row, said
from tests.people.test_protocol import EXPORT, TERMS, records
from vecore import InputError
from vecore.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WITHOUT_COUNTRY = {name: kind for name, kind in TERMS.items() if name != "country"}


def fit(rows, **choices):
    return vecore.adjusted_ve(rows, **{"design": "test_negative"} | choices)


def people(*cells, outcome="case"):
    """Each cell is a site, a group, its cases and its people."""
    rows = [(s, g, int(n < cases)) for s, g, cases, size in cells for n in range(size)]
    return pd.DataFrame(rows, columns=["site", "group", outcome])


def test_few_clusters():
    found = fit(records(), adjust=WITHOUT_COUNTRY, cluster="country")
    assert row(found) == pytest.approx((0.6143, 0.4581, 0.7254), abs=5e-5)
    assert said(found, "times as wide")


@pytest.mark.parametrize("clusters", [8, 300])
@pytest.mark.parametrize("design", ["test_negative", "cohort", "episodes"])
def test_clusters_against_refitting_without_each(design, clusters):
    """The jackknife, written out with statsmodels."""
    random = np.random.default_rng(clusters)
    village, age = random.integers(0, clusters, 2400), random.normal(size=2400)
    uptake, risk = random.normal(0, 0.6, (2, clusters))[:, village]
    has_dose = random.random(2400) < expit(uptake)
    linear = risk + 0.3 * age - 0.7 * has_dose - 1
    outcome = random.poisson(np.exp(linear))
    outcome = outcome if design == "episodes" else (outcome > 0).astype(int)
    family = sm.families.Binomial() if design == "test_negative" else sm.families.Poisson()
    columns = np.column_stack([has_dose, age, np.ones(2400)])
    whole, *without = (
        sm.GLM(outcome[village != x], columns[village != x], family).fit().params[0]
        for x in range(-1, clusters)
    )
    count = len(without := np.array(without)[np.unique(village)])
    spread = stats.t.ppf(0.975, count - 1) * np.sqrt((count - 1) * np.var(without))
    rows = pd.DataFrame({"group": np.where(has_dose, "vaccinated", "unvaccinated"), "age": age})
    rows = rows.assign(village=village, **{"case" if design == "test_negative" else "ill": outcome})
    found = fit(
        rows, design=design.replace("episodes", "cohort"), adjust=["age"], cluster="village"
    )
    expected = 1 - np.exp(whole + np.array([0, spread, -spread]))
    assert row(found) == pytest.approx(expected, abs=1e-5 if clusters == 8 else 1e-3)


def test_imputation_agrees_with_mice():
    """R's figures vary by about .005 with the seed."""
    rows = records(keep=["delay<=7"])
    found = fit(rows, adjust=TERMS, missing="impute", imputations=50)
    assert row(found) == pytest.approx((0.474, 0.388, 0.548), abs=0.006)
    assert found.complete_cases["ve"].item() == pytest.approx(0.6104, abs=5e-5)
    assert found.missing["Missing"].tolist() == ["age", "chronic"]
    assert said(fit(rows, adjust=TERMS), "Impute it")


def test_imputation_follows_its_seed_and_reports_progress():
    rows, done = records(keep=["delay<=1"]), []
    first, again, other = (
        row(fit(rows, adjust=TERMS, missing="impute", imputations=3, seed=x, progress=done.append))
        for x in (1, 1, 2)
    )
    assert list(first) == list(again) != list(other)
    assert done


def test_two_stages():
    found = fit(records(), adjust=WITHOUT_COUNTRY, pool_over="country")
    assert row(found) == pytest.approx((0.6183, 0.5043, 0.7061), abs=5e-5)
    assert found.heterogeneity.i2 == pytest.approx(0.54, abs=0.005)
    assert found.table["stratum"].tolist()[-2:] == ["Hazel", "Overall"]


def test_a_site_with_too_few_cases_is_named_and_counted():
    cells = [(x, "vaccinated", 20, 100) for x in "ab"] + [
        (x, "unvaccinated", 40, 100) for x in "ab"
    ]
    rows = people(*cells, ("c", "vaccinated", 1, 20), ("c", "unvaccinated", 3, 20))
    found = fit(rows, pool_over="site")
    assert said(found, '"c": it has fewer than 10 cases')
    assert found.left_out["remaining"].iloc[-1] == 400
    assert row(found)[0] == pytest.approx(1 - (20 / 80) / (40 / 60))
    assert not fit(rows, pool_over="site", min_cases=2).table["ve"].isna().any()


def test_a_subgroup_without_an_estimate_changes_no_other():
    """Site a's own risk ratio, with the variance 1/a − 1/n of each group."""
    cells = ("a", "vaccinated", 20, 200), ("a", "unvaccinated", 40, 200), ("b", "vaccinated", 0, 1)
    found = fit(people(*cells, outcome="ill"), design="cohort", by="site")
    spread = 1.959964 * np.sqrt(1 / 20 + 1 / 40 - 2 / 200)
    assert row(found, "a") == pytest.approx(1 - 0.5 * np.exp([0, spread, -spread]))
    assert np.isnan(row(found, "b")).all()


def test_sites_may_lie_within_regions():
    cells = [(x, "vaccinated", 20, 100) for x in "abcd"]
    rows = people(*cells, *((x, "unvaccinated", 40, 100) for x in "abcd"))
    found = fit(rows.assign(region=rows["site"] < "c"), adjust=["site"], by="region")
    assert found.table["ve"].tolist() == pytest.approx([0.625] * 3)


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"cluster": "same"}, "one cluster cannot"),
        ({"cluster": "country", "adjust": ["country"]}, "both the cluster and a term"),
        ({"adjust": ["empty"], "missing": "impute"}, "missing for everyone"),
        ({"pool_over": "country", "by": "sex"}, "cannot have subgroups"),
        ({"pool_over": "country", "min_cases": 5000}, "Lower the fewest cases"),
    ],
)
def test_bad_choices(choices, words):
    with pytest.raises(InputError, match=words):
        fit(records().assign(same="x", empty=""), **choices)


@pytest.mark.parametrize("trouble", ["two waves", "unlike sites"])
def test_the_default_curve_finds_nothing_that_is_not_there(trouble):
    """Simulated. With 5% of false findings, 4 or more of 12 have a chance of .002."""
    random = np.random.default_rng(0)
    files = (default_path.simulated(random, 0.5, {trouble}) for _ in range(12))
    ve, _, _, waning, difference = np.array([*map(default_path.accepted, files)]).T
    assert ve.mean() == pytest.approx(0.5, abs=0.05)
    assert max((waning < 0.05).sum(), (difference < 0.05).sum()) < 4


def test_the_terminal_prints_the_sites_and_the_other_choices(capsys):
    flags = (
        "--design test-negative --missing-code age=999 --days delay=onset_date,swab_date "
        "--keep delay<=7 --vaccinated-on vaccination_date --onset onset_date "
        "--outcome A(H1N1),A(H3N2),B --adjust age=trend --adjust chronic "
        "--adjust onset_date=factor --pool-over country --alternatives"
    )
    assert main(["estimate", str(EXPORT), *flags.split()]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Overall 4,301 1,331 61.8% (50.4% to 70.6%)" in text
    assert "One stage 4,301 61.0% (53.6% to 67.3%)" in text
    assert all(x in text for x in ("Without Elm", "age as a curve", "Missing values imputed"))


@pytest.mark.parametrize(("sites", "is_cautioned"), [(20, True), (3, False)])
def test_two_stages_are_cautioned_where_small_sites_bias_them(sites, is_cautioned):
    random = np.random.default_rng(0)
    is_vaccinated = random.random(2400) < 0.25
    columns = {
        "group": np.where(is_vaccinated, "vaccinated", "unvaccinated"),
        "case": 1 * (random.random(2400) < np.where(is_vaccinated, 0.08, 0.16)),
        "site": [f"s{each % sites}" for each in range(2400)],
    }
    found = vecore.adjusted_ve(pd.DataFrame(columns), design="test_negative", pool_over="site")
    assert any("too small for two stages" in each for each in found.notes) == is_cautioned
