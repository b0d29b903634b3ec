"""The live explorer, held against Python's own numbers."""

import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import vecore
from tests.browser.harness import (
    centre,
    choose,
    edit_cell,
    framed,
    go_to,
    grab,
    settle,
    upload,
)
from tests.builders import changed, counts, numbers
from tests.stats.validation.test_mover import TEN_STRATA
from vecore.analyses.catalog import new_analysis
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.base.wording import percent


def betas(page, table):
    values = [float(box.input_value()) for box in page.locator(".typed-beta").all()]
    cells = list(zip(table["stratum"], table["group"], strict=True))
    return dict(zip(cells, values * (len(cells) // len(values)), strict=True))


def shown(page):
    rows = page.locator("table.live-ve tbody tr").all()
    return [row.locator("td").all_inner_texts()[1:] for row in rows]


def in_python(page, table, **options):
    result = vecore.validation_ve(table, beta=betas(page, table), **options)
    return [[percent(value) for value in row] for row in numbers(result)]


def test_everything_follows_while_the_mouse_is_held(visit, texas):
    page = visit("sensitivity")
    for part in (".controls", "table.live-ve", ".pictures"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.locator(".diamond").last.scroll_into_view_if_needed()  # The strata's figures wait for it.
    settle(page)
    page.locator("input.live-beta").nth(2).scroll_into_view_if_needed()
    markers = page.locator(".diamond, .dot")
    before = [marker.bounding_box() for marker in markers.all()]

    grab(page, page.locator("input.live-beta").nth(2), 0)
    x, y = centre(page.locator("input.live-beta").nth(2))
    seen = set()
    for offset in (-60, -25, 20, 55):
        page.mouse.move(x + offset, y)
        framed(page)
        assert shown(page) == in_python(page, texas)
        assert "overall VE is {} (95% CI {} to {})".format(*shown(page)[-1]) in page.inner_text(
            ".answer"
        )
        assert page.inner_text(".main-number b") == shown(page)[-1][0]
        seen.add(shown(page)[1][0])
    assert len(seen) == 4
    expect(page.locator(".outdated")).to_have_count(0)
    expect(page.locator(".sketch")).to_have_count(2)
    moved = [
        marker.bounding_box() != box for marker, box in zip(markers.all(), before, strict=True)
    ]
    # The overall pair, then a stratum's two diamonds and two dots at a time.
    assert moved == [True] * 2 + [False] * 4 + [True, True, True, False] + [False] * 4

    chosen, overall = betas(page, texas), shown(page)[-1][0]
    page.mouse.up()
    go_to(page, "Estimate")
    expect(page.locator(".answer")).to_contain_text(overall)
    expect(page.get_by_role("combobox", name="Comparison group")).to_have_value("unvaccinated")
    go_to(page, "Sensitivity")
    assert betas(page, texas) == chosen


@pytest.mark.parametrize(
    ("name", "overall"),
    [("Crude", "crude"), ("Mean of ratios", "mean_ratio"), ("Pooled", "pooled")],
)
def test_each_overall_method_is_live(visit, texas, name, overall):
    page = visit()
    choose(page, "Overall method", name)
    go_to(page, "Sensitivity")
    page.get_by_text("One β for all strata", exact=True).click()
    expect(page.locator("input.live-beta")).to_have_count(2)
    settle(page)
    grab(page, page.locator(".diamond").first, -50, -70)
    framed(page)
    assert len(set(betas(page, texas).values()) - {1}) == 2
    assert shown(page) == in_python(page, texas, overall=overall)


def test_the_diamond_lands_on_its_beta_after_a_resize(visit, texas):
    page = visit("sensitivity")
    page.get_by_label("Contours for").select_option("5-9")
    page.set_viewport_size({"width": 1700, "height": 900})
    settle(page)
    # Plotly's own tick marks say where β = 2 and β = 0.5 are.
    plot = page.locator(".pictures .plot").first
    x = centre(plot.locator("path.xtick").nth(3))[0]
    y = centre(plot.locator("path.ytick").nth(1))[1]
    start = centre(plot.locator(".diamond"))
    grab(page, plot.locator(".diamond"), x - start[0], y - start[1])
    assert list(betas(page, texas).values()) == pytest.approx([1, 1, 2, 0.5, 1, 1], rel=0.03)
    assert centre(plot.locator(".diamond")) == pytest.approx((x, y), abs=3)


def test_the_overall_diamond_keeps_the_ratios_between_strata(visit, texas):
    page = visit("sensitivity")
    page.get_by_role("button", name="Expert's best guess").first.click()
    settle(page)
    grab(page, page.locator(".diamond").first, -120, -150)
    framed(page)
    now = list(betas(page, texas).values())
    assert now[3] > 4.5
    assert (now[2] / now[0], now[3] / now[1]) == pytest.approx((1.7 / 1.2, 3 / 2), rel=0.01)
    assert shown(page) == in_python(page, texas)
    page.mouse.up()
    settle(page)
    assert list(betas(page, texas).values()) == now


def test_keyboard_and_typed_values(visit, texas):
    page = visit("sensitivity")
    page.locator("input.live-beta").first.focus()
    for key in ("ArrowRight", "ArrowRight", "Tab", "Control+a"):
        page.keyboard.press(key)
    assert betas(page, texas)["1.5-4", "vaccinated"] > 1
    page.keyboard.type("12,345678\n")
    settle(page)
    assert betas(page, texas)["1.5-4", "vaccinated"] == 12.345678
    assert shown(page) == in_python(page, texas)

    page.keyboard.press("Control+a")
    page.keyboard.type("0\n")
    expect(page.locator(".explorer .problem")).to_contain_text("must be a number from")
    assert betas(page, texas)["1.5-4", "vaccinated"] == 12.345678

    page.locator(".diamond").first.press("Shift+ArrowUp")
    settle(page)
    assert betas(page, texas)["10-18", "unvaccinated"] > 1.1
    assert shown(page) == in_python(page, texas)


@pytest.mark.parametrize("handle", ["input.live-beta", ".diamond"])
def test_touch(visit, texas, handle):
    page = visit("sensitivity", has_touch=True)
    touch = page.context.new_cdp_session(page)
    x, y = centre(page.locator(handle).first)
    for kind, offset in (("touchStart", 0), ("touchMove", 25), ("touchMove", 50)):
        touch.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x + offset, "y": y}]}
        )
    framed(page)
    expect(page.locator(".answer")).to_contain_text("At this β")
    assert shown(page) == in_python(page, texas)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    settle(page)
    assert betas(page, texas)["1.5-4", "vaccinated"] > 1.5


