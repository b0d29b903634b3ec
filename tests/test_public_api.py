"""The public names' docstrings, and what every estimator's result has in common."""

import copy
import doctest
import inspect
import pickle
import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from plotly.graph_objects import Figure

import vecore
from vecore.base import wording
from vecore.base.notes import Note
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.bayesian.bayesian_ve import BayesianResult
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.screening.screening_ve import ScreeningResult
from vecore.stats.validation.validation_ve import ValidationResult

PUBLIC = [getattr(vecore, name) for name in vecore.__all__]
METHODS = [
    vecore.Result.plot,
    ValidationResult.tipping_points,
    BayesianResult.probability_above,
    AdjustedResult.tipping_points,
]
FUNCTIONS = [*filter(inspect.isfunction, PUBLIC), *METHODS]
ATTRIBUTES = {
    vecore.Result: "table notes group reference level",
    ValidationResult: "cells bounds",
    BayesianResult: "summary draws beta_draws",
    ScreeningResult: "coefficients tests fitted scale deviance df collapsed",
    OverTimeResult: "cells external_p",
}
LABEL, GROUP = "<img src=x>", "<svg onload=x>"


def name_of(thing):
    return thing.__qualname__


def section(thing, heading):
    parts = re.split(r"^(.+)\n-{3,}\n", inspect.cleandoc(thing.__doc__), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(heading, "")


def described(thing, heading):
    """The names in a section that have both a type and a description, each with that text."""
    entries = re.findall(r"^(\S.*?) : (.+\n(?: {4}.+\n?)+)", section(thing, heading), re.MULTILINE)
    return {name: text for names, text in entries for name in names.split(", ")}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("thing", [*PUBLIC, *METHODS], ids=name_of)
def test_there_is_an_example_and_it_runs(thing):
    assert ">>> " in section(thing, "Examples")
    test = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name_of(thing), None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("thing", [*FUNCTIONS, vecore.BetaPrior], ids=name_of)
def test_every_parameter_is_documented_with_its_default(thing):
    parameters = [x for x in inspect.signature(thing).parameters.values() if x.name != "self"]
    entries = described(thing, "Parameters")
    assert list(entries) == [each.name for each in parameters]
    for each in parameters:
        text = entries[each.name].splitlines()[0].replace('"', "'").replace("_", "")
        if each.default is None:
            assert text.endswith(", optional"), each.name
        elif each.default is not each.empty:
            assert text.endswith(f", default {each.default!r}".replace("_", "")), each.name


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_what_is_returned_is_documented(function):
    assert section(function, "Returns")


@pytest.mark.parametrize("kind", ATTRIBUTES, ids=name_of)
def test_the_attributes_of_results_are_documented(kind):
    assert set(ATTRIBUTES[kind].split()) <= set(described(kind, "Attributes"))


def counts(**changes):
    """Two strata, labelled with markup. A zero in the first earns it a note."""
    columns = {
        "stratum": [LABEL, LABEL, "adults", "adults"],
        "group": [GROUP, "unvaccinated"] * 2,
        "people": 1000,
        "cases": [60, 150, 80, 160],
        "tested": [20, 30, 25, 40],
        "positive": [0, 18, 5, 22],
    }
    return pd.DataFrame(columns | changes)


def screening(overall):
    columns = {"cases": [40, 90], "vaccinated_cases": [0, 30], "coverage": [0.7, 0.8]}
    table = pd.DataFrame({"stratum": [LABEL, "adults"], **columns})
    return vecore.screening_ve(table, overall=overall)


def over_time(group):
    second = counts(group="injected", positive=[4, 0, 9, 0]).iloc[::2]
    table = pd.concat([counts(), second]).rename(columns={"people": "person_time"})
    return vecore.over_time_ve(table, group=group, resamples=200)


# For each case, the name of its estimate and how to get it.
ESTIMATORS = {
    "cohort": ("VE", lambda: vecore.cohort_ve(counts(cases=[0, 150, 80, 160]).iloc[:, :4])),
    "case-control": (
        "VE",
        lambda: vecore.case_control_ve(counts(cases=[0, 150, 80, 160], controls=300)),
    ),
    "validation": ("Corrected", lambda: vecore.validation_ve(counts())),
    "Bayesian": (
        "Posterior",
        lambda: vecore.bayesian_ve(counts(positive=[1, 0, 5, 22], tested=[20, 3, 25, 40])),
    ),
    "screening": ("Screening", lambda: screening("stratified")),
    "screening without overall": ("Screening", lambda: screening(None)),
    "over time, one group": ("Internal tests", lambda: over_time(GROUP)),
    "over time, several groups": ("Internal tests", lambda: over_time(None)),
}


@pytest.fixture(scope="module", params=ESTIMATORS)
def case(request):
    return request.param


@pytest.fixture(scope="module")
def result(case):
    return ESTIMATORS[case][1]()


def rows_as_text(result):
    rows = result.table[["stratum", "ve", "lower", "upper"]].to_numpy()
    return [(stratum, wording.estimate(*figures)) for stratum, *figures in rows]


class Html(HTMLParser):
    """The tags, the text and the table's rows, as a browser would read them."""

    def __init__(self, source):
        super().__init__()
        self.tags, self.texts, self.rows = [], [], []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.texts.append(data)
        if self.tags[-1] == "td" and data.strip():
            self.rows[-1].append(data)


def test_it_is_a_result(result):
    assert isinstance(result, vecore.Result)
    assert list(result.table)[-4:] == ["stratum", "ve", "lower", "upper"]


def test_it_prints_its_sentence_table_and_notes(result):
    sentence, _blank, _headings, *lines = str(result).splitlines()
    assert sentence == result.sentence()
    assert "VE" in sentence
    rows, notes = lines[: len(result.table)], lines[len(result.table) :]
    for line, (stratum, estimate) in zip(rows, rows_as_text(result), strict=True):
        assert stratum in line
        assert estimate in line
    for line, note in zip(notes, result.notes, strict=True):
        assert note in line


def test_its_html_is_a_table_in_which_labels_stay_text(result):
    page = Html(result._repr_html_())
    assert page.tags.count("table") == 1
    assert not {"img", "svg"} & set(page.tags)
    assert {LABEL, result.sentence(), *result.notes} <= set(page.texts)
    for cells, expected in zip(page.rows[1:], rows_as_text(result), strict=True):
        assert set(expected) <= set(cells)


def test_its_plot_holds_the_numbers_of_its_table(result):
    figure = result.plot()
    assert isinstance(figure, Figure)
    if isinstance(result, BayesianResult):  # A row has a shaded interval, a curve and a mark.
        lines = [trace.x for trace in figure.data if trace.mode == "lines"]
        drawn = [(ve[0], x[0], x[-1]) for x, ve in zip(lines[::3], lines[2::3], strict=True)]
    else:
        bars, _arrows, marks = (np.array(trace.x, dtype=float) for trace in figure.data)
        drawn = np.column_stack([marks, bars[::3], bars[1::3]])
        drawn = drawn[~np.isnan(drawn).all(axis=1)]  # The groups' headings have no numbers.
    expected = 100 * result.table[["ve", "lower", "upper"]].to_numpy()
    on_axis = expected > figure.layout.xaxis.range[0] + 2
    assert on_axis[:, 0].all()
    np.testing.assert_allclose(np.array(drawn)[on_axis], expected[on_axis], atol=1e-3)


def test_its_notes_are_strings_that_know_their_estimate_and_rows(case, result):
    assert all(isinstance(note, str) and isinstance(note, Note) for note in result.notes)
    assert {note.estimate for note in result.notes} == {ESTIMATORS[case][0]}
    rows = [note.subject.rows if note.subject else () for note in result.notes]
    assert (LABEL,) in rows
    for note, named in zip(result.notes, rows, strict=True):
        assert set(named) <= set(result.table["stratum"]), note
        assert LABEL in named or LABEL not in note, note


@pytest.mark.parametrize(
    "copied", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))], ids=["deepcopy", "pickle"]
)
def test_its_notes_survive_copying(result, copied):
    def facts(notes):
        return [(type(note), str(note), note.subject, note.estimate) for note in notes]

    assert facts(copied(result.notes)) == facts(result.notes)
    assert facts(copied(result).notes) == facts(result.notes)
