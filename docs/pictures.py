"""Makes the docs' pictures from the running product: python -m docs.pictures"""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.harness import (
    centre,
    find_chromium,
    framed,
    go_to,
    new_page,
    serving,
    settle,
    upload,
)
from tests.browser.test_room import PHONE, finish, join, press, type_answer
from vecore.base.paths import SAMPLE_FOLDER

FOLDER = Path(__file__).parent
SCREEN = {"width": 1366, "height": 768}


def picture(page: Page, width: int = 1000) -> Image.Image:
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return shot.resize((width, shot.height * width // shot.width), Image.Resampling.LANCZOS)


def save(shot: Image.Image, name: str) -> None:
    shot.quantize(dither=Image.Dither.NONE).save(FOLDER / name, optimize=True)


def opened(browser: Browser, address: str) -> Page:
    page = new_page(browser.new_context(viewport=SCREEN))
    page.goto(address)
    page.wait_for_selector(".js-plotly-plot")
    settle(page)
    return page


def drag(page: Page) -> None:
    x, y = centre(page.locator(".diamond").first)
    page.mouse.move(x, y)
    page.mouse.down()
    frames, path = [], [(-8 * step, -5 * step) for step in range(1, 13)]
    for right, down in path:
        page.mouse.move(x + right, y + down)
        framed(page)
        page.wait_for_timeout(100)
        frames.append(picture(page))
    palette = frames[0].quantize(128)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    there_and_back = [*rest, *rest[-2::-1]]
    first.save(
        FOLDER / "drag.gif", save_all=True, append_images=there_and_back, duration=140, loop=0
    )


def room(browser: Browser, page: Page) -> None:
    press(page, "Open a room")
    link = page.locator(".room-link a").inner_text()
    for name, answered in (("Expert A", 4), ("Expert B", 4), ("Expert C", 2)):
        phone = new_page(browser.new_context(**PHONE))
        phone.goto(link)
        join(phone, name)
        for _ in range(answered):
            type_answer(phone, 1, 4, 1.7)
            press(phone, "Next")
        if answered == 4:
            finish(phone)
    type_answer(phone, 1, 4, 1.7)
    page.get_by_text("3 of 4").wait_for()
    page.mouse.move(0, 0)
    both = Image.new("RGB", (1320, 562), "#868c94")
    both.paste(picture(page), (0, 0))
    both.paste(picture(phone, 304), (1016, 0))
    save(both, "room.png")


def worked_study(page: Page) -> None:
    """The steps of worked_study.md."""

    def keep(name: str) -> None:
        page.mouse.move(0, 0)
        page.wait_for_timeout(500)
        save(picture(page), f"study_{name}.png")

    upload(page, (SAMPLE_FOLDER / "simulated_test_negative.csv").read_bytes(), "export.csv")
    page.get_by_text("Test-negative: ill people").click()
    settle(page)
    keep("question")
    while (accept := page.get_by_role("button", name="Use this table")).count():
        following = page.get_by_role("button", name="Next", exact=True)
        (accept if accept.is_enabled() else following).click()
        settle(page)
    for name in ("People", "Adjusted", "Sensitivity", "Paper"):
        go_to(page, name)
        keep(name.lower())
        print(name, page.locator(".answer").first.inner_text())


def main() -> None:
    with serving() as (address, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        drag(opened(browser, f"{address}/sensitivity"))
        worked_study(opened(browser, f"{address}/people"))
        save(picture(opened(browser, f"{address}/learn?lesson=2")), "lesson.png")
        room(browser, opened(browser, f"{address}/elicitation"))


if __name__ == "__main__":
    main()
