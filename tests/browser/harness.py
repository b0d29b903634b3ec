"""A real server and a real browser, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager

VECORE = [sys.executable, "-m", "vecore", "--no-browser", "--port"]
HOW_TO_GET_CHROMIUM = (
    "Chromium was not found. Install it (Debian and Ubuntu: apt-get install chromium), "
    "or set VECORE_CHROMIUM to the path of Chromium or Chrome."
)


def find_chromium():
    names = os.environ.get("VECORE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"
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


def settle(page):
    """Wait until the server has answered and every plot is drawn."""
    page.wait_for_function(
        """() => {
          const busy = !document.querySelector('[data-test-script-state="notRunning"] h1')
            || document.querySelector('.moving, .restoring, [data-testid="stSkeleton"]')
            || window.vecoreDrawing?.busy || window.vecoreDrawing?.waiting.size;
          if (busy || !window.calmSince) window.calmSince = performance.now();
          if (performance.now() - window.calmSince < 400) return false;
          window.calmSince = null;
          return true;
        }""",
        timeout=90_000,
    )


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


def go_to(page, name):
    page.get_by_role("link", name=name, exact=True).click()
    settle(page)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def edit_top_right_cell(page, value):
    """In the one editable grid on the page, which is a canvas."""
    grid = page.locator('[data-testid="stDataFrame"] .dvn-scroller')
    position = {"x": grid.bounding_box()["width"] - 40, "y": 50}
    for _ in range(4):  # Clicks focus the grid, then select the cell, then open it.
        grid.click(position=position, delay=100)
        page.wait_for_timeout(500)
        if page.locator(".gdg-input").count():
            break
    page.locator(".gdg-input").fill(value)
    page.keyboard.press("Enter")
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
