"""What a browser shows, built from the messages that Streamlit's server sends it."""

import html
import json
import re
from typing import NamedTuple

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

FINISHED = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
CHOOSERS = "selectbox", "radio", "multiselect", "button_group"
FIELDS = "number_input", "text_input", "text_area", "date_input", "checkbox"
FOLDS = "expandable", "popover"


class Control(NamedTuple):
    kind: str
    label: str
    proto: object
    path: tuple
    options: tuple = ()  # As they are shown.
    slider: dict | None = None  # For a live slider: its name, steps and value.

    @property
    def id(self):
        return self.proto.id

    def __repr__(self):
        return f"{self.kind} {self.label!r}"


class Screen:
    def __init__(self):
        self.nodes = {}  # Path → (kind, proto, the run that drew it).
        self.run, self.session, self.cached = 0, "", {}

    def take(self, raw):
        """Gives the message. Streamlit's page clears what a finished run has not drawn again."""
        message = ForwardMsg.FromString(raw)
        path = tuple(message.metadata.delta_path)
        if message.ref_hash:
            message = self.cached[message.ref_hash]
        elif message.metadata.cacheable:
            self.cached[message.hash] = message
        if message.HasField("new_session"):
            self.run, self.session = self.run + 1, message.new_session.initialize.session_id
        elif message.HasField("delta") and message.delta.WhichOneof("type") != "new_transient":
            delta = message.delta
            node = delta.add_block if delta.HasField("add_block") else delta.new_element
            kind = node.WhichOneof("type")
            self.nodes[path] = kind, kind and getattr(node, kind), self.run
        elif message.WhichOneof("type") == "script_finished" and not message.script_finished:
            self.nodes = {path: x for path, x in self.nodes.items() if x[2] == self.run}
        return message

    def of_kind(self, *kinds):
        return [(path, x[1]) for path, x in sorted(self.nodes.items()) if x[0] in kinds]

    def components(self, name):
        found = self.of_kind("bidi_component")
        return [
            (x, y, json.loads(y.json)) for x, y in found if y.component_name == f"vecore_{name}"
        ]

    def controls(self):
        found = []
        for path, (kind, proto, _) in sorted(self.nodes.items()):
            if kind == "tab_container":
                tabs = (x.label for at, x in self.of_kind("tab") if at[:-1] == path)
                found.append(Control("tabs", "", proto, path, tuple(tabs)))
            elif kind in (*CHOOSERS, *FIELDS, "button", "file_uploader", "download_button"):
                options = (getattr(x, "content", x) for x in getattr(proto, "options", ()))
                if not proto.disabled:
                    found.append(Control(kind, proto.label, proto, path, tuple(options)))
            elif (kind in FOLDS or kind == "dataframe") and proto.id:
                found.append(Control(kind, getattr(proto, "label", ""), proto, path))
        for path, proto, data in self.components("slider_panel"):
            found += [Control("slider", x["label"], proto, path, slider=x) for x in data["sliders"]]
        for path, proto, data in self.components("explorer"):
            for side, group in enumerate(data["together"]):
                slider = {"name": f"all {side}", "steps": data["steps"][group["steps"]]}
                label = f"β, {data['groups'][side]}"
                found.append(Control("slider", label, proto, path, slider=slider | {"side": side}))
        return found

    def folds_around(self, control):
        around = (self.nodes.get(control.path[:length]) for length in range(1, len(control.path)))
        return [(x[0], x[1].label) for x in around if x and x[0] in FOLDS]

    def texts(self, style):
        bodies = (x.body for _, x in self.of_kind("html") if f'class="{style}"' in x.body)
        paragraphs = (x for body in bodies for x in re.findall("<p[^>]*>(.*?)</p>", body, re.S))
        return [html.unescape(each) for each in paragraphs]

    def answers(self):
        return self.texts("answer") + [x["sentence"] for *_, x in self.components("explorer")]

    def crashes(self):
        return [each.message for _, each in self.of_kind("exception")]

    def browser_copy(self):
        ((*_, data),) = self.components("autosave")
        return data["copy"] and json.loads(data["copy"])
