"""A test-negative table, from a drag to a posterior and a report."""

from playwright.sync_api import expect

import vecore
from tests.browser.harness import choose, download, enter, framed, go_to, grab, settle, upload
from tests.builders import numbers
from vecore.base.wording import percent


def overall(page):
    return page.locator('[data-follows="table"] tr').last.locator("td").all_inner_texts()[1:]


def in_python(**biases):
    result = vecore.case_control_ve(vecore.sample("test_negative"), **biases)
    return [percent(each) for each in numbers(result)[-1]]


def typed(page, label):
    return float(page.get_by_label(f"{label}, typed", exact=True).input_value())


def test_sliders_and_a_diamond_on_any_two_biases(visit):
    page = visit("sensitivity")
    choose(page, "Table", "Influenza, test-negative")
    grab(page, page.get_by_label("β, vaccinated", exact=True), 50)
    framed(page)
    beta = {"vaccinated": typed(page, "β, vaccinated"), "unvaccinated": 1}
    assert beta["vaccinated"] > 1
    assert overall(page) == in_python(beta=beta)
    page.mouse.up()
    settle(page)

    choose(page, "Vertical axis", "test's specificity")
    grab(page, page.locator(".diamond").first, -30, 60)
    framed(page)
    held = overall(page)
    page.mouse.up()
    settle(page)
    beta["vaccinated"], share = typed(page, "β, vaccinated"), typed(page, "Specificity (%)") / 100
    assert share < 1
    assert held == overall(page) == in_python(beta=beta, specificity=share)

    enter(page, "Specificity (%), typed", 60)
    expect(page.locator(".answer")).to_contain_text("The counts rule these values out")
    enter(page, "Specificity (%), typed", 97)
    go_to(page, "Bayesian")
    page.get_by_text("A prior", exact=True).click()
    expect(page.locator(".answer")).to_contain_text("Given the priors for bias")
    settle(page)
    sentence = page.inner_text(".answer")
    go_to(page, "Report")
    report = download(page, page.get_by_role("button", name="Report", exact=True)).decode()
    assert sentence in report
    assert "Corrected for these biases" in report


def test_choices_outlive_new_names_and_new_tabs(visit):
    page = visit("sensitivity")
    upload(page, "group,people,cases\nplacebo,1000,200\njab,1000,50\n")
    choose(page, "Table", "Influenza, test-negative")
    enter(page, "β, vaccinated, typed", 1.5)
    assert overall(page) == in_python(beta={"vaccinated": 1.5, "unvaccinated": 1})

    choose(page, "Table", "Texas influenza, 2000-01")
    go_to(page, "Bayesian")
    (tab := page.get_by_role("tab", name="The test")).click()
    settle(page)
    page.get_by_role("button", name="Use the published model").click()
    expect(page.get_by_role("button", name="Use the hierarchical model")).to_be_visible()
    expect(tab).to_have_attribute("aria-selected", "true")
