import json

from vecore.analyses.plan.choices import PlanChoices


def test_each_goal_and_one_that_cannot_be_reached(app):
    app.run("pages/plan.py")
    assert "You need" in app.text
    # Testing everyone is the plain cohort, whose Katz interval runs from 81.0% to 94.7%.
    assert "all 210 cases gives 13.8 points" in app.slide(PlanChoices, width=0.05).text
    assert "80% power" in app.set("selectbox", "Plan for", "power").text
    assert "21 (2.2%)" in app.set("selectbox", "Plan for", "budget").text  # (5/6)²¹
    app.set("selectbox", "Start from", True).slide(PlanChoices, budget=5)
    assert "Give a budget from 6 to 5,166" in app.text


def test_a_screening_plan_has_farringtons_figure(app):
    app.run("pages/plan.py").set("button_group", "Kind of study", "screening")
    app.set("number_input", "Coverage (%)", 50.0).set("number_input", "True VE (%)", 60.0)
    assert "you need 346 cases" in app.text


def test_a_link_carries_the_settings_and_a_bad_one_is_explained(app):
    app.run("pages/learn.py")
    app.test.query_params.update(lesson="5", year="6", ve="nan")
    assert "In year 6" in app.run().text
    assert 'The link gives ve as "nan"' in app.text
    app.test.query_params.update(year="3", ve="75")
    app.run()
    assert "63.7%" in app.text
    link = json.loads(app.test.get("bidi_component")[-1].proto.json)["link"]
    assert link.endswith("?lesson=5&year=3&ve=75&rate=0.2")
    assert "only on a computer that runs vecore" in app.text
