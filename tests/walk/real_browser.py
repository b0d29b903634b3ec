"""The walk's actions in Chromium."""

import re

from tests.browser.harness import download, edit_cell, new_page, settle
from tests.walk.screen import FOLDS, Screen


def _as_shown(label):
    return re.compile(rf"^\s*{re.escape(' '.join(label.replace('`', '').split()))}\s*$")


class RealBrowser:
    can_reload = True

    def __init__(self, browser, address):
        self.address, self.screen = address, Screen()
        self.tab = new_page(browser.new_context(viewport={"width": 1500, "height": 2600}))
        self.tab.on("websocket", lambda socket: socket.on("framereceived", self.screen.take))
        self.tab.goto(address)
        settle(self.tab)

    def close(self):
        self.tab.context.close()

    @property
    def page(self):
        return self.tab.url.removeprefix(self.address).strip("/").partition("?")[0]

    def reload(self):
        self.tab.reload()
        settle(self.tab)

    def go_to(self, page):
        self._close_popovers()
        self.tab.locator(f'.st-key-navigation a[href="{page}"]').click()
        settle(self.tab)

    def _close_popovers(self):
        if self.tab.get_by_test_id("stPopoverBody").count():
            self.tab.locator(".brand").click()
            settle(self.tab)

    def _reach(self, control):
        """Opens what the control lies in."""
        folds = self.screen.folds_around(control)
        if all(kind != "popover" for kind, _ in folds):
            self._close_popovers()
        for kind, label in folds:
            self._fold(kind, label, True)

    def _fold(self, kind, label, is_open):
        if kind == "popover":
            handle = self.tab.get_by_test_id("stPopoverButton").filter(has_text=label).first
            is_now = handle.get_attribute("aria-expanded") == "true"
        else:
            handle = self.tab.locator("summary").filter(has_text=label).first
            is_now = handle.evaluate("summary => summary.parentElement.open")
        if is_now != is_open:
            self._close_popovers()
            if is_open or kind != "popover":
                handle.click()
                settle(self.tab)

    def _widget(self, control):
        self._reach(control)
        key = control.id.split("-", 2)[2]
        if key == "None":
            return self.tab.get_by_test_id("stElementContainer").filter(
                has_text=_as_shown(control.label)
            )
        return self.tab.locator(f".st-key-{re.sub(r'[^a-zA-Z0-9_-]', '-', key.strip())}")

    def value(self, control):
        widget = self._widget(control)
        if control.kind == "checkbox":
            return widget.locator("input").is_checked()
        return float(widget.locator("input").input_value())

    def set(self, control, value):
        if control.kind in FOLDS:
            self._reach(control)
            return self._fold(control.kind, control.label, value)
        if control.kind == "tabs":
            self._reach(control)
            self.tab.get_by_role("tab", name=value, exact=True).click()
        elif control.kind == "checkbox":
            self._widget(control).locator("label").first.click()
        elif control.kind == "radio":
            self._widget(control).locator("label").filter(has_text=_as_shown(value)).click()
        elif control.kind == "button_group":
            name = _as_shown(value[-1])
            self._widget(control).locator("button").filter(has_text=name).first.click()
        elif control.kind in ("selectbox", "multiselect"):
            self._widget(control).get_by_role("combobox").click()
            name = value if control.kind == "selectbox" else value[-1]
            option = self.tab.get_by_role("option", name=name, exact=True)
            option.first.click() if option.count() or control.kind == "selectbox" else None
            self.tab.keyboard.press("Escape") if self.tab.get_by_role("listbox").count() else None
        else:
            field = self._widget(control).locator("input, textarea").first
            field.fill(f"{value:g}" if isinstance(value, float) else str(value))
            field.blur()
        settle(self.tab)

    def click(self, control):
        self._widget(control).locator("button:visible").first.click()
        settle(self.tab)

    def slide(self, control, value):
        box = self._widget(control)
        if "side" in control.slider:
            field = box.locator("input.typed-beta").nth(control.slider["side"])
        else:
            field = box.locator(f'input.typed[aria-label^="{control.label}"]').first
        field.fill(f"{value:.12g}")
        field.blur()
        settle(self.tab)

    def edit(self, control, column, value):
        edit_cell(self._widget(control), str(value))

    def upload(self, control, name, content):
        with self.tab.expect_response(
            lambda response: "upload_file" in response.url and response.request.method == "PUT"
        ):
            file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
            self._widget(control).locator("input[type=file]").set_input_files(file)
        settle(self.tab)

    def download(self, control):
        return download(self.tab, self._widget(control).locator("button:visible"))
