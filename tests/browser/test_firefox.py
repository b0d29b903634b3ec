"""A drag and a reload in Firefox, over WebDriver BiDi, since Playwright needs a patched one."""

import json
import os
import re
import shutil
import subprocess
import time
from itertools import count

import pytest
from websockets.sync.client import connect


class Firefox:
    def __init__(self, socket):
        self.socket, self.ids = socket, count()
        self.call("session.new", capabilities={})
        self.tab = self.call("browsingContext.getTree")["contexts"][0]["context"]

    def call(self, method, **params):
        self.socket.send(
            json.dumps({"id": (own := next(self.ids)), "method": method, "params": params})
        )
        while (reply := json.loads(self.socket.recv(60))).get("id") != own:
            pass
        assert reply["type"] == "success", reply
        return reply["result"]

    def in_tab(self, method, **params):
        return self.call(method, context=self.tab, **params)

    def wait_for(self, expression):
        """The expression's value, once it has a true one."""
        script = {"expression": expression, "target": {"context": self.tab}, "awaitPromise": False}
        for _ in range(400):
            if value := self.call("script.evaluate", **script).get("result", {}).get("value"):
                return value
            time.sleep(0.15)
        pytest.fail(f"Never true: {expression}")

    def mouse(self, *actions):
        self.in_tab(
            "input.performActions", actions=[{"type": "pointer", "id": "m", "actions": actions}]
        )


@pytest.fixture
def firefox(tmp_path):
    if not (path := shutil.which("firefox-esr") or shutil.which("firefox")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Firefox was not found.")
    command = [path, "--headless", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            listening = next(x[0] for line in process.stderr if (x := re.search(r"ws://\S+", line)))
            with connect(f"{listening}/session", proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()


def test_a_drag_shows_at_once_and_outlasts_a_reload(firefox, address):
    answer = "document.querySelector('.answer')?.textContent"
    is_calm = """!document.querySelector('.moving, .restoring')
      && !!document.querySelector('[data-test-script-state="notRunning"] .js-plotly-plot')"""
    firefox.in_tab("browsingContext.setViewport", viewport={"width": 1366, "height": 768})
    firefox.in_tab("browsingContext.navigate", url=f"{address}/sensitivity")
    firefox.wait_for(f"{is_calm} && {answer}.includes('79.8%')")
    slider = "document.querySelector('input.live-beta').getBoundingClientRect()"
    box = json.loads(firefox.wait_for(f"JSON.stringify({slider})"))
    x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
    firefox.mouse(
        {"type": "pointerMove", "x": x, "y": y},
        {"type": "pointerDown", "button": 0},
        {"type": "pointerMove", "x": x - 30, "y": y},
    )
    held = firefox.wait_for(f"!/79.8%|…/.test({answer}) && {answer}.match(/[\\d.]+%/)[0]")
    firefox.mouse({"type": "pointerUp", "button": 0})
    firefox.wait_for(f"{is_calm} && !!sessionStorage.getItem('vecore copy')")
    firefox.wait_for("!vecoreAutosave.steps && vecoreAutosave.written === vecoreAutosave.data.copy")
    firefox.in_tab("browsingContext.reload", wait="complete")
    assert held in firefox.wait_for(f"{is_calm} && !{answer}.includes('79.8%') && {answer}")
