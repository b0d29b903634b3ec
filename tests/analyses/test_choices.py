"""Settings, what a new table keeps, and undoing."""

from dataclasses import fields, is_dataclass, replace
from operator import attrgetter

import pytest

from tests.builders import changed, counts
from tests.saved.examples import worked
from vecore.analyses import history
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.bayesian.choices import BayesChoices, with_source
from vecore.analyses.catalog import ANALYSES, new_analysis, sections
from vecore.analyses.changed_choices import changed_choices, names_of_changes
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.bias_choices import Bias, BiasChoices, biases_of
from vecore.analyses.estimate.choices import betas_of
from vecore.analyses.history import History
from vecore.analyses.new_table import account, with_table
from vecore.analyses.work import Work
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import BiasParameter
from vecore.stats.elicitation.meeting import Meeting

CELLS = (800, 300, 20, 3), (2200, 1100, 50, 23)
WITH_SETTINGS = [each for each in ANALYSES if each.choices not in (None, Meeting)]
WORKED = worked()


def table(strata, name="mine.csv", **labels):
    return Dataset(name, "counts", counts(*[CELLS] * strata).replace(labels))


def headline(analysis, kind):
    return sections(analysis, [kind.name])[0].headline


@pytest.mark.parametrize("kind", WITH_SETTINGS, ids=attrgetter("name"))
def test_no_choice_can_hide(kind):
    def paths(record, start=""):
        for each in fields(record):
            if each.name in ("beta", "model") and is_dataclass(inner := getattr(record, each.name)):
                yield from paths(inner, f"{each.name}.")
            elif each.name != "result":
                yield start + each.name

    assert sorted(paths(kind.choices())) == sorted(each.path for each in kind.settings)


@pytest.mark.slow
@pytest.mark.parametrize("kind", WITH_SETTINGS, ids=attrgetter("name"))
def test_the_list_beside_an_answer_is_all_that_parts_it_from_the_default(kind):
    analysis, default = WORKED, new_analysis(**WORKED.tables)
    for choice in (each for each in changed_choices(analysis, kind) if not each.is_used):
        assert headline(choice.reset(analysis), kind) == headline(analysis, kind), choice.name
    while listed := changed_choices(analysis, kind):
        analysis = listed[0].reset(analysis)
    assert headline(analysis, kind) == headline(default, kind) != headline(WORKED, kind)


def test_a_reset_changes_only_its_own_choice():
    beta = BetaChoices().with_values({("s0", "vaccinated"): 2, ("s0", "unvaccinated"): 3})
    analysis = changed(new_analysis(main=table(2)), beta=beta, overall="crude", level=0.9)
    listed = {each.name: each for each in changed_choices(analysis, ESTIMATE)}
    assert {name: each.value for name, each in listed.items()} == {
        "Overall method": "Crude",
        "β, vaccinated": "2 in s0",
        "β, unvaccinated": "3 in s0",
        "Confidence level": "90%",
    }
    for name, choice in listed.items():
        assert names_of_changes(analysis, choice.reset(analysis)) == [name]


def test_a_new_table_keeps_what_fits_and_says_so():
    cells = {("s0", "vaccinated"): 2, ("s1", "vaccinated"): 2, ("s1", "unvaccinated"): 3}
    accuracy = BiasChoices(values={Bias("sensitivity"): 0.9})
    before = changed(new_analysis(main=table(2)), accuracy, beta=BetaChoices().with_values(cells))
    after = with_table(before, MAIN_SLOT, table(2, "next.csv", s1="s2"))
    # The vaccinated had one β in all strata, so it holds in the new one too.
    assert list(betas_of(after).values()) == [2, 1, 2, 1]
    assert list(account(before, after, MAIN_SLOT, False).sentences())[:3] == [
        "Kept from mine.csv — β, vaccinated: 2; The test's sensitivity: 90%.",
        'New in next.csv — the stratum "s2".',
        "Not kept for next.csv — β, vaccinated: 2 in s1; β, unvaccinated: 3 in s1.",
    ]


def test_a_samples_published_prior_is_not_inherited():
    texas = new_analysis()
    own = replace(texas.data, name="mine.csv", sample=None)
    assert with_table(texas, MAIN_SLOT, own).of(BayesChoices) == BayesChoices()


def test_a_proposed_model_does_not_shift_with_more_rows():
    """Age gets a curve from 100 cases on."""
    sample = Dataset.of_sample("simulated_test_negative")

    def first(rows):
        sheet = replace(sample.persons.sheet, body=sample.persons.sheet.body[:rows])
        persons = replace(sample.persons, sheet=sheet)
        return replace(sample, name=f"{rows}.csv", sample=None, persons=persons)

    before = new_analysis(adjusted=first(200))
    assert new_analysis(adjusted=first(2000)).of(AdjustedChoices) != before.of(AdjustedChoices)
    after = with_table(before, PEOPLE_SLOT, first(2000))
    assert after.of(AdjustedChoices) == before.of(AdjustedChoices)


def test_a_prior_waits_while_its_value_lies_outside_it():
    doubt, bias = BiasParameter("sensitivity"), Bias("sensitivity")
    analysis = new_analysis().using(BiasChoices(values={bias: 0.9}, ranges={bias: (0.8, 0.95)}))
    for value, expected in ((0.7, 0.7), (1, None), (0.85, (0.85, 0.8, 0.95))):
        analysis = analysis.using(biases_of(analysis).with_value(doubt, value))
        given = biases_of(analysis).arguments(("sensitivity",), priors=True)
        assert given.get("sensitivity") == expected


def test_a_prior_starts_at_the_beta_that_was_set_and_then_stays():
    cell = "s0", "vaccinated"
    analysis = changed(new_analysis(main=table(1)), beta=BetaChoices().with_values({cell: 2}))
    analysis = changed(with_source(analysis, "prior"), beta=BetaChoices().with_values({cell: 3}))
    belief = with_source(analysis, "prior").of(BayesChoices).belief(cell)
    assert (belief.value, belief.lower, belief.upper) == (2, 1, 4)


def test_undoing_and_redoing_retrace_the_steps():
    works = [Work(replace(new_analysis(), level=level)) for level in (0.95, 0.9, 0.8)]
    steps = History(works[0]).doing("first", works[1]).doing("second", works[2])
    assert steps.undoing().undoing().undoing().work is works[0]
    assert steps.undoing().undoing().redoing().work is works[1]
    assert not steps.undoing().doing("another", works[0]).undone


def test_the_steps_are_bounded_but_the_last_one_stays(monkeypatch):
    steps = History(Work(new_analysis()))
    for n in range(history.MOST_STEPS + 5):
        steps = steps.doing(str(n), Work(new_analysis()))
    assert len(steps.done) == history.MOST_STEPS
    for room, kept in ((3.5, 3), (0, 1)):
        monkeypatch.setattr(history, "MOST_BYTES", room * table(2).size_in_bytes)
        for _ in range(6):
            steps = steps.doing("upload", Work(new_analysis(main=table(2))))
        assert len(steps.done) == kept
