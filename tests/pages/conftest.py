import html
import re

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

from vecore.analyses.history import History
from vecore.analyses.work import Work
from vecore.base.paths import APP_FOLDER


class App:
    """The dashboard without a browser. Any exception in a page fails the test."""

    def __init__(self):
        self.test = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=60)
        # It would search all installed packages for components, which takes longer than a page.
        self.test._bidi_component_manager = BidiComponentManager()

    def run(self, page=None, analysis=None, **state):
        if analysis:
            self.test.session_state["history"] = History(Work(analysis))
        for key, value in state.items():
            self.test.session_state[key] = value
        if page:
            self.test.switch_page(page)
        with patch_config_options({"client.showErrorDetails": "full"}):
            self.test.run()
        for error in self.test.exception:
            raise AssertionError(f"{error.message} {error.stack_trace[-3:]}")
        return self

    def _widget(self, kind, label):
        return next(each for each in getattr(self.test, kind) if each.label == label)

    def labels(self, kind):
        return [each.label for each in getattr(self.test, kind)]

    def set(self, kind, label, value):
        self._widget(kind, label).set_value(value)
        return self.run()

    def slide(self, record, **fields):
        """What a live slider does on release. The browser tests drag the sliders themselves."""
        return self.run(analysis=self.analysis.choosing(record, **fields))

    def click(self, label):
        self._widget("button", label).click()
        return self.run()

    def mark(self, start):
        """The answer that starts so, in the open question about a file."""
        options = [each.strip("`") for each in self._widget("radio", "Answer").options]
        return self.set("radio", "Answer", [x.startswith(start) for x in options].index(True))

    def answer(self, *starts):
        """Each question in turn, and then the table is used."""
        for start in starts[:-1]:
            self.mark(start).click("Next")
        return self.mark(starts[-1]).click("Use this table")

    def upload(self, content, name="mine.csv"):
        content = content.encode() if isinstance(content, str) else content
        self.test.sidebar.file_uploader[0].set_value((name, content, "text/csv"))
        return self.run()

    @property
    def analysis(self):
        return self.test.session_state["history"].work.analysis

    @property
    def browser_copy(self):
        return self.test.session_state["link to the browser"].copy

    @property
    def text(self):
        bodies = " ".join(each.proto.body for each in self.test.get("html"))
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", bodies)).split())


@pytest.fixture
def app():
    return App().run()
