"""Figures for the Texas table are those in tests/bayesian/test_reference.py."""

import re
from dataclasses import replace

import pytest

from tests.builders import changed, counts
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.estimate.choices import cells_of
from vecore.stats.validation.beta_range import BetaRange

PAGE = "pages/bayesian.py"
SOURCE = "β, the selection of whom to test"
TABS = [
    "Compare analyses",
    "Over a range of β",
    "Prior against posterior",
    "Correlation",
    "Details and draws",
    "Gibbs sampler",
    "Options",
]


def answer(app):
    return [
        float(each)
        for each in re.search(r"VE is (\S+)% \(.*? interval (\S+)% to (\S+)%", app.text).groups()
    ]


def open_tab(app, name):
    is_tab = name in ("The prior", "Details and draws", "The test", "Options")
    return app.run(**{"bayes tabs prior": name if is_tab else "Checks", "bayes check": name})


def test_each_source_of_beta(app):
    assert answer(app.run(PAGE).click("Use the published model")) == pytest.approx(
        [63.0, 29.9, 85.0], abs=0.6
    )
    assert answer(app.slide(BayesChoices, correlation=0.0))[1] == pytest.approx(15.3, abs=0.8)
    assert answer(app.set("button_group", SOURCE, "random"))[0] == pytest.approx(73.0, abs=0.2)
    app.run("pages/sensitivity.py").click("Expert's best guess").run(PAGE)
    assert answer(app.set("button_group", SOURCE, "fixed"))[0] == pytest.approx(63.5, abs=0.2)


def test_changing_the_display_does_not_resample(app):
    def view():
        return app.test.session_state["remembered"]["posterior"][1]

    shown = app.run(PAGE).analysis
    before = view()
    app.run(
        analysis=changed(
            shown, replace(shown.of(BayesChoices), shortest=True), level=0.8, threshold=0.5
        )
    )
    assert view() is before
    assert "80% highest-density interval" in app.text
    assert "above 50%" in app.text


def test_the_comparison_of_analyses(app):
    text = open_tab(app.run(PAGE), TABS[0]).text
    assert len(re.findall(r"(Bayesian|Frequentist), [a-z ]+ \d", text)) == 5
    assert "79.8% (54.8% to 90.9%) Non-specific 19.8%" in text


def test_the_model_that_leads_when_the_published_drifts(app):
    app.upload(counts(*[((4000, 800, 40, 6), (4000, 1000, 50, 22))] * 30).to_csv(index=False))
    beliefs = dict.fromkeys(cells_of(app.analysis), BetaRange(2, 2 / 1.9308, 2 * 1.9308))
    choices = BayesChoices(BetaSource.PRIOR, beliefs, draws=10_000)
    app.run(PAGE, analysis=app.analysis.using(choices))
    assert "(hierarchical model)" in app.text
    assert "The main result is from the hierarchical model, because" in app.text
    assert "Published model" in app.text
    app.run(PAGE, analysis=app.analysis.choosing(BayesChoices, model="auto"))  # As in version 1.
    assert "(neutral model)" in app.text
    assert answer(app)[0] == pytest.approx(73.9, abs=0.3)


def test_texas_opens_with_the_recommended_model_and_offers_the_published(app):
    assert "(hierarchical model)" in app.run(PAGE).text
    assert answer(app) == pytest.approx([74.7, 42.0, 91.0], abs=1)  # By a separate sampler.
    assert "(hierarchical model)" not in app.click("Use the published model").text
    assert "(hierarchical model)" in app.click("Use the hierarchical model").text


@pytest.mark.parametrize(
    ("model", "said"), [("published", "No estimate for s0"), ("recommended", "is borrowed")]
)
def test_every_tab_with_awkward_strata(app, model, said):
    table = counts(
        ((90, 9, 0, 0), (90, 9, 3, 1)),
        ((90, 0, 0, 0), (90, 9, 9, 0)),
        ((90, 30, 5, 5), (90, 40, 8, 4)),
    )
    app.upload(table.to_csv(index=False))
    choices = BayesChoices(BetaSource.PRIOR, draws=10_000, model=model)
    app.run(PAGE, analysis=app.analysis.using(choices))
    for name in (tab.label for tab in app.test.tabs):
        assert "nan" not in open_tab(app, name).text.lower()
    assert said in app.text


def test_a_tab_whose_analyses_drift_uses_the_neutral_model(app):
    app.upload(counts(*[((4000, 800, 40, 6), (4000, 1000, 50, 22))] * 12).to_csv(index=False))
    app.run(
        PAGE,
        analysis=app.analysis.using(
            BayesChoices(BetaSource.PRIOR, correlation=0, draws=10_000, model="auto")
        ),
    )
    assert "(neutral model)" not in app.text
    assert "this tab uses the neutral one" in open_tab(app, "Correlation").text
