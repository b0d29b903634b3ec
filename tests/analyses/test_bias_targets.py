"""Sensitivity and Bayesian on the adjusted VE of the simulated list."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.formula.api as smf

import vecore
from tests.builders import row
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.catalog import new_analysis, sections, worked_on
from vecore.analyses.estimate.bias_choices import Bias, BiasChoices
from vecore.analyses.new_table import with_defaults
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.base.notes import Caution
from vecore.base.wording import percent
from vecore.stats.adjusted.specification import ModelChoices
from vecore.stats.bayesian.posing import as_taken_by, pose_without_tests
from vecore.stats.bias.biases import BiasParameter

BIASES = {Bias("specificity"): 0.98, Bias("record_sensitivity"): 0.9, Bias("confounder_ratio"): 2}


@pytest.fixture
def listed():
    start = new_analysis()
    return with_defaults(start, MAIN_SLOT, start.table(PEOPLE_SLOT))


def ve(section):
    return section.result.table["ve"].iloc[-1]


def run(code):
    exec(code, names := {})
    return names["result"]


def test_the_adjusted_ve_is_target_until_the_user_chooses_the_tally(listed):
    assert bias_target(new_analysis()).name == "estimate"
    assert "63.3%" in AdjustedSection(listed).headline
    for section in (BiasSection(listed), bayesian_section(listed)):
        assert ve(section) == pytest.approx(0.633, abs=0.001)
        assert "Adjusted for age, sex" in section.headline
    tally = BiasSection(listed.choosing(BiasChoices, doubted="estimate"))
    assert ve(tally) == row(vecore.case_control_ve(listed.data.table))[0]


def test_beta_is_the_adjusted_pages(listed):
    result = bias_target(listed)
    moved = result.with_biases(result.biases.with_value(BiasParameter("beta", 0), 0.5))
    assert moved.of(BiasChoices) == listed.of(BiasChoices)
    assert percent(ve(BiasSection(moved))) in AdjustedSection(moved).headline
    assert 1 - ve(BiasSection(moved)) == pytest.approx(2 * (1 - ve(BiasSection(listed))))


def test_the_snippets_give_the_numbers_of_their_pages(listed):
    ranges = {Bias("specificity"): (0.96, 0.99), Bias("confounder_ratio"): (1.2, 4)}
    analysis = listed.choosing(BiasChoices, values=BIASES, ranges=ranges)
    analysis = analysis.choosing(BayesChoices, source="prior", draws=10_000)
    for section in sections(analysis, ("sensitivity", "bayesian")):
        expected = section.result.table.iloc[-1][["ve", "lower", "upper"]].tolist()
        found = run(section.code()).table.iloc[-1][["ve", "lower", "upper"]].tolist()
        assert found == pytest.approx(expected, abs=0.002)
        assert "confounder's risk ratio 2" in section.methods()


def test_a_drag_is_within_half_a_point_of_the_exact_fit(listed):
    section, values = BiasSection(listed), np.linspace(0.85, 1, 101)
    dragged = section.model.estimate(section.biases.at(BiasParameter("specificity"), values)).ve[
        :, -1
    ]
    for place in (7, 50, 93):
        exact = listed.choosing(BiasChoices, values={Bias("specificity"): values[place]})
        assert dragged[place] == pytest.approx(ve(BiasSection(exact)), abs=0.005)


def test_values_that_are_ruled_out_give_the_range_in_the_sentence(listed):
    section = BiasSection(listed.choosing(BiasChoices, values={Bias("specificity"): 0.5}))
    assert "rule these values out: the test's specificity can be from" in section.headline


def test_benchmarks_and_the_negative_control_agree_with_statsmodels(listed):
    model = ModelChoices(adjust={"age": "trend", "site": "factor"})
    result = bias_target(listed.choosing(AdjustedChoices, model=model))
    people = vecore.sample("simulated_test_negative")
    onset, dose = (people[x].astype("datetime64[ns]") for x in ("onset", "vaccinated_on"))
    days = (onset - dose).dt.days
    people = people.assign(early=1 * days.between(0, 13), late=1 * (days >= 14))

    def fit(formula, rows):
        return smf.logit(f"case ~ {formula}", rows).fit(disp=0).params

    kept = people[people["early"] == 0]
    change = fit("late + site", kept)["late"] - fit("late + site + age", kept)["late"]
    assert dict(result.confounding_benchmarks())["age"] == pytest.approx(np.exp(change))
    early = fit("early + late + site + age", people)["early"]
    assert result.negative_control("after a dose").ve == pytest.approx(1 - np.exp(early))


def test_a_beta_by_stratum_becomes_the_groups_counted_cases_over_its_true_ones(listed):
    plain = bias_target(listed).result()
    cases = {("young", "vaccinated"): 90, ("old", "vaccinated"): 10}
    plain = replace(plain, model=replace(plain.model, cases=cases))
    given = {("young", "vaccinated"): 1, ("old", "vaccinated"): 0.25}
    assert as_taken_by(plain, given) == {"vaccinated": pytest.approx(100 / (90 + 40))}
    caution = pose_without_tests(plain, listed.data.table, given, {})[1][-1]
    assert "one for each group" in caution


def test_a_confounders_tipping_point_names_the_shares_that_it_rests_on(listed):
    choices = bias_target(listed).biases.with_value(BiasParameter("confounder_share", 0), 0.01)
    section = BiasSection(listed.using(choices))
    assert "(if 1% of vaccinated and 40% of unvaccinated have it)" in section.findings()[0]


def test_a_beta_alone_puts_sensitivity_into_the_report(listed):
    assert "sensitivity" in worked_on(listed.choosing(AdjustedChoices, betas={"vaccinated": 0.8}))


def test_a_confounder_for_several_groups_at_once_is_refused():
    records = vecore.sample("simulated_test_negative")
    records["group"] = records["group"].mask(
        (records["group"] == "vaccinated") & (records["age"] > 50), "other"
    )
    shares = {"vaccinated": 0.5, "other": 0.2, "unvaccinated": 0.2}
    with pytest.raises(vecore.InputError, match="one group at a time"):
        vecore.adjusted_ve(
            records, design="test_negative", confounder_share=shares, confounder_ratio=3
        )


def test_a_caution_about_the_tally_is_not_said_of_the_adjusted_ve(listed):
    def cautions(analysis):
        caution = Caution("Adding up the periods moves VE.")
        tally = {MAIN_SLOT.name: replace(analysis.data, assumed=(caution,))}
        return caution in BiasSection(replace(analysis, tables=analysis.tables | tally)).all_notes

    assert not cautions(listed)
    assert cautions(listed.choosing(BiasChoices, doubted="estimate"))
