"""`follow_up_ve`, against statsmodels' Cox model on spells that are written without vecore."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

import vecore
from benchmarks import follow_up as bench
from vecore.people.spells import Spells
from vecore.stats.regression.cox import Cox
from vecore.tables.simulate_cohort import START, simulated_cohort

PEOPLE = simulated_cohort(2000, 1, risk=3)
FIGURES = ["ve", "lower", "upper"]
TIMES = ["entered_on", "vaccinated_on", "event_on", "left_on"]


def peer(spells, exposure, terms=("age",), **keywords):
    columns = np.column_stack([exposure, pd.get_dummies(spells[list(terms)], drop_first=True)])
    # Its risk sets include the day of entry.
    fit = PHReg(
        spells["stop"].to_numpy(),
        columns.astype(float),
        spells["event"].to_numpy(),
        entry=spells["start"].to_numpy() + 0.5,
        ties="efron",
        **keywords,
    ).fit()
    count = np.shape(exposure)[1]
    return 1 - np.exp(fit.params[:count, None] + 1.959964 * np.outer(fit.bse[:count], [0, 1, -1]))


def figures(rows):
    return pytest.approx(rows[FIGURES].to_numpy(float), abs=1e-5)


def overall(people, **keywords):
    return vecore.follow_up_ve(people, **keywords).table[FIGURES].to_numpy(float)[-1].tolist()


def in_days(people):
    return people.assign(**{x: (people[x] - pd.Timestamp(START)).dt.days for x in TIMES})


@pytest.mark.parametrize("days", [1, 30])
def test_bands_and_overall_with_ties_and_late_entry(days):
    people = bench.with_ties(PEOPLE, days)
    result = vecore.follow_up_ve(people, adjust=bench.TERMS, waning_bands=bench.BANDS)
    spells = bench.spells_by_hand(people)
    band = spells[["band"]].to_numpy()
    assert peer(spells, band == [1, 2, 3], bench.TERMS) == figures(result.waning)
    assert peer(spells, band > 0, bench.TERMS) == figures(result.table)
    sums = (
        spells.assign(days=spells["stop"] - spells["start"])
        .groupby("band")[["event", "days"]]
        .sum()
    )
    assert (
        result.waning[["cases", "days_at_risk"]].to_numpy().tolist() == sums[1:].to_numpy().tolist()
    )
    assert result.rates["rate"][0] == pytest.approx(365_250 * sums["event"][0] / sums["days"][0])


def test_subgroups_and_a_baseline_for_each_site():
    spells = bench.spells_by_hand(PEOPLE)
    dosed = spells[["band"]].to_numpy() > 0
    within = dosed & (spells[["sex"]].to_numpy() == ["f", "m"])
    by_sex = vecore.follow_up_ve(PEOPLE, adjust=["age"], by="sex")
    assert peer(spells, within, ["age", "sex"]) == figures(by_sex.table[:2])
    own = vecore.follow_up_ve(PEOPLE, adjust=["age", "site"], curve_by_site=True)
    assert peer(spells, dosed, strata=spells["site"].cat.codes.to_numpy()) == figures(own.table)


def test_calendar_periods():
    spells = bench.spells_by_hand(PEOPLE)
    before = spells.assign(
        stop=spells["stop"].clip(upper=150), event=spells["event"] * (spells["stop"] <= 150)
    )
    both = pd.concat([before, spells.assign(start=spells["start"].clip(lower=150))]).query(
        "stop > start"
    )
    exposure = (both[["band"]].to_numpy() > 0) & (
        (both[["start"]].to_numpy() >= 150) == [False, True]
    )
    result = vecore.follow_up_ve(PEOPLE, adjust=["age"], periods=[START + 150])
    assert peer(both, exposure) == figures(result.by_period)
    with pytest.raises(vecore.InputError, match="follow-up runs from 2024-09-02"):
        vecore.follow_up_ve(PEOPLE, periods=["2020-01-01"])


def test_a_second_dose_against_none_and_against_the_first():
    people = in_days(PEOPLE)
    people["second"] = (people["vaccinated_on"] + 60).where(people.index % 3 > 0)
    last, parts = np.fmin(people["event_on"], people["left_on"]) + 1, []
    first, second = (people[x].fillna(10**6) for x in ("vaccinated_on", "second"))
    for doses, (start, stop) in enumerate([(0, first), (first + 14, second), (second + 14, 10**6)]):
        start, stop = np.maximum(people["entered_on"], start), np.minimum(last, stop)
        rows = people.assign(
            start=start, stop=stop, event=1 * (people["event_on"] + 1 == stop), doses=doses
        )
        parts.append(rows[stop > start])
    doses = (spells := pd.concat(parts))[["doses"]].to_numpy()
    given = {"adjust": ["age"], "vaccinated_on": ["vaccinated_on", "second"]}
    result = vecore.follow_up_ve(people, **given)
    assert result.table["group"].tolist() == ["1 dose", "2 doses"]
    assert peer(spells, doses == [1, 2]) == figures(result.table)
    assert peer(spells, doses >= [1, 2]) == figures(result.by_dose)
    relative = vecore.follow_up_ve(people, reference="1 dose", **given)
    assert peer(spells[doses > 0], doses[doses > 0][:, None] == 2) == figures(relative.table)


def test_products_are_groups_but_labels_that_foretell_a_dose_are_not():
    dosed, odd = PEOPLE["vaccinated_on"].notna(), PEOPLE.index % 2 == 1
    spells = bench.spells_by_hand(PEOPLE)
    exposure = (spells[["band"]].to_numpy() > 0) & (spells.index.to_numpy()[:, None] % 2 == [0, 1])
    brands = PEOPLE.assign(group=np.where(dosed, np.where(odd, "B", "A"), "none"))
    assert peer(spells, exposure) == figures(vecore.follow_up_ve(brands, adjust=["age"]).table)
    labels = PEOPLE.assign(group=np.where(dosed, np.where(odd, "fully", "partly"), "none"))
    assert overall(labels) == overall(PEOPLE)


def test_a_placebos_date_is_no_dose_but_a_crossovers_is():
    arm = np.where(PEOPLE["vaccinated_on"].notna(), "vaccine", "placebo")
    trial = PEOPLE.assign(
        group=arm, vaccinated_on=PEOPLE["vaccinated_on"].fillna(PEOPLE["entered_on"])
    )
    assert overall(trial) == overall(PEOPLE)
    late = PEOPLE.assign(vaccinated_on=PEOPLE["vaccinated_on"].fillna(pd.Timestamp(START + 250)))
    assert overall(late.assign(group=arm)) == overall(late)
    blinded = trial.assign(crossover=pd.Timestamp(START + 250))
    assert overall(blinded, vaccinated_on=["vaccinated_on", "crossover"]) == overall(late)


def test_a_code_for_never_is_no_dose():
    people = in_days(PEOPLE)
    assert overall(people.fillna({"vaccinated_on": -1})) == overall(PEOPLE)
    assert overall(PEOPLE.astype(str).fillna("9999-12-31")) == overall(PEOPLE)


def test_days_give_what_dates_give_also_with_one_time_for_event_and_exit():
    people = in_days(PEOPLE)
    assert overall(people) == overall(PEOPLE) == overall(PEOPLE.astype(str))
    joined = people.assign(
        ill=1 * people["event_on"].notna(), event_on=people["event_on"].fillna(people["left_on"])
    )
    assert overall(joined.drop(columns="left_on")) == overall(PEOPLE)
    with pytest.raises(vecore.InputError, match="every time as a date"):
        overall(PEOPLE.assign(left_on=people["left_on"]))


def test_clusters_are_left_out_in_turn():
    people = PEOPLE.assign(village=PEOPLE.index % 8)
    logs = np.log([1 - overall(people[people["village"] != x])[0] for x in range(8)])
    ve, lower, _ = overall(people, cluster="village")
    assert np.log((1 - lower) / (1 - ve)) == pytest.approx(2.364624 * logs.std() * 7**0.5, rel=1e-4)


def test_imputation_keeps_everyone_and_undoes_gaps_that_follow_the_outcome():
    people = simulated_cohort(6000, 2, risk=3)
    is_gap = people["event_on"].notna() & people["vaccinated_on"].notna() & (people.index % 2 == 0)
    gapped, whole = (
        people.assign(age=people["age"].mask(is_gap)),
        overall(people, adjust=["age"])[0],
    )
    assert overall(gapped, adjust=["age"])[0] > whole + 0.1
    assert overall(gapped, adjust=["age"], missing="impute", imputations=5)[0] == pytest.approx(
        whole, abs=0.02
    )


def test_the_likelihoods_derivatives_are_those_of_its_value():
    random = np.random.default_rng(0)
    start = random.integers(0, 5, 120)
    parts = (
        np.repeat(np.arange(60), 2),
        start,
        start + random.integers(1, 6, 120),
        random.integers(0, 3, 120),
    )
    has_event = (random.random(120) < 0.6) & (np.arange(120) % 2 == 1)
    cox = Cox(random.normal(size=(60, 2)), np.eye(3)[:, 1:], Spells(*np.int32(parts)), has_event)
    cox, at = cox.using(np.ones(4, bool), random.uniform(1, 3, 60)), random.normal(size=4) / 3

    def slope(function):
        return np.array([function(at + x) - function(at - x) for x in 1e-5 * np.eye(4)]) / 2e-5

    assert cox.score(at) == pytest.approx(slope(cox.value), abs=1e-6)
    assert cox.scores(at).sum(axis=0) == pytest.approx(cox.score(at))
    assert cox.information(at) == pytest.approx(-slope(cox.score), abs=1e-6)
    of_log = slope(lambda x: np.linalg.slogdet(cox.information(x))[1])
    assert cox.information_slope(at, np.linalg.inv(cox.information(at))) == pytest.approx(
        of_log, abs=1e-6
    )


def test_tests_stand_for_the_untested_and_beta_applies():
    known = simulated_cohort(30_000, 3, lambda days: 0.6 * (days >= 14))
    people = bench.partly_tested(known, random := np.random.default_rng(0))
    assert overall(people.drop(columns="result"), adjust=["age"])[0] < 0.35
    assert overall(people, adjust=["age"])[0] == pytest.approx(0.6, abs=0.05)
    is_missed = (people["result"] == "positive") & (people["vaccinated_on"] <= people["event_on"])
    chosen = people.assign(
        result=people["result"].mask(is_missed & (random.random(len(people)) < 0.5), "")
    )
    assert overall(chosen, adjust=["age"])[0] > 0.7
    assert overall(chosen, adjust=["age"], beta={"vaccinated": 0.5})[0] == pytest.approx(
        0.6, abs=0.06
    )


def test_the_curve_follows_the_true_waning():
    result = vecore.follow_up_ve(simulated_cohort(60_000, 4), adjust=["age"])
    curve = result.waning_curve.query("days < 240")
    assert curve["ve"].to_numpy() == pytest.approx(
        1 - 0.2 * 2 ** ((curve["days"] - 14) / 150), abs=0.05
    )
    assert result.waning_p < 1e-6


def test_the_days_after_a_dose_show_a_healthy_vaccinee():
    fair, healthy = (
        vecore.follow_up_ve(
            simulated_cohort(20_000, 5, lambda days, x=x: x * (days < 14)), adjust=["age"]
        )
        for x in (0, 0.7)
    )
    assert healthy.negative_control["ve"][0] == pytest.approx(0.7, abs=0.15)
    assert ["should be near 0" in " ".join(x.notes) for x in (fair, healthy)] == [False, True]


def test_cumulative_incidence_is_kaplan_meiers_under_the_status_of_the_day():
    spells = bench.spells_by_hand(PEOPLE).query("band > 0")
    spared = 1
    for day, events in spells.groupby("stop")["event"].sum().items():
        spared *= 1 - events / ((spells["start"] < day) & (spells["stop"] >= day)).sum()
    assert vecore.follow_up_ve(PEOPLE).incidence["incidence"].iloc[-1] == pytest.approx(
        1 - spared, abs=1e-6
    )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"left_on": "2020-01-01"}, 'Left out 1 person (row 5): "left_on" is before "entered_on"'),
        (
            {"event_on": "2024-08-01"},
            'Left out 1 person (row 5): "event_on" is before "entered_on"',
        ),
        ({"event_on": "2025-09-15"}, 'In row 5, "event_on" is after "left_on"'),
        ({"second": "2024-09-03"}, 'Left out 1 person (row 5): "second" is before "vaccinated_on"'),
        ({"vaccinated_on": "", "second": "2024-12-01"}, '(row 5): they have "second" without'),
        ({"vaccinated_on": "unknown"}, '(row 5): "vaccinated_on" is not a possible date'),
        ({"event_on": "2025-02-30"}, '(row 5): "event_on" is not a possible date'),
        ({"left_on": ""}, "(row 5): they have no exit"),
    ],
)
def test_bad_dates_are_counted_or_named_with_their_rows(changes, said):
    people = PEOPLE.astype(str).fillna("").assign(second="")
    people.loc[3, TIMES] = "2024-09-02", "2024-10-01", "", "2025-08-31"
    people.loc[3, list(changes)] = list(changes.values())
    result = vecore.follow_up_ve(people, vaccinated_on=["vaccinated_on", "second"])
    assert said in " ".join(result.notes)
    assert result.left_out["remaining"].iloc[-1] == len(people) - ("row 5)" in said)


def test_a_band_without_events_is_named_and_changes_no_other():
    since = (PEOPLE["event_on"] - PEOPLE["vaccinated_on"]).dt.days
    people = PEOPLE.assign(event_on=PEOPLE["event_on"].mask(since >= 180))
    result = vecore.follow_up_ve(people, adjust=["age"], waning_bands=bench.BANDS)
    spells = bench.spells_by_hand(people).query("band < 3")
    assert peer(spells, spells[["band"]].to_numpy() == [1, 2]) == figures(result.waning[:2])
    assert 'no VE for "vaccinated" at 180+ days: it has no events in' in " ".join(result.notes)


def test_a_vaccine_without_a_failure_gets_firths_interval():
    people = PEOPLE.assign(event_on=PEOPLE["event_on"].mask(PEOPLE["vaccinated_on"].notna()))
    result = vecore.follow_up_ve(people)
    assert 0.95 < result.table["lower"][0] < result.table["ve"][0] < 1
    assert "Firth" in " ".join(result.notes)


def test_a_time_without_unvaccinated_people_is_named():
    last = pd.Timestamp(START + 200)
    people = PEOPLE.assign(vaccinated_on=PEOPLE["vaccinated_on"].fillna(last).clip(upper=last))
    late = (people["event_on"] >= people["vaccinated_on"] + pd.Timedelta(days=14)) & (
        people["event_on"] >= last
    )
    notes = " ".join(vecore.follow_up_ve(people).notes)
    assert f'"unvaccinated" was at risk on the days of {late.sum()} events' in notes
    assert f"(rows {late.idxmax() + 2}, " in notes
    with pytest.raises(vecore.InputError, match="cannot be separated from calendar time"):
        overall(PEOPLE.assign(vaccinated_on=last))


def test_without_entry_or_exit_the_studys_days_are_asked_for():
    people = PEOPLE.drop(columns=["entered_on", "left_on"])
    with pytest.raises(vecore.InputError, match=r"(?s)first day.*last day"):
        overall(people)
    whole = people.assign(entered_on=START, left_on=START + 363)
    assert overall(people, start=str(START), end=START + 363) == overall(whole)


@pytest.mark.parametrize("delay", [0, 45])
def test_a_useless_vaccine_during_a_roll_out_gets_nothing_by_default(delay):
    result = bench.by_default(simulated_cohort(40_000, 6, np.zeros_like, delay=delay))
    assert result.table["ve"][0] == pytest.approx(0, abs=0.06)
    assert ("a baseline of its own" in " ".join(result.notes)) == bool(delay)