def test_presets_ranges_and_the_tipping_point(visit):
    page = visit("sensitivity")
    page.get_by_role("button", name="Expert's best guess").first.click()
    expect(page.locator(".answer")).to_contain_text("74.1% (95% CI 38.1% to 89.1%)")
    expect(page.locator(".tipping").first).to_contain_text("The lower limit stays above 0% unless")
    page.get_by_role("button", name="Testing was random").first.click()
    expect(page.locator(".answer")).to_contain_text("79.8%")

    page.get_by_role("button", name="Ranges and options").click()
    edit_cell(page, "40")
    expect(page.locator("input.live-beta").first).to_have_attribute(
        "title", "From 0.2 to 40, on a log scale"
    )


def test_an_uploaded_table_with_zeros_and_markup(visit):
    label = "<img src=x onerror=alert(1)> ![](http://127.0.0.1:9/x) **b**"
    table = counts(
        ((1000, 60, 30, 12), (1000, 150, 15, 10)),
        ((500, 0, 0, 0), (400, 30, 10, 4)),
        ((500, 40, 0, 0), (400, 30, 10, 4)),
    ).replace("s0", label)
    page = visit("sensitivity")
    upload(page, table.to_csv(index=False))
    expect(page.locator("table.live-ve td").first).to_have_attribute("title", label)
    grab(page, page.locator("input.live-beta").first, 80)
    framed(page)
    expect(page.locator(".controls .caution")).to_contain_text("nearest feasible β")
    expected = in_python(page, table)
    expected[2] = ["no estimate", "", ""]
    assert shown(page) == expected
    page.mouse.up()
    go_to(page, "Estimate")
    expect(page.locator("table.results td").first).to_have_text(label)
    assert page.locator('[data-testid="stMain"] img').count() == 0


def test_a_pooled_overall_is_the_sentence_of_the_report(visit):
    page = visit()
    choose(page, "Overall method", "Pooled")
    go_to(page, "Sensitivity")
    section = SensitivitySection(changed(new_analysis(), overall="pooled"))
    expect(page.locator(".answer")).to_have_text(section.headline)
    expect(page.locator("input.live-beta")).to_have_count(2)


