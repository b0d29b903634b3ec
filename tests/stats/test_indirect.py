"""`community_ve` and `household_ve`. The samples' figures were worked out independently."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.stats import t

import vecore
from vecore.stats.planning.sample_size import communities_needed
from vecore.stats.simulations.trials import community_trial, household_study

TRIAL, CONTACTS = vecore.sample("simulated_communities"), vecore.sample("simulated_households")
CONFIRMED = TRIAL.drop(columns=["tested", "positive"])
FIGURES = ["ve", "lower", "upper"]


def figures(result):
    return result.table[FIGURES].to_numpy()


def same(rows, within=1e-9):
    return pytest.approx(np.array(rows), abs=within, nan_ok=True)


def risk(table, arm, group=None):
    rows = table[(table["arm"] == arm) & ((table["group"] == group) | (group is None))]
    return rows["cases"].sum() / rows["people"].sum()


def test_the_samples_effects():
    result = vecore.community_ve(TRIAL)
    assert result.table["effect"].tolist() == ["direct", "indirect", "total", "overall"]
    assert result.any_illness["ve"].tolist() == same([0.2260, 0.2269, 0.4017, 0.3143], 1e-4)
    at_random = [0.5526, 0.3568, 0.6887], [0.4221, 0.0821, 0.6362], [0.7414, 0.5878, 0.8378]
    assert figures(result) == same([*at_random, [0.5817, 0.3517, 0.7301]], 1e-4)
    chosen = [0.3750, 0.0463, 0.5904], [0.4777, 0.0673, 0.7074], [0.6735, 0.4368, 0.8108]
    result = vecore.community_ve(TRIAL, beta={"vaccinated": 1.5, "unvaccinated": 2.5})
    assert figures(result) == same([*chosen, [0.5756, 0.2745, 0.7517]], 1e-4)


def test_beta_by_arm_and_without_tests():
    plain, halved = (
        figures(vecore.community_ve(CONFIRMED, beta={"programme": x})) for x in (1, 0.5)
    )
    assert 1 - halved == same((1 - plain) * [[1], [2], [2], [2]])
    with pytest.raises(vecore.InputError, match="both by group and by arm"):
        vecore.community_ve(TRIAL, beta={"programme": 2, "vaccinated": 2})


def test_a_list_of_people_gives_what_its_counts_give():
    kinds = TRIAL.assign(
        negative=TRIAL["tested"] - TRIAL["positive"], untested=TRIAL["cases"] - TRIAL["tested"]
    )
    kinds["well"] = kinds["people"] - kinds["cases"]
    parts = {
        "positive": (1, "positive"),
        "negative": (1, "negative"),
        "untested": (1, ""),
        "well": (0, ""),
    }
    people = pd.concat(
        kinds.loc[kinds.index.repeat(kinds[name]), ["community", "arm", "group"]].assign(
            ill=ill, result=result
        )
        for name, (ill, result) in parts.items()
    )
    assert figures(vecore.community_ve(people)) == same(figures(vecore.community_ve(TRIAL)))


def test_vaccinated_children_are_not_compared_with_adults():
    adults = CONFIRMED[CONFIRMED["group"] == "unvaccinated"].assign(
        cases=lambda x: x["cases"] // 10
    )
    result = vecore.community_ve(
        pd.concat([CONFIRMED.assign(stratum="children"), adults.assign(stratum="adults")])
    )
    assert figures(result)[[0, 2]] == same(figures(vecore.community_ve(CONFIRMED))[[0, 2]])
    row = result.by_stratum.set_index(["stratum", "effect"]).loc["adults", "indirect"]
    assert row["ve"] == pytest.approx(1 - risk(adults, "programme") / risk(adults, "comparison"))


def test_a_control_vaccine_compares_takers_with_takers():
    takers = CONFIRMED[CONFIRMED["arm"] == "comparison"].assign(
        group="vaccinated", cases=lambda x: x["cases"] - 50
    )
    table = pd.concat([CONFIRMED, takers])
    expected = 1 - risk(table, "programme", "vaccinated") / risk(table, "comparison", "vaccinated")
    assert vecore.community_ve(table, control_vaccine=True).table["ve"][2] == pytest.approx(
        expected
    )
    labelled = pd.concat([CONFIRMED, takers.assign(group="control vaccine")])
    assert vecore.community_ve(labelled).table["ve"][2] == pytest.approx(expected)
    unsaid = vecore.community_ve(table)
    assert figures(unsaid)[:3] == same(figures(vecore.community_ve(CONFIRMED))[:3])
    assert "The comparison arm has vaccinated people" in unsaid.notes[0]


def test_pairs_are_left_out_together():
    table = CONFIRMED.assign(pair=CONFIRMED["community"].str[1:])
    rests = (table[table["pair"] != each] for each in table["pair"].unique())
    logs = np.log([risk(x, "programme") / risk(x, "comparison") for x in rests])
    ve, lower, _ = figures(vecore.community_ve(table))[3]
    assert np.log((1 - lower) / (1 - ve)) == pytest.approx(t.ppf(0.975, 7) * logs.std() * 7**0.5)


def test_one_community_an_arm_gets_the_interval_for_individuals_and_a_caution():
    table = CONFIRMED[CONFIRMED["community"].isin(["P1", "C1"])]
    result, (_, own, other) = vecore.community_ve(table), table[["people", "cases"]].to_numpy()
    ve, lower, _ = figures(result)[1]
    error = np.sqrt(sum(1 / cases - 1 / people for people, cases in (own, other)))
    assert np.log((1 - lower) / (1 - ve)) == pytest.approx(1.959964 * error, rel=1e-5)
    assert "ignore how much communities differ" in result.notes[0]


def test_without_arms_only_the_direct_effect_is_given_and_coverage_does_not_confound_it():
    rows = [("a", 900, 9, 100, 2), ("b", 100, 10, 900, 180), ("c", 500, 25, 500, 50)]
    table = pd.DataFrame(
        [
            (x, group, *counts[at : at + 2])
            for x, *counts in rows
            for at, group in ((0, "vaccinated"), (2, "unvaccinated"))
        ],
        columns=["community", "group", "people", "cases"],
    )
    result = vecore.community_ve(table)
    assert result.table["ve"].tolist() == same([0.5, np.nan, np.nan, np.nan])
    assert "this is not a trial" in result.notes[0]


def test_bad_communities():
    with pytest.raises(vecore.InputError, match='"P1" is in more than one arm, in rows 2 and 3'):
        vecore.community_ve(TRIAL.assign(arm=TRIAL["arm"].mask(TRIAL.index == 1, "comparison")))
    with pytest.raises(vecore.InputError, match='row 2, "cases" is more than "people"'):
        vecore.community_ve(TRIAL.assign(people=TRIAL["people"].mask(TRIAL.index == 0, 5)))
    result = vecore.community_ve(
        TRIAL[(TRIAL["arm"] == "comparison") | (TRIAL["group"] == "vaccinated")]
    )
    assert result.table["ve"].isna().tolist() == [True, True, False, False]
    assert "nobody is among the unvaccinated of the programme arm" in result.notes[0]


@pytest.mark.parametrize("size", [2, 8])
def test_a_sparse_trial_with_no_indirect_effect_is_covered(size):
    settings = {"people": 150, "risk": 0.03, "other": 0, "tested": None, "indirect": 0}
    rows = np.array(
        [figures(vecore.community_ve(community_trial(size, x, **settings)))[1] for x in range(100)]
    )
    rows = rows[~np.isnan(rows[:, 0])]
    assert np.mean((rows[:, 1] <= 0) & (rows[:, 2] >= 0)) >= 0.93


def test_the_planned_communities_have_their_power():
    size = int(np.ceil(communities_needed(np.array(0.25), 0.08, 1000, 0.25, 0.8, 0.95)))
    trials = (community_trial(size, seed, other=0, tested=None) for seed in range(150))
    assert np.mean([figures(vecore.community_ve(x))[1, 1] > 0 for x in trials]) == pytest.approx(
        0.82, abs=0.08
    )


def test_the_samples_households():
    """One Newton step stands for each of the 600 refits."""
    result = vecore.household_ve(CONTACTS)
    expected = [0.4976, 0.3839, 0.5903], [0.4262, 0.2904, 0.5360], [0.7117, 0.6317, 0.7743]
    assert figures(result) == same(expected, 5e-4)
    rates = CONTACTS.groupby(["index_group", "group"])["ill"].mean()[::-1]
    assert result.risks["risk"].tolist() == same(rates.to_numpy())


def test_households_take_covariates_and_counts():
    contacts = CONTACTS.assign(age=CONTACTS.index % 50 + 10 * CONTACTS["ill"])
    fit = smf.poisson("ill ~ group + index_group + age", contacts).fit(disp=0)
    assert figures(vecore.household_ve(contacts, adjust=["age"]))[:2, 0] == same(
        1 - np.exp(fit.params[1:3]), 1e-6
    )
    counts = CONTACTS.groupby(["index_group", "group"], as_index=False)["ill"].agg(
        people="size", cases="sum"
    )
    result = vecore.household_ve(counts)
    assert figures(result)[:, 0] == same(figures(vecore.household_ve(CONTACTS))[:, 0], 1e-6)
    assert "can be too narrow" in result.notes[0]


def test_tests_and_beta_in_households():
    table = household_study(12_000, 0, other=0.15, tested=0.5)
    result = vecore.household_ve(table)
    assert result.any_illness["ve"][2] < 0.5
    assert figures(result)[:, 0] == same([0.5, 0.4, 0.7], 0.04)
    missed = np.random.default_rng(0).binomial(table["positive"], 0.5) * (
        table["group"] == "vaccinated"
    )
    chosen = table.assign(tested=table["tested"] - missed, positive=table["positive"] - missed)
    assert figures(vecore.household_ve(chosen))[0, 0] > 0.6
    assert figures(vecore.household_ve(chosen, beta={"vaccinated": 0.5}))[:, 0] == same(
        [0.5, 0.4, 0.7], 0.04
    )


def test_index_cases_are_found_from_onsets_or_from_a_mark():
    cases = CONTACTS.drop_duplicates("household").assign(group=lambda x: x["index_group"], onset=10)
    contacts = CONTACTS.assign(onset=np.where(CONTACTS["ill"], 12 + CONTACTS.index % 20, np.nan))
    odd = pd.DataFrame(
        {
            "household": [901, 901, 901, 902, 903],
            "group": "vaccinated",
            "onset": [5, 6, 9, 3, np.nan],
        }
    )
    members = pd.concat([odd, contacts, cases])[["household", "group", "onset"]]
    result = vecore.household_ve(members)
    assert figures(result) == same(figures(vecore.household_ve(CONTACTS)))
    notes = " ".join(result.notes)
    assert "rows 2, 3 and 4: the household has co-primary cases" in notes
    assert "row 5: the index case has no contacts" in notes
    assert "1 household with no index case" in notes
    assert (
        vecore.household_ve(members, secondary_days=10).risks["cases"].sum()
        == (contacts["onset"] <= 20).sum()
    )
    marked = pd.concat([CONTACTS.assign(index=0), cases.assign(index=1, ill=1)]).drop(
        columns=["index_group", "onset"]
    )
    assert figures(vecore.household_ve(marked)) == same(figures(result))


def test_what_can_be_estimated_in_households_is_given():
    result = vecore.household_ve(CONTACTS[CONTACTS["index_group"] == "unvaccinated"])
    assert result.table["ve"].tolist() == same([1 - (63 / 365) / (221 / 711), np.nan, np.nan], 1e-6)
    assert "there are no contacts of a vaccinated case" in result.notes[0]
    mixed = CONTACTS.assign(
        index_group=CONTACTS["index_group"].mask(CONTACTS.index == 0, "unvaccinated")
    )
    assert "as if there were two (1 household)" in vecore.household_ve(mixed).notes[0]


def test_sample_sizes():
    """Worked out independently, and checked by simulation."""
    controls = {"ve": 0.5, "coverage": 0.3, "controls_per_case": 2}
    assert vecore.sample_size("case_control", width=0.3, **controls) == 407
    assert vecore.sample_size("test_negative", power=0.8, **controls) == 152
    assert vecore.sample_size("cohort", ve=0.8, attack_rate=0.005, width=0.24) == 14_224
    clustered = vecore.sample_size(
        "case_control", width=0.3, cluster_size=11, correlation=0.1, **controls
    )
    assert clustered in (813, 814)
    with pytest.raises(vecore.InputError, match="needs attack_rate"):
        vecore.sample_size("cohort", width=0.3, **controls)
