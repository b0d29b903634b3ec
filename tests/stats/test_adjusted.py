"""Adjusted VE. Figures marked R are from glm, splines::ns, survival::clogit and sandwich."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, logsumexp
from scipy.stats import chi2

import vecore
from benchmarks import coverage_adjusted
from tests.builders import texas_best_guess
from vecore import InputError, adjusted_ve
from vecore.base.notes import Caution
from vecore.stats.regression.conditional import Conditional
from vecore.tables.simulate_test_negative import simulated_test_negative, true_ve

LIST = vecore.sample("simulated_test_negative")
COHORT = LIST.rename(columns={"case": "ill"})
SMOOTH = {"age": "smooth", "site": "factor", "onset": "smooth"}
DATES = {"vaccinated_on": "vaccinated_on", "onset": "onset"}
V, U = "vaccinated", "unvaccinated"


def patients(records=LIST, **keywords):
    return adjusted_ve(records, design="test_negative", **keywords)


def figures(rows):
    return getattr(rows, "table", rows)[["ve", "lower", "upper"]].to_numpy()


def close(*expected, within=2e-6):
    return pytest.approx(np.array(expected), abs=within)


def cautions(result):
    return " ".join(each for each in result.notes if isinstance(each, Caution))


def repeated(columns, *rows):
    """Each row ends in how many people it stands for."""
    return pd.DataFrame([x[:-1] for x in rows for _ in range(x[-1])], columns=columns.split())


def persons(*cells):
    """From rows of stratum, group, people, cases, tested and positive."""
    parts = [
        (stratum, group, *outcome)
        for stratum, group, people, ill, tested, positive in cells
        for outcome in (
            (1, "positive", positive),
            (1, "negative", tested - positive),
            (1, "", ill - tested),
            (0, "", people - ill),
        )
    ]
    return repeated("stratum group ill result", *parts)


TEXAS = persons(*vecore.sample("texas_2000").itertuples(index=False))


@pytest.mark.parametrize(
    ("adjust", "from_r"),
    [
        ((), (0.1783, 0.0626634, 0.27967)),
        (["age", "sex", "site"], (0.501965, 0.419249, 0.572899)),
        (SMOOTH, (0.524553, 0.442241, 0.594717)),
        (["age", "site", "onset"], None),
        ({"onset": "factor"}, (0.179133, 0.0600355, 0.28314)),
    ],
)
def test_logistic_models_agree_with_r_as_numbers_and_as_text(adjust, from_r):
    result = patients(adjust=adjust)
    assert figures(patients(LIST.astype(str), adjust=adjust)) == close(*figures(result))
    if from_r:
        assert figures(result) == close(from_r)
    else:
        assert result.terms == {"age": "trend", "site": "factor", "onset": "smooth"}


def test_subgroups_and_their_likelihood_ratio_test_agree_with_r():
    result = patients(adjust=SMOOTH, by="site")
    assert result.table["stratum"].tolist() == ["east", "north", "south", "Overall"]
    assert figures(result) == close(
        (0.567502, 0.452550, 0.658316),
        (0.561049, 0.432895, 0.660244),
        (0.396260, 0.201693, 0.543406),
        (0.524553, 0.442241, 0.594717),
    )
    assert result.interaction_p == pytest.approx(0.13259, abs=1e-5)
    assert result.steps["step"].tolist() == ["Crude", "+ age", "+ site", "+ onset"]
    assert figures(result.steps)[0] == close(0.1783, 0.0626634, 0.27967)


def test_cohorts_agree_with_r():
    risks = adjusted_ve(COHORT, design="cohort", adjust=["age", "site"])
    assert figures(risks) == close((0.394988, 0.326047, 0.456876))
    rates = adjusted_ve(COHORT.assign(person_time=COHORT["age"]), design="cohort", adjust=["site"])
    assert figures(rates) == close((0.488269, 0.434744, 0.536725))
    assert "rate ratio" in rates.sentence()


def test_sets_with_any_number_of_cases_agree_with_r():
    sets = LIST[:600].assign(set=np.arange(600) // 6)
    result = adjusted_ve(sets, design="matched", adjust=["age", "site"])
    assert figures(result) == close((0.507273, 0.197417, 0.697502))
    assert "their set has no case" in cautions(result)


def test_waning_agrees_with_r_and_holds_the_simulated_truth():
    result = patients(adjust={"age": "trend", "onset": "smooth"}, **DATES)
    assert figures(result) == close((0.562916, 0.485927, 0.628375))
    assert result.waning["days"].tolist() == ["14-59", "60-119", "120+"]
    assert figures(result.waning) == close(
        (0.678654, 0.563544, 0.763405),
        (0.588647, 0.491121, 0.667482),
        (0.430347, 0.27895, 0.549956),
    )
    assert figures(result.waning_curve)[0] == close(0.772060, 0.593994, 0.872030)
    assert result.waning_p == pytest.approx(0.000199616, rel=1e-4)
    assert result.left_out["remaining"].tolist() == [5000, 4921]
    assert patients(lag_days=0, **DATES).left_out["remaining"].tolist() == [5000]

    large = simulated_test_negative(60_000, seed=1)
    curve = patients(large, adjust=[*SMOOTH, "chronic"], **DATES).waning_curve
    assert curve["ve"].to_numpy() == pytest.approx(true_ve(curve["days"].to_numpy()), abs=0.08)


def test_the_sample_is_what_its_script_makes():
    made = simulated_test_negative(5000, seed=0)
    assert made.astype(str).equals(LIST.astype(str))


def test_texas_as_persons_gives_the_reference_figures():
    """Worked out independently from section 8.2.3 of Halloran, Longini and Struchiner (2010)."""
    for beta, expected in (
        (1, (0.8359, 0.6139, 0.9302)),
        (texas_best_guess(), (0.7988, 0.5, 0.9191)),
    ):
        result = adjusted_ve(TEXAS, design="cohort", adjust=["stratum"], beta=beta)
        assert figures(result) == close(expected, within=5e-5)


@pytest.mark.parametrize("beta", [1, {V: 1.5, U: 2.5}, {V: 0.01, U: 1}])
def test_one_stratum_with_no_terms_is_the_validation_estimate(beta):
    table = vecore.sample("hypothetical_trial")
    records = persons(*(("all", *row) for row in table.itertuples(index=False)))
    expected = vecore.validation_ve(table, beta=beta, interval="delta")
    assert figures(adjusted_ve(records, design="cohort", beta=beta)) == close(*figures(expected))


def test_beta_scales_an_odds_ratio_and_tipping_points_give_back_the_threshold():
    plain, biased = (patients(adjust=["age"], beta=x) for x in (1, {V: 1.5, U: 2}))
    assert 1 - figures(biased) == pytest.approx((1 - figures(plain)) * 2 / 1.5)
    for records, design in ((LIST, "test_negative"), (TEXAS, "cohort")):
        _, *betas = adjusted_ve(records, design=design, beta={U: 2}).tipping_points(0.1).iloc[0]
        for place, beta in enumerate(betas):
            at = adjusted_ve(records, design=design, beta={V: beta, U: 2})
            assert figures(at)[0, place] == pytest.approx(0.1, abs=1e-4)
    ratio = 1 / (1 - plain.table["ve"][0])
    assert plain.e_values["estimate"][0] == pytest.approx(ratio + np.sqrt(ratio * (ratio - 1)))


def test_several_groups_share_one_comparison_group():
    records = repeated(
        "group case", (U, 1, 60), (U, 0, 40), ("A", 1, 15), ("A", 0, 50), ("B", 1, 30), ("B", 0, 40)
    )
    result = patients(records)
    assert result.table["group"].tolist() == ["A", "B"]
    assert result.table["ve"].tolist() == pytest.approx([1 - 0.3 / 1.5, 1 - 0.75 / 1.5])
    assert figures(patients(records, group="B")) == close(figures(result)[1])


def test_firth_adds_a_half_to_a_plain_table_and_has_the_profile_interval():
    result = patients(repeated("group case", (V, 0, 20), (U, 0, 15), (U, 1, 7)))
    assert result.table["ve"][0] == pytest.approx(1 - (0.5 / 20.5) / (7.5 / 15.5), abs=1e-6)
    assert "Firth" in " ".join(result.notes)

    def profile(log_ratio):
        """The penalised likelihood of a 2×2 table is the plain one with halves added."""

        def negative(base):
            chances = expit(np.array([base + log_ratio, base]))
            return -(np.log(chances) @ [0.5, 7.5] + np.log(1 - chances) @ [20.5, 15.5])

        return -minimize_scalar(negative, bounds=(-9, 9), options={"xatol": 1e-9}).fun

    best = np.log(1 - result.table["ve"][0])
    drop = chi2.ppf(0.95, 1) / 2
    limits = [brentq(lambda x: profile(best) - profile(x) - drop, best, end) for end in (5, -15)]
    assert np.log(1 - figures(result)[0, 1:]) == close(*limits, within=1e-4)


def test_firth_adds_a_half_to_each_kind_of_discordant_pair():
    pairs = repeated("group case", (U, 1, 9), (V, 0, 9)).assign(set=[*range(9)] * 2)
    assert adjusted_ve(pairs, design="matched").table["ve"][0] == pytest.approx(1 - 0.5 / 9.5)


def test_the_conditional_likelihood_is_that_of_listing_every_choice_of_cases():
    from itertools import combinations

    random = np.random.default_rng(0)
    columns, at = random.normal(size=(12, 3)), random.normal(size=3)
    outcome, sets = np.array([1.0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0]), np.repeat([0, 1], [7, 5])
    likelihood = Conditional(outcome, columns, sets)
    choices = [combinations(range(7), 3), combinations(range(7, 12), 1)]
    totals = [logsumexp([(columns[list(x)] @ at).sum() for x in each]) for each in choices]
    assert likelihood.value(at) == pytest.approx(outcome @ columns @ at - sum(totals))

    def slope(function):
        return np.array([(function(at + x) - function(at - x)) / 2e-5 for x in 1e-5 * np.eye(3)])

    assert likelihood.score(at) == close(*slope(likelihood.value))
    assert likelihood.information(at) == close(*-slope(likelihood.score))
    inverse = np.linalg.inv(likelihood.information(at))
    expected = slope(lambda x: np.linalg.slogdet(likelihood.information(x))[1])
    assert likelihood.information_slope(at, inverse) == close(*expected)


def test_a_group_without_cases_changes_no_other_estimate_of_a_cohort():
    """VE is 50% in both strata, whose groups were tested at very different rates."""
    cells = [("a", U, 1000, 600, 30, 20), ("a", V, 1000, 400, 200, 100)]
    cells += [("b", U, 1000, 200, 100, 20), ("b", V, 1000, 180, 18, 2)]
    alone = adjusted_ve(persons(*cells), design="cohort")
    assert alone.table["ve"][0] == pytest.approx(0.5)
    beside = adjusted_ve(persons(*cells, ("a", "booster", 3, 0, 0, 0)), design="cohort", group=V)
    assert figures(beside) == close(*figures(alone))
    split, more = (
        adjusted_ve(persons(*cells, *extra), design="cohort", by="stratum")
        for extra in ([], [("c", U, 2, 0, 0, 0), ("c", V, 2, 0, 0, 0)])
    )
    assert figures(more)[:2] == close(*figures(split)[:2])
    assert more.interaction_p == pytest.approx(split.interaction_p, abs=1e-5)
    assert 'no estimate for "vaccinated" where "stratum" is "c"' in " ".join(more.notes)


def test_a_penalised_subgroup_does_not_depend_on_how_others_were_tested():
    own = [("a", V, 1000, 100, 100, 0), ("a", U, 1000, 100, 100, 20)]
    others = [("b", V, 5000, 2000, 40, 8), ("b", U, 5000, 2000, 40, 16)]
    both = adjusted_ve(persons(*own, *others), design="cohort", by="stratum")
    alone = adjusted_ve(persons(*own), design="cohort")
    assert figures(both)[0] == close(*figures(alone)[0], within=1e-4)
    assert alone.table["ve"][0] == pytest.approx(1 - 0.5 / 20.5, abs=1e-6)


def test_only_the_ill_need_a_stratum_of_testing():
    records = persons(("", V, 1000, 300, 60, 12), ("", U, 1000, 600, 120, 48))
    records["severity"] = np.where(records["ill"], "mild", "")
    result = adjusted_ve(records, design="cohort", strata=["severity"])
    assert result.table["ve"][0] == pytest.approx(1 - (0.3 * 0.2) / (0.6 * 0.4))


def test_a_cohort_with_no_vaccinated_case_adds_a_half_to_each_count():
    result = adjusted_ve(repeated("group ill", (V, 0, 20), (U, 0, 15), (U, 1, 7)), design="cohort")
    assert result.table["ve"][0] == pytest.approx(1 - (0.5 / 20) / (7.5 / 22), abs=1e-6)


def test_missing_and_unknown_are_counted_and_are_never_no():
    unknown = LIST["chronic"] == "unknown"
    result = patients(adjust=["chronic"])
    assert figures(result) == close(*figures(patients(LIST[~unknown], adjust=["chronic"])))
    assert result.left_out["left_out"].tolist() == [0, unknown.sum()]
    kept = patients(adjust=["chronic"], missing="category")
    assert figures(kept) == close(
        *figures(patients(LIST.replace("unknown", "x"), adjust=["chronic"]))
    )
    some = LIST.assign(group=LIST["group"].mask(LIST.index < 500, "Unknown"))
    assert figures(patients(some)) == close(*figures(patients(LIST[500:])))
    assert "Left out 500 people: vaccination status is unknown" in cautions(patients(some))


def test_the_characteristics_are_the_counts_of_those_analysed():
    table = patients(adjust=["sex", "age"]).characteristics.set_index(["Characteristic", "Value"])
    cases = LIST[LIST["case"] == 1]
    women = (cases["sex"] == "female").sum()
    assert table.loc[("sex", "female"), "Cases"] == f"{women:,} ({women / len(cases):.1%})"
    ages = LIST["age"][LIST["group"] == V].quantile([0.5, 0.25, 0.75])
    assert table.loc[("age", "median (quartiles)"), V] == "{:g} ({:g} to {:g})".format(*ages)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Q('x') + I(__import__) ~ 1", LIST["age"]),
        ("x", (LIST["age"] / 10).astype(str).str.replace(".", ",")),
        ("x", (LIST["age"] * 50).map("{:,}".format).str.replace(",", ".")),
        ("x", LIST["age"].astype(str) + "%"),
        ("x", pd.to_timedelta(LIST["age"], "D")),
    ],
)
def test_neither_the_heading_nor_the_way_of_writing_a_number_matters(name, written):
    result = patients(LIST.assign(**{name: written}), adjust=[name])
    assert figures(result) == close(*figures(patients(adjust=["age"])))


@pytest.mark.parametrize("form", ["%Y/%m/%d", "%d.%m.%y", "%m/%d/%Y", "%d %b %Y", "%Y-%m-%d 10:30"])
def test_a_date_is_calendar_time_however_it_is_written(form):
    result = patients(LIST.assign(x=LIST["onset"].dt.strftime(form)), adjust=["x"])
    assert figures(result) == close(*figures(patients(adjust=["onset"])))


def test_codes_for_sites_are_a_factor_and_packed_dates_are_dates():
    coded = LIST.assign(
        SiteID=pd.factorize(LIST["site"])[0], x=LIST["onset"].dt.strftime("%Y%m%d").astype(int)
    )
    expected = patients(adjust=["site", "onset"])
    assert figures(patients(coded, adjust=["SiteID", "x"])) == close(*figures(expected))


def first_changed(column, value, records=LIST):
    return records.assign(**{column: records[column].mask(records.index == 0, value)})


@pytest.mark.parametrize(
    ("records", "keywords", "said"),
    [
        (LIST[:90], {"adjust": SMOOTH}, "few events"),
        (LIST.assign(x=LIST["age"] + 60 * (LIST["group"] == V)), {"adjust": ["x"]}, "overlap"),
        (
            LIST.assign(x=LIST["site"].where(LIST["group"] == U, "east")),
            {"adjust": ["x"]},
            "overlap",
        ),
        (LIST, DATES, "not adjusted for calendar time"),
        (LIST.assign(sec3_fever=LIST["sex"]), {"adjust": ["sec3_fever"]}, "a symptom"),
        (LIST.assign(x=LIST["sex"].replace("male", "Negative")), {"adjust": ["x"]}, "a test's"),
        (first_changed("onset", "2032-01-01"), {"adjust": ["onset"]}, '(row 2): "onset" is years'),
        (
            first_changed("born", "2024-12-01", LIST.assign(born="1990-01-01")),
            {"adjust": ["onset"]},
            '(row 2): "onset" is before "born"',
        ),
        (first_changed("age", 999), {"adjust": ["age"]}, "999, which looks like a code"),
        (first_changed("age", 12345), {"adjust": ["age"]}, "lie so far out"),
        (
            first_changed(
                "vaccinated_on", "2033-10-01", LIST.assign(group=first_changed("group", V)["group"])
            ),
            DATES,
            "years after every",
        ),
        (first_changed("age", -2), {"adjust": ["age"]}, '"age" is below 0'),
        (first_changed("age", "<1", LIST.astype(str)), {"adjust": ["age"]}, 'as in "<1"'),
        (LIST.assign(x=LIST["age"] % 4), {"adjust": ["x"]}, "If they are codes"),
        (
            LIST.assign(week=LIST["onset"].dt.isocalendar()["week"]),
            {"adjust": {"week": "trend"}},
            "New Year",
        ),
        (
            repeated(
                "site group case",
                *[("a", U, 0, 50), ("a", V, 0, 5), ("b", U, 1, 30), ("b", U, 0, 30)],
                *[("c", V, 1, 10), ("c", V, 0, 50)],
            ),
            {"adjust": ["site"]},
            "from Firth's penalty alone",
        ),
    ],
)
def test_what_is_doubtful_gets_a_caution(records, keywords, said):
    assert said in cautions(patients(records, **keywords))


def test_a_sound_model_gets_no_caution():
    records = LIST.assign(hay_fever=LIST["sex"])
    assert not cautions(patients(records, adjust=[*SMOOTH, "hay_fever"], by="chronic", **DATES))


def test_testing_that_differs_by_a_term_gets_a_caution_unless_that_is_the_stratum():
    cells = [("a", U, 1000, 200, 100, 50), ("a", V, 1000, 150, 15, 5)]
    records = persons(*cells, ("b", U, 1000, 200, 20, 10), ("b", V, 1000, 150, 75, 25))
    assert not cautions(adjusted_ve(records, design="cohort", by="stratum"))
    by_site = adjusted_ve(records.rename(columns={"stratum": "site"}), design="cohort", by="site")
    assert 'tested differs by "site"' in cautions(by_site)


@pytest.mark.parametrize(
    ("records", "keywords", "said"),
    [
        (LIST.assign(case=1), {}, "Each of the 5,000 people is a case"),
        (first_changed("case", 2), {}, 'In row 2, "case" holds "2"'),
        (LIST.assign(x=LIST["age"] * 12), {"adjust": ["age", "x"]}, '"x" follows from "age"'),
        (LIST.assign(x=LIST["group"]), {"adjust": ["x"]}, 'Vaccination follows from "x"'),
        (LIST.assign(id=LIST.index), {"adjust": ["id"]}, "looks like an id"),
        (LIST.assign(no=LIST.index), {"adjust": {"no": "factor"}}, "looks like an id"),
        (LIST, {"adjust": ["vaccinated_on"]}, 'missing for everyone in the group "unvaccinated"'),
        (LIST, {"adjust": {"site": "smooth"}}, "Make it a factor"),
        (LIST, {"adjust": ["case"]}, "is the outcome"),
        (LIST, {"adjust": ["height"]}, 'no column "height"'),
        (LIST, {"by": "age"}, "put it into bands"),
        (LIST, {"onset": "onset"}, "Name both"),
        (LIST, {"beta": {("east", V): 2}}, "one for each group"),
        (LIST.assign(set=LIST["case"]), {"design": "matched"}, "their set has no case"),
        (COHORT, {"design": "cohort", **DATES}, "have no onset"),
        (
            TEXAS.assign(result=""),
            {"design": "cohort"},
            "None of the 11,606 people tested positive",
        ),
    ],
)
def test_bad_input_is_named(records, keywords, said):
    with pytest.raises(InputError) as error:
        adjusted_ve(records, **{"design": "test_negative"} | keywords)
    assert said in str(error.value)


@settings(max_examples=40)
@given(
    st.integers(0, 4900),
    st.integers(2, 60),
    st.sampled_from(["test_negative", "matched", "cohort"]),
    st.lists(st.sampled_from(["age", "site", "chronic", "onset"]), unique=True, max_size=3),
)
def test_any_small_list_gives_ordered_limits_or_a_message(start, size, design, adjust):
    records = LIST[start : start + size].assign(ill=LIST["case"], set=lambda x: x.index // 5)
    try:
        ((ve, lower, upper),) = figures(adjusted_ve(records, design=design, adjust=adjust))
    except InputError:
        return
    assert lower < ve <= upper <= 1


@pytest.mark.slow
@pytest.mark.parametrize("name", coverage_adjusted.SCENARIOS)
def test_each_design_holds_the_simulated_truth(name):
    """Of 60 studies, 57 should; fewer than 51 has a chance of 1 in 1,400."""
    _, lower, upper = coverage_adjusted.limits(name, 60).T
    assert ((lower < coverage_adjusted.VE) & (upper > coverage_adjusted.VE)).sum() >= 51


def test_an_initial_is_the_same_level_as_its_word():
    mixed = LIST.assign(sex=LIST["sex"].mask(LIST.index % 3 == 0, LIST["sex"].str[0].str.upper()))
    assert figures(patients(mixed, adjust=["sex"])) == close(*figures(patients(adjust=["sex"])))
