import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import special, stats

import vecore
from tests.builders import row, said
from vecore.stats.screening import wrong_coverage as coverage

PERTUSSIS = vecore.sample("uk_pertussis")


def table(cases, vaccinated, coverage, **others):
    return pd.DataFrame(
        {"cases": cases, "vaccinated_cases": vaccinated, "coverage": coverage, **others}
    )


def glm(rows, columns, shift=0):
    outcomes = np.column_stack([rows["vaccinated_cases"], rows["cases"] - rows["vaccinated_cases"]])
    return sm.GLM(
        outcomes, columns, sm.families.Binomial(), offset=special.logit(rows["coverage"]) + shift
    ).fit()


def test_overall_and_fitted_values_are_those_of_statsmodels():
    fit = glm(PERTUSSIS, np.ones((18, 1)))
    expected = 1 - np.exp([fit.params[0], *fit.conf_int()[0][::-1]])
    assert row(vecore.screening_ve(PERTUSSIS, scale="none")) == pytest.approx(expected)
    columns = sm.add_constant(PERTUSSIS["age"].to_numpy())
    fitted = vecore.screening_ve(PERTUSSIS, terms=["age"]).fitted["ve"]
    assert fitted.to_numpy() == pytest.approx(1 - np.exp(columns @ glm(PERTUSSIS, columns).params))


def test_at_a_profile_limit_the_deviance_has_risen_by_the_critical_value():
    result = vecore.screening_ve(PERTUSSIS, terms=["age"], interval="profile", scale=2)
    for limit in result.coefficients.loc[1, ["lower", "upper"]]:
        held = glm(PERTUSSIS, np.ones((18, 1)), np.log(limit) * PERTUSSIS["age"])
        assert (held.deviance - result.deviance) / 2 == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=1e-3
        )


def test_no_case_vaccinated_and_every_case_vaccinated():
    # With equal coverage the rows are one binomial, whose limit is 1 - 0.025^(1/30).
    share = 1 - 0.025 ** (1 / 30)
    none = vecore.screening_ve(table([10, 20], 0, 0.8))
    assert row(none) == pytest.approx((1, 1 - share / (1 - share) / 4, 1))
    every = vecore.screening_ve(table([10, 20], [10, 20], 0.8))
    assert row(every) == pytest.approx((-np.inf, -np.inf, 1 - (1 - share) / share / 4))
    assert said(every, "one-sided")


def test_a_level_with_no_vaccinated_case_gets_a_one_sided_ratio():
    result = vecore.screening_ve(table(30, [9, 12, 0, 0], 0.8, site=list("aabb")), terms=["site"])
    ratio, lower, upper, p = result.coefficients.iloc[1, 1:]
    assert (ratio, lower) == (0, 0)
    assert 0 < upper < 0.2
    assert p < 0.001
    assert result.fitted["ve"].tolist()[2:] == [1, 1]


def test_rows_without_cases_are_left_out():
    result = vecore.screening_ve(table([0, 20], [0, 5], 0.8, stratum=["a", "b"]))
    assert result.table["stratum"].tolist() == ["b", "Overall"]
    assert said(result, "Left out a")


def test_headings_are_never_evaluated():
    name = "__import__('os').abort() + C(x)"
    result = vecore.screening_ve(PERTUSSIS.rename(columns={"age": name}), terms=[name])
    assert result.coefficients["term"].tolist() == ["Intercept", name]


def test_error_in_coverage_and_its_tipping_point():
    result = vecore.screening_ve(PERTUSSIS, scale="none")
    above, error = coverage.tipping_error(result, 0.8)
    moved = vecore.screening_ve(
        PERTUSSIS.assign(coverage=PERTUSSIS["coverage"] + error), scale="none"
    )
    assert above
    assert row(moved)[1] == pytest.approx(0.8, abs=1e-5)
    assert coverage.with_error(result, np.array([error])).iloc[0, 1:].tolist() == pytest.approx(
        row(moved)
    )


