"""A real server and a real browser, for the tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import TimeoutError

VECORE = [sys.executable, "-m", "vecore", "--no-browser", "--port"]
HOW_TO_GET_CHROMIUM = (
    "Chromium was not found. Install it (Debian and Ubuntu: apt-get install chromium), "
    "or set VECORE_CHROMIUM to the path of Chromium or Chrome."
)


def find_chromium():
    names = [os.environ.get("VECORE_CHROMIUM"), "chromium-headless-shell"]  # That one is quicker.
    names += ["chromium", "chromium-browser", "google-chrome"]
    return next((path for name in names if name and (path := shutil.which(name))), None)


@contextmanager
def serving(command=VECORE, port=0, **options):
    """Run `command`, which ends in its port flag, on a free port. Gives its address and process."""
    if not port:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    process = subprocess.Popen([*command, str(port)], **{"stdout": subprocess.DEVNULL} | options)
    try:
        for _ in range(600):
            assert process.poll() is None, "the server stopped"
            try:
                direct.open(f"{address}/_stcore/health", timeout=2).close()
                break
            except OSError:
                time.sleep(0.1)
        yield address, process
    finally:
        process.terminate()
        process.wait(30)


def launch(playwright):
    # Without a graphics card, Chromium would imitate one, at several times the cost.
    return playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-gpu"])


def new_page(context):
    """One on which `settle` works."""
    page = context.new_page()
    page.add_init_script(path=Path(__file__).with_name("settle.js"))
    page.set_default_timeout(20_000)
    return page


def settle(page):
    """Wait until the server has answered, every plot is drawn and the work's copy is written."""
    page.wait_for_function("() => hasSettled()", timeout=90_000)


def upload(page, content, name="mine.csv"):
    content = content.encode() if isinstance(content, str) else content
    with page.expect_response(lambda response: "upload_file" in response.url):
        page.locator('[data-testid="stSidebar"] input[type=file]').first.set_input_files(
            {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        )
    settle(page)


def choose(page, label, option):
    (box := page.get_by_role("combobox", name=label).first).scroll_into_view_if_needed()
    page.evaluate("new Promise(requestAnimationFrame)")  # The scroll would close an open list.
    box.click()
    page.get_by_role("option", name=option, exact=True).click()
    settle(page)


def enter(page, label, value):
    field = page.get_by_label(label, exact=True).and_(page.locator("input, textarea"))
    field.fill(str(value))
    field.blur()
    settle(page)


def press(page, text):
    """A button, a pill or a radio button's label."""
    name = re.compile(rf"^\s*{re.escape(text)}\s*$")
    page.locator("button, label").filter(has_text=name, visible=True).first.click()
    settle(page)


def go_to(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    settle(page)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def edit_cell(within, value):
    """The top right cell of a grid, which is a canvas."""
    page = getattr(within, "page", within)
    grid = within.locator('[data-testid="stDataFrame"] .dvn-scroller')
    grid.wait_for()
    position = {"x": grid.bounding_box()["width"] - 40, "y": 50}
    for _ in range(6):  # Clicks focus the grid, then select the cell, then open it.
        grid.click(position=position, delay=50)
        with suppress(TimeoutError):
            page.locator(".gdg-input").wait_for(timeout=400)
            break
    page.locator(".gdg-input").fill(value)
    asked = page.evaluate("requests")
    page.keyboard.press("Enter")
    with suppress(
        TimeoutError
    ):  # The grid sends its edits after a pause, and only if they are new.
        page.wait_for_function("(asked) => requests > asked", arg=asked, timeout=3000)
    settle(page)


def download(page, button):
    with page.expect_download() as started:
        button.first.click()
    return started.value.path().read_bytes()


def grab(page, locator, right, down=0):
    """Press and move, and keep the button down."""
    locator.scroll_into_view_if_needed()
    x, y = centre(locator)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y + down, steps=4)


def framed(page):
    """Wait until the page shows a frame for the slider that is held."""
    page.wait_for_function(
        "() => vecoreLive.shown && vecoreLive.shown.store.covering(vecoreLive.shown.values)"
    )