def test_a_second_slider_straight_after_the_first_never_shows_a_wrong_number(visit, texas):
    page = visit("sensitivity")
    sliders = page.locator("input.live-beta")
    sliders.nth(3).hover()  # Its frames come now, and the first slider then outdates them.
    page.wait_for_function("() => [...vecoreLive.stores.values()].some((x) => x.batches.length)")
    grab(page, sliders.nth(1), 50)
    page.mouse.up()
    grab(page, sliders.nth(3), -40)
    page.evaluate(
        """() => {
          window.seen = new Set();
          const look = () => seen.add(document.querySelector('.answer').textContent);
          look();
          new MutationObserver(() => requestAnimationFrame(look))
            .observe(document.querySelector('.explorer'), { subtree: true, childList: true });
        }"""
    )
    framed(page)
    page.wait_for_timeout(300)
    right = "overall VE is {} (95% CI {} to {})".format(*in_python(page, texas)[-1])
    seen = page.evaluate("[...seen]")
    assert right in seen[-1]
    assert shown(page) == in_python(page, texas)
    assert all(right in each or "%" not in each for each in seen)


def test_many_sparse_strata_have_a_slider_a_group_and_a_live_mover_interval(visit):
    page = visit("sensitivity")
    upload(page, TEN_STRATA.to_csv(index=False))
    expect(page.locator("input.live-beta")).to_have_count(2)
    grab(page, page.locator("input.live-beta").first, 40)
    framed(page)
    assert shown(page) == in_python(page, TEN_STRATA)
    page.mouse.up()
    settle(page)
    page.get_by_text("Each of the 10 strata").click()
    expect(page.locator("input.live-beta")).to_have_count(22)


def test_a_value_typed_into_a_fresh_page_is_not_lost(visit, texas):
    page = visit("sensitivity")
    for value in "234":
        page.locator(".typed-beta").first.fill(value)
        page.keyboard.press("Enter")
        settle(page)
        assert betas(page, texas)["1.5-4", "vaccinated"] == int(value)
        assert shown(page) == in_python(page, texas)


def test_a_drag_straight_after_a_preset_has_the_presets_rows(visit, texas):
    page = visit("sensitivity")
    page.get_by_role("button", name="Expert's best guess").first.click()
    grab(page, page.locator("input.live-beta").first, 30)
    expect(page.locator(".typed-beta").last).to_have_value("3")
    framed(page)
    assert shown(page) == in_python(page, texas)


def test_the_strata_are_drawn_on_scrolling_and_not_sent_again_for_a_new_beta(visit):
    page = visit("sensitivity", viewport={"width": 1366, "height": 600})
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    sizes = []
    page.on("websocket", lambda x: x.on("framereceived", lambda frame: sizes.append(len(frame))))
    page.reload()
    settle(page)
    page.locator(".gallery .view").first.scroll_into_view_if_needed()
    expect(page.locator(".gallery .js-plotly-plot").first).to_be_visible()
    settle(page)
    strata, _ = max(sizes), sizes.clear()
    diamond = page.locator(".gallery .diamond").first
    before = diamond.evaluate("(x) => x.style.left")
    page.locator(".typed-beta").first.fill("2")
    page.keyboard.press("Enter")
    settle(page)
    assert 0 < max(sizes) < strata / 2
    assert diamond.evaluate("(x) => x.style.left") != before

    rows = "a,vaccinated,900,60,20,2\na,unvaccinated,900,150,30,12"
    upload(page, f"stratum,group,people,cases,tested,positive\n{rows}")
    page.locator(".gallery .view").first.scroll_into_view_if_needed()
    expect(page.locator(".gallery .gtitle").first).to_have_text("VE (%), a")


def test_a_wait_is_shown_and_hides_the_old_answer(visit):
    page, is_full = visit("", viewport={"width": 1366, "height": 768}), False

    def relay(browser):
        def pass_on(message):  # A full server has begun the run, and gets no further.
            sent = ForwardMsg.FromString(message)
            begins = sent.HasField("new_session") or sent.session_status_changed.script_is_running
            if begins or not is_full:
                browser.send(message)

        browser.connect_to_server().on_message(pass_on)

    page.route_web_socket("**/stream", relay)
    page.reload()
    expect(page.locator('[data-test-script-state="notRunning"] .js-plotly-plot')).to_be_visible()
    state = """() => [
      getComputedStyle(document.querySelector('[data-testid="stApp"]'), '::after').content,
      getComputedStyle(document.querySelector('.answer')).filter,
    ]"""
    assert page.evaluate(state) == ["none", "none"]
    is_full = True
    page.get_by_text("All methods side by side").click()
    page.wait_for_function(f"({state})()[1] !== 'none'")
    assert "orking" in page.evaluate(state)[0]