@pytest.mark.slow
def test_the_survey_interval_covers_where_the_plain_one_does_not():
    random, covered = np.random.default_rng(0), []
    for _ in range(300):  # Coverage 0.8 and VE 0.75 make half of the cases vaccinated.
        rows = table(500, random.binomial(500, 0.5, 1), random.binomial(200, 0.8) / 200)
        limits = (row(vecore.screening_ve(rows, survey_size=size))[1:] for size in (200, None))
        covered.append([lower < 0.75 < upper for lower, upper in limits])
    with_survey, without = np.mean(covered, axis=0)
    assert with_survey == pytest.approx(0.95, abs=0.03)
    assert without < 0.75


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "content",
    [
        "Cases,Vaccinated,Coverage\n50,20,80\n",
        "cases;vaccinated cases;Coverage (%)\n50;20;80,0 %\n",
        "cases,vaccinated cases,vaccinated people,population\n50,20,800,1000\n",
        "vaccinated cases,unvaccinated cases,coverage\n20,30,0.8\n",
        "cases,vaccinated cases,partly vaccinated cases,coverage,partial coverage\n57,20,7,72,10\n",
        "Cases,Vaccinated,Unvaccinated,Unknown,Coverage\n65,20,30,15,80\n",
        "cases,vaccinated_cases,unvaccinated_cases,coverage,partial_coverage\n57,20,30,0.72,0.1\n",
        "age,cases,vaccinated_cases,coverage\n0,0,0,0\n1,50,20,0.8\n",
        "week,cases,vaccinated_cases,coverage\n1,50,20,0.8\nTotal,50,20,\n",
    ],
)
def test_ways_to_give_coverage(content):
    result = vecore.screening_ve(vecore.read_table(content, "screening"))
    assert row(result)[0] == pytest.approx(1 - (20 / 30) / 4)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (table([9], 1, 1.0), {}, "Row 2.*below 100%"),
        (table([9], 1, 0), {}, "above 0%"),
        (table([9], 1, 120), {}, "120.0%"),
        (table([9], 12, 0.5), {}, "12 vaccinated cases but only 9"),
        (table(9, 1, [80, 0.7]), {}, "mixes percentages and fractions"),
        (table([9], 1, 0.5, partly_vaccinated_cases=2), {}, "both sides"),
        (table([9], 1, 0.5, unvaccinated_cases=4, partly_vaccinated_cases=4), {}, "both sides"),
        (table([9], 1, 0.5, vaccinated_people=80, population=100), {}, "counts of people give"),
        (PERTUSSIS, {"overall_coverage": 0.3}, "within that of the rows"),
        (table([0], 0, 0.5), {}, "No row has a case"),
        (PERTUSSIS.assign(months=12 * PERTUSSIS["age"]), {"terms": ["age", "months"]}, "collinear"),
        (table(9, 3, 0.5, a=[1, 2], b=[5, 3]), {"terms": ["a", "b"]}, "from only 2 rows"),
        (PERTUSSIS, {"terms": ["sex"]}, 'no covariate "sex"'),
        (PERTUSSIS, {"terms": {"season": "trend"}}, "needs a number"),
        (PERTUSSIS, {"scale": 0}, "above 0"),
    ],
)
def test_bad_input(rows, options, message):
    with pytest.raises(vecore.InputError, match=message):
        vecore.screening_ve(rows, **options)


YEARS = {"g": list("aaabbb"), "year": [2018, 2019, 2020] * 2}


@pytest.mark.parametrize(
    ("rows", "place", "lower"),
    [
        (table([20, 30, 25, 40, 22, 31], [0, 0, 0, 15, 11, 18], 0.8, **YEARS), 1, 37.0),
        (
            table(
                [2, 7, 7, 6, 3, 1], [0, 0, 2, 0, 0, 0], [0.55, 0.74, 0.89, 0.69, 0.5, 0.6], **YEARS
            ),
            2,
            0.345,
        ),
        (table([20, 30, 25, 40], [0, 0, 0, 15], 0.8, days=[30, 90, 180, 360]), 1, 1.013),
        (table([20, 30, 5], [0, 10, 5], 0.8, g=list("abc")), 2, 95.9),
        (table([20, 30, 25], [0, 10, 8], 0.8, g=list("abc")), 1, 4.339),
    ],
)
def test_one_sided_ratios_against_a_separate_profile_calculation(rows, place, lower):
    found = vecore.screening_ve(rows, terms=list(rows.columns[3:]), scale="none").coefficients
    assert found.loc[place, ["lower", "upper"]].tolist() == pytest.approx(
        [lower, np.inf], rel=0.002
    )


def test_doubtful_tables_get_a_caution():
    with pytest.warns(UserWarning, match="says percent"):
        vecore.read_table("cases,vaccinated_cases,coverage %\n2000,2,0.5\n", "screening")
    sparse = table([1, 50, 60, 40], [1, 20, 25, 15], [0.02, 0.9, 0.9, 0.9])
    assert "One sparse row, Row 2" in vecore.screening_ve(sparse).notes[0]
