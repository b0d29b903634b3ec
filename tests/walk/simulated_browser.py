"""A browser without a window. Like a real one, and unlike AppTest, it forgets a widget that leaves
the page, starts a new one at its default, and sends every widget's value with each request.
"""

import json
import time
import urllib.request
from contextlib import ExitStack
from http.cookiejar import CookieJar

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

from tests.walk.screen import CHOOSERS, FIELDS, FINISHED, FOLDS, Screen


def _state(control, value):
    state, kind = WidgetState(id=control.id), control.kind
    if kind in ("multiselect", "button_group", "date_input"):
        state.string_array_value.data[:] = value
    elif kind in ("checkbox", *FOLDS):
        state.bool_value = value
    elif value is not None:
        setattr(state, "double_value" if kind == "number_input" else "string_value", value)
    return state


def _pushed(control):
    """The value that the server has set."""
    proto = control.proto
    if control.kind in ("multiselect", "button_group"):
        return list(proto.raw_values)
    name = "raw_value" if control.kind in CHOOSERS else "value"
    return _optional(proto, name)


def _default(control):
    default = _optional(control.proto, "default")
    if control.kind in ("multiselect", "button_group"):
        return [control.options[each] for each in default]
    return control.options[default] if control.kind in CHOOSERS and default is not None else default


def _optional(proto, name):
    is_unset = proto.DESCRIPTOR.fields_by_name[name].has_presence and not proto.HasField(name)
    return None if is_unset else getattr(proto, name)


class SimulatedBrowser:
    can_reload = False

    def __init__(self, address):
        self.address, self.screen, self.page, self.states = address, Screen(), "", {}
        self.cookies = CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(self.cookies)
        self.http = urllib.request.build_opener(*handlers)
        self.http.open(f"{address}/_stcore/health").close()
        stream = address.replace("http", "ws") + "/_stcore/stream"
        self.opened = ExitStack()
        self.socket = self.opened.enter_context(
            connect(stream, subprotocols=["streamlit"], max_size=None, proxy=None)
        )
        self._run()

    def close(self):
        self.opened.close()

    def _ask(self, request, is_answer):
        self.socket.send(request.SerializeToString())
        while not is_answer(message := self.screen.take(self.socket.recv(timeout=180))):
            pass
        return message

    def _run(self, *triggers):
        request = BackMsg()
        request.rerun_script.page_name = self.page
        request.rerun_script.widget_states.widgets.extend([*self.states.values(), *triggers])
        self._ask(request, self._has_finished)
        controls = self.screen.controls()
        present = {each.id for each in controls}
        self.states = {id: state for id, state in self.states.items() if id in present}
        for each in controls:
            if each.kind in (*CHOOSERS, *FIELDS):
                if each.proto.set_value or each.id not in self.states:
                    value = _pushed(each) if each.proto.set_value else _default(each)
                    self.states[each.id] = _state(each, value)
            elif each.kind in FOLDS:
                is_open = each.proto.open if each.kind == "popover" else each.proto.expanded
                self.states[each.id] = _state(each, is_open)

    def _has_finished(self, message):
        if message.HasField("navigation"):  # A button may have opened another page.
            pages = message.navigation.app_pages
            shown = (x for x in pages if x.page_script_hash == message.navigation.page_script_hash)
            self.page = next(shown).url_pathname
        return (
            message.WhichOneof("type") == "script_finished" and message.script_finished in FINISHED
        )

    def value(self, control):
        state = self.states[control.id]
        value = state.WhichOneof("value") and getattr(state, state.WhichOneof("value"))
        return list(value.data) if hasattr(value, "data") else value

    def go_to(self, page):
        self.page = page
        self._run()

    def set(self, control, value):
        self.states[control.id] = _state(control, value)
        self._run()

    def click(self, control):
        stale = dict(self.states)
        self._run(WidgetState(id=control.id, trigger_value=True))
        if control.label.startswith(("Undo", "Redo")):
            # A quick second click sends what the widgets held before the answer to the first came.
            self.states = stale
            self._run()

    def slide(self, control, value):
        change = {"id": time.time_ns() // 1000, "name": control.slider["name"], "values": [value]}
        self.states[control.id] = WidgetState(
            id=control.id, json_value=json.dumps({"changes": [change]})
        )
        self._run()

    def edit(self, control, column, value):
        """A cell in a grid's first row."""
        empty = '{"edited_rows": {"0": {}}, "added_rows": [], "deleted_rows": []}'
        edits = json.loads(
            self.states[control.id].string_value if control.id in self.states else empty
        )
        edits["edited_rows"]["0"][column] = value
        self.set(control, json.dumps(edits))

    def upload(self, control, name, content):
        request = BackMsg()
        asked = request.file_urls_request
        asked.request_id, asked.session_id = "upload", self.screen.session
        asked.file_names.append(name)
        answer = self._ask(request, lambda message: message.HasField("file_urls_response"))
        (urls,) = answer.file_urls_response.file_urls
        head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        headers = {
            "Content-Type": "multipart/form-data; boundary=cut",
            "X-Xsrftoken": next(each.value for each in self.cookies if "xsrf" in each.name),
        }
        body = head.encode() + content + b"\r\n--cut--\r\n"
        put = urllib.request.Request(self.address + urls.upload_url, body, headers, method="PUT")
        self.http.open(put).close()
        state = self.states[control.id] = WidgetState(id=control.id)
        state.file_uploader_state_value.uploaded_file_info.add(
            name=name, size=len(content), file_id=urls.file_id, file_urls=urls
        )
        self._run()

    def download(self, control):
        request = BackMsg()
        asked = request.backend_operation_request
        asked.request_id, asked.session_id = "download", self.screen.session
        asked.deferred_file.file_id = control.proto.deferred_file_id
        answer = self._ask(request, lambda message: message.HasField("backend_operation_response"))
        with self.http.open(
            self.address + answer.backend_operation_response.deferred_file.url
        ) as file:
            return file.read()
