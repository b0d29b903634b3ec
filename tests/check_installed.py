"""Try an installed `vecore` command from an empty folder: python -m tests.check_installed PATH"""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import launch, serving

# The page's address, and what its answer holds.
ANSWERS = {
    "": "79.8%",
    "adjusted": "63.3%",
    "sensitivity": "79.8%",
    "bayesian": "Given the prior",
    "elicitation": "β is 2",
    "screening": "95.1%",
    "over_time": "56.3%",
    "people": "5,000",
    "paper": "63.3%",
    "pooled": "pooled",
    "indirect": "%",
    "plan": "You need",
    "learn": "60.0%",
    "report": "changed nothing",
}


def check(command, folder):
    Path(folder, "mine.csv").write_text("group,people,cases\nvaccine,100,5\nplacebo,100,20\n")
    printed = subprocess.check_output([command, "estimate", "mine.csv"], cwd=folder, text=True)
    assert "75.0%" in printed, printed

    subprocess.check_call([command, "report", "mine.csv", "-o", "mine.html"], cwd=folder)
    assert "75.0%" in Path(folder, "mine.html").read_text(encoding="utf-8")

    server = serving([command, "--no-browser", "--port"], cwd=folder)
    with server as (address, _), sync_playwright() as playwright:
        check_pages(launch(playwright).new_page(), address)


def check_pages(page, address):
    for path, answer in ANSWERS.items():
        page.goto(f"{address}/{path}")
        expect(page.locator(".answer").first).to_contain_text(answer, timeout=90_000)
        if path not in ("report", "people", "paper"):
            expect(page.locator(".js-plotly-plot").first).to_be_visible(timeout=60_000)
        # Streamlit's own navigation is off only if our settings were found.
        expect(page.get_by_test_id("stSidebarNav")).to_have_count(0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        check(sys.argv[1], empty)
    print("The installed wheel works.")
