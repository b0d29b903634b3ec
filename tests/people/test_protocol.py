"""A protocol on a simulated export. The counts and the fits are R's, with `glm`."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import vecore
from tests.builders import dataset_rows, row
from vecore.cli import main
from vecore.people.preparation import Rule

EXPORT = Path(__file__).with_name("files") / "simulated_export.csv"
ANY = ["A(H1N1)", "A(H3N2)", "B"]
STEPS = {
    "design": "test_negative",
    "missing_codes": {"age": 999},
    "new_columns": {"delay": ("days", "onset_date", "swab_date")},
    "keep": ["delay<=7", "age is known", "chronic is known"],
    "vaccinated_on": "vaccination_date",
    "onset": "onset_date",
    "outcome": ANY,
}
TERMS = {"age": "trend", "country": "factor", "chronic": "factor", "onset_date": "factor"}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLE = dataset_rows(
    EXPORT, **STEPS | {"keep": ["delay<=7", "age>=18", "country!=Elm", "chronic is known"]}
)


def records(**changes):
    return vecore.read_table(EXPORT, "case_control", tally=False, **STEPS | changes)


def test_the_flow():
    flow = dataset_rows(EXPORT, **STEPS).flow
    remaining = [flow[0].people - sum(x.people for x in flow[1:n]) for n in range(2, len(flow) + 1)]
    assert remaining == [5903, 5796, 5233, 5082, 5030, 4301]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (0.6104, 0.5364, 0.6726)),
        ({"outcome": "A(H1N1)"}, (0.6860, 0.5816, 0.7643)),
        ({"outcome": "A(H3N2)"}, (0.4398, 0.2942, 0.5554)),
        ({"outcome": "B"}, (0.7504, 0.6508, 0.8216)),
        ({"keep": ["delay<=7", "age>=65"]}, (0.5088, 0.2577, 0.6750)),
        ({"keep": ["delay<=3"]}, (0.5806, 0.4777, 0.6633)),
    ],
)
def test_each_outcome(changes, expected):
    found = vecore.adjusted_ve(records(**changes), design="test_negative", adjust=TERMS)
    assert row(found) == pytest.approx(expected, abs=5e-5)


def test_the_tally_and_the_model_have_the_same_people():
    table = vecore.read_table(EXPORT, "case_control", columns={"stratum": None}, **STEPS)
    assert table.set_index("group").loc["yes"].tolist() == [278, 1018]
    crude = vecore.adjusted_ve(records(), design="test_negative")
    assert row(crude) == pytest.approx(row(vecore.case_control_ve(table)))


def test_the_flags(capsys):
    flags = (
        "--design test-negative --missing-code age=999 --days delay=onset_date,swab_date "
        "--keep delay<=7 --vaccinated-on vaccination_date --onset onset_date "
        "--outcome any=A(H1N1),A(H3N2),B --outcome B "
        "--adjust age=trend --adjust country --adjust chronic --adjust onset_date=factor"
    )
    assert main(["estimate", str(EXPORT), *flags.split()]) == 0
    text = capsys.readouterr().out
    assert text.index("VE is 61.0% (95% CI 53.6%") < text.index("VE is 75.0% (95% CI 65.1%")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("age>200", 'The rule "age is over 200" cannot be used. Nobody is left'),
        ("height<2", 'no column "height"'),
        ("country<3", "holds labels"),
        ("age<old", "Give a number"),
        ("__import__('os').getcwd()", "is not a rule"),
    ],
)
def test_a_rule_that_cannot_be_used(rule, message):
    with pytest.raises(vecore.InputError, match=message):
        records(keep=[rule])


@given(st.permutations(["delay<=7", "age>=18", "protected", "country!=Elm", "chronic is known"]))
def test_the_order_of_the_rules_changes_only_the_account(rules):
    said = SAMPLE.preparation
    ordered = tuple(Rule.parsed(each, [*SAMPLE.headings, "delay"]) for each in rules)
    prepared = SAMPLE.prepared(replace(said, rules=ordered)).people.prepared
    assert (prepared.kept == SAMPLE.persons.prepared.kept).all()
    assert sum(each.people for each in prepared.flow[1:]) + prepared.kept.sum() == 6000


def test_several_doses_give_the_status_at_onset():
    rows = {
        "2024-01-01,2024-02-01": "2 doses",
        "2024-01-01,2024-04-01": "1 dose",  # The second came after the illness.
        "2024-01-01,2024-02-25": None,  # The second came five days before it.
        "2024-03-05,2024-04-01": "unvaccinated",
    }
    lines = [f"vaccinated,{case},2024-03-01,{doses}" for doses in rows for case in (0, 1)]
    lines += [f"unvaccinated,{case},2024-03-01,," for case in (0, 1)]
    text = "\n".join(["group,case,onset,dose1,dose2", *lines])
    dates = {"vaccinated_on": ["dose1", "dose2"], "onset": "onset"}
    found = vecore.read_table(text, "case_control", design="test_negative", tally=False, **dates)
    assert found["group"].tolist()[::2] == [*filter(None, rows.values()), "unvaccinated"]
