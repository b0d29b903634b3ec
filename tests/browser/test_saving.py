from playwright.sync_api import expect

from tests.browser.harness import choose, download, enter, go_to, new_page, serving, settle, upload

TABLE = """stratum,group,people,cases,tested,positive
young,vaccine,800,300,20,3
young,placebo,2200,1100,50,23
old,vaccine,900,200,20,4
old,placebo,5200,1400,120,56
"""
PAGES = ("Estimate", "Sensitivity", "Bayesian", "Elicitation", "Screening", "Over time", "Plan")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).first


def step(page, name):
    page.get_by_text(name, exact=True).click()
    settle(page)


def shown(page):
    if page.url.endswith("bayesian"):  # The prior's grid adds its table after the page has settled.
        page.get_by_test_id("stDataFrame").scroll_into_view_if_needed()
        expect(page.locator('[data-testid="stDataFrame"] table td')).to_have_count(4 * 5)
    return page.locator(".answer, table").all_inner_texts()


def test_every_page_is_changed_saved_and_reopened_in_a_new_browser(visit, tmp_path):
    page, before = visit(), {}
    upload(page, TABLE)
    choose(page, "Overall method", "Crude")
    go_to(page, "Sensitivity")
    page.locator("input.live-beta").first.press("End")
    settle(page)
    before["Sensitivity"] = shown(page)
    go_to(page, "Bayesian")
    step(page, "A prior")
    before["Bayesian"] = shown(page)
    go_to(page, "Elicitation")
    step(page, "2. Ask")
    enter(page, "Best guess", 2.5)
    step(page, "5. Combine")
    before["Elicitation"] = shown(page)
    go_to(page, "Screening")
    choose(page, "Interval", "Profile likelihood")
    before["Screening"] = shown(page)
    go_to(page, "Over time")
    choose(page, "Comparison group", "previously vaccinated")
    before["Over time"] = shown(page)
    go_to(page, "Plan")
    enter(page, "Width (points), typed", 20)
    before["Plan"] = shown(page)
    go_to(page, "Estimate")
    before["Estimate"] = shown(page)
    saved = download(page, button(page, "Save"))

    other = visit("report")
    opener = other.locator('[data-testid="stMain"] input[type=file]')
    opener.set_input_files(
        {"name": "a.json", "mimeType": "application/json", "buffer": saved[:-99]}
    )
    expect(other.locator(".problem")).to_contain_text("nothing has changed")
    opener.set_input_files({"name": "a.json", "mimeType": "application/json", "buffer": saved})
    expect(other.locator(".answer")).to_contain_text("Screening, Over time and Plan")
    settle(other)
    (tmp_path / "report.html").write_bytes(download(other, button(other, "Report")))
    for name in PAGES:
        go_to(other, name)
        if name == "Elicitation":
            step(other, "5. Combine")
        assert shown(other) == before[name], name

    offline = other.context.browser.new_context(offline=True).new_page()
    offline.goto((tmp_path / "report.html").as_uri())
    drawn = offline.locator("figure").count() + 2  # The explorer has a pair of contours.
    expect(offline.locator(".js-plotly-plot")).to_have_count(drawn)
    expect(offline.locator("body")).to_contain_text(before["Bayesian"][0])
    offline.close()


def test_a_reload_in_the_middle_of_an_elicitation_loses_nothing(visit):
    page = visit("elicitation")
    button(page, "Start afresh").click()
    settle(page)
    enter(page, "Name of expert 1", "A. N.")
    step(page, "2. Ask")
    button(page, "Next question").click()
    settle(page)
    for label, value in (("Best guess", 2), ("Lowest plausible", 1), ("Highest plausible", 4)):
        enter(page, label, value)
    page.locator("textarea").fill("still being typed")
    page.reload()
    expect(page.locator(".aside", has_text="Recorded: 2 (90% range 1 to 4)")).to_be_visible()
    expect(page.locator("textarea")).to_have_value("still being typed")
    expect(page.locator(".answer")).to_contain_text("unvaccinated patients aged 1.5-4")
    expect(page.locator("textarea")).not_to_be_focused()
    settle(page)
    step(page, "5. Combine")
    expect(page.locator("table")).to_contain_text("A. N.")
    expect(page.locator("table")).to_contain_text("still being typed")


def test_two_tabs_keep_their_own_work_and_start_over_clears_one(visit):
    first = visit("plan")
    first.get_by_label("Width (points), typed", exact=True).fill("20")
    assert b'"width": 0.2,' in download(first, button(first, "Save"))  # Straight from typing.
    settle(first)
    second = visit("plan", beside=first)
    button(second, "Restore").click()
    expect(second.locator(".answer")).to_contain_text("20.0 points")
    settle(second)
    enter(second, "Width (points), typed", 40)
    for page, width in ((first, 20), (second, 40)):
        page.reload()
        expect(page.locator(".answer")).to_contain_text(f"{width}.0 points")
        settle(page)
    button(second, "Start over").click()
    button(second, "Clear this tab's work").click()
    expect(second.locator(".answer")).to_contain_text("25.0 points")
    settle(second)
    go_to(second, "Report")
    button(second, "Delete").click()  # The first tab's copy, which that tab then writes again.
    settle(second)
    first.close()
    second.reload()
    button(second, "Restore").click()
    go_to(second, "Plan")
    expect(second.locator(".answer")).to_contain_text("20.0 points")
    assert second.evaluate("async () => (await vecoreAutosave.copies.all()).length") == 1


def test_work_outlives_the_server(browser):
    page = new_page(browser.new_context())
    with serving() as (address, _):
        page.goto(f"{address}/plan")
        settle(page)
        enter(page, "Width (points), typed", 20)
        session = page.evaluate("vecoreAutosave.data.session")
    with serving(port=int(address.rpartition(":")[2])):
        page.wait_for_function(
            "(old) => vecoreAutosave.data.session !== old", arg=session, timeout=45_000
        )
        settle(page)
        expect(page.locator(".answer")).to_contain_text("20.0 points")
    page.context.close()


def test_the_keyboard_follows_into_a_page_and_a_popover(visit):
    page = visit("report")
    page.get_by_role("link", name="Plan", exact=True).press("Enter")
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    button(page, "Start over").press("Enter")
    expect(button(page, "Clear this tab's work")).to_be_focused()
