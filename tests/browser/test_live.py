"""Each live slider in mid-drag, held against the exact result that Python gives on release."""

import re

import pytest
from playwright.sync_api import expect

import vecore
from tests.browser.harness import framed, grab, press, settle
from tests.builders import numbers
from vecore.analyses.catalog import new_analysis
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.base.wording import percent
from vecore.display.html import report_html

FORMULA, SAMPLED = 0, 1  # The points by which a number may be off.


def followers(page):
    text = " ".join(page.locator("[data-follows]").all_inner_texts())
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", text.replace(",", ""))]


def holds_in_mid_drag(page, handle, right, tolerance, plots=1):
    before = followers(page)
    grab(page, handle, right)
    framed(page)
    held = followers(page)
    expect(page.locator(".sketch")).to_have_count(plots)
    page.mouse.up()
    settle(page)
    assert held != before
    assert held == pytest.approx(followers(page), abs=tolerance)
    expect(page.locator(".sketch, .outdated")).to_have_count(0)


def test_the_posterior_follows_a_prior_its_curve_and_the_correlation(visit):
    page = visit("bayesian")
    expect(page.locator(".slider-panel")).to_be_in_viewport(ratio=1)
    press(page, "Use the published model")  # Beside another, its column is blank during a drag.
    holds_in_mid_drag(page, page.locator("input.live-slider").first, 40, SAMPLED)
    holds_in_mid_drag(page, page.locator(".curve .end").nth(3), -10, SAMPLED)
    holds_in_mid_drag(page, page.locator("input.live-slider").last, 20, SAMPLED)
    page.get_by_text("A curve for each stratum").click()
    expect(page.locator(".curve")).to_have_count(6)
    settle(page)
    holds_in_mid_drag(page, page.locator(".curve .peak").nth(3), -20, SAMPLED)


def test_adjusted_ve_follows_beta(visit):
    page = visit("adjusted")
    expect(page.locator(".slider-panel")).not_to_be_visible()
    page.get_by_text("Could bias explain it?").click()
    (slider := page.locator("input.live-slider").first).hover()  # Once its fold has opened.
    holds_in_mid_drag(page, slider, -30, FORMULA)


def test_the_adjusted_ve_follows_an_imperfect_test(visit):
    page = visit("adjusted")
    page.get_by_text("Could bias explain it?").click()
    page.get_by_role("button", name="Try other biases").click()
    page.wait_for_url("**/sensitivity")
    settle(page)
    page.get_by_text("The test", exact=True).click()
    settle(page)
    expect(page.locator(".answer")).to_contain_text("63.3%")
    (slider := page.locator("input.live-slider").first).hover()  # Once its fold has opened.
    holds_in_mid_drag(page, slider, -60, 0.5, plots=2)


def test_a_season_follows_beta(visit):
    page = visit("over_time")
    sentence = page.locator(".answer")
    grab(page, page.locator("input.live-slider").first, 40)
    framed(page)
    held = [float(each) for each in re.findall(r"(-?[\d.]+)%", sentence.inner_text())]
    page.mouse.up()
    settle(page)
    exact = [float(each) for each in re.findall(r"(-?[\d.]+)%", sentence.inner_text())]
    assert held == pytest.approx(exact, abs=SAMPLED)
    assert exact[0] > 60


@pytest.mark.parametrize("path", ["plan", "learn?lesson=1", "learn?lesson=2", "elicitation"])
def test_each_step_is_pythons_own(visit, path):
    page = visit(path)
    holds_in_mid_drag(page, page.locator("input.live-slider").first, 30, FORMULA)


def test_the_screening_sliders_and_a_held_arrow_key(visit):
    page = visit("screening")
    page.get_by_role("tab", name="Wrong coverage").click()
    settle(page)
    holds_in_mid_drag(page, page.locator("input.live-slider"), 30, FORMULA)

    page.get_by_text("One row, typed in").click()
    settle(page)
    page.get_by_label("Coverage (%)", exact=True).focus()
    page.wait_for_function("() => vecoreLive.near.store.covering([80])")
    for _ in range(10):
        page.keyboard.down("ArrowLeft")
    assert "VE is 83.3%" in page.inner_text(".answer")  # 1 - (40/60)/(80/20).
    page.keyboard.up("ArrowLeft")
    settle(page)
    expect(page.locator(".answer")).to_contain_text("VE is 83.3%")


def test_the_report_can_be_dragged_offline(browser, texas, tmp_path):
    (path := tmp_path / "report.html").write_text(
        report_html([SensitivitySection(new_analysis())]), "utf-8"
    )
    page = browser.new_context(offline=True).new_page()
    page.goto(path.as_uri())
    overall = page.locator("table.live-ve tbody tr").last.locator("td")
    for handle in (page.locator("input.live-beta").first, page.locator(".diamond").last):
        grab(page, handle, 60, -30)
        values = map(float, page.locator(".explorer label b").all_inner_texts())
        beta = dict(zip(("vaccinated", "unvaccinated"), values, strict=True))
        expected = numbers(vecore.validation_ve(texas, beta=beta))[-1]
        assert beta["vaccinated"] > 1
        assert overall.all_inner_texts()[1:] == [percent(each) for each in expected]
        page.mouse.up()
    page.get_by_role("button", name="Back to the author's β").click()
    expect(overall.nth(1)).to_have_text("79.8%")
    page.emulate_media(media="print")
    expect(page.locator(".explorer")).to_be_hidden()
    page.context.close()
