"""A user without a browser: it speaks Streamlit's own protocol, so that 30 fit on one machine."""

import json
from collections.abc import Sequence
from time import perf_counter

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from vecore.display.slider_steps import log_steps

_FINISHED = ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY


def connection(address: str) -> connect:
    stream = address.replace("http", "ws") + "/_stcore/stream"
    return connect(
        stream,
        subprotocols=["streamlit"],
        max_size=None,
        proxy=None,
        open_timeout=120,
        ping_interval=None,
    )


class Client:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket, self.page, self.query = socket, "", ""
        self.ids: dict[str, str] = {}  # By a widget's label, or a component's name.
        self.channel = ""  # The fragment that answers requests for frames.
        self.received = b""  # Everything in the last run.
        self.cache: dict[str, bytes] = {}  # Large messages, which a browser is not sent twice.

    async def run(
        self, *widgets: WidgetState, page: str | None = None, fragment: str = ""
    ) -> float:
        """The seconds until the page has run to its end. Raises if it showed an error."""
        self.page = self.page if page is None else page
        request = BackMsg()
        request.rerun_script.page_name, request.rerun_script.query_string = self.page, self.query
        request.rerun_script.fragment_id = fragment
        request.rerun_script.widget_states.widgets.extend(widgets)
        request.rerun_script.cached_message_hashes.extend(self.cache)
        start, self.received = perf_counter(), b""
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(raw := await self.socket.recv())
            if message.ref_hash:
                message = ForwardMsg.FromString(raw := self.cache[message.ref_hash])
            elif message.metadata.cacheable:
                self.cache[message.hash] = raw
            self.received += raw
            if message.WhichOneof("type") == "script_finished":
                if message.script_finished in _FINISHED:
                    return perf_counter() - start
            elif message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif kind := message.delta.new_element.WhichOneof("type"):
                element = getattr(message.delta.new_element, kind)
                if kind == "exception" or (
                    kind == "html" and 'class="box problem"' in element.body
                ):
                    raise RuntimeError(f"/{self.page} showed an error: {element}")
                if name := getattr(element, "label", "") or getattr(element, "component_name", ""):
                    self.ids[name] = getattr(element, "id", "")
                    if name == "vecore_channel":
                        self.channel = message.delta.fragment_id

    async def paste(self, table: str) -> float:
        cells = next(each for label, each in self.ids.items() if label.startswith("Cells copied"))
        submit = WidgetState(id=self.ids["Read these cells"], trigger_value=True)
        return await self.run(WidgetState(id=cells, string_value=table), submit)

    async def grab(self, host: str, control: str, steps: Sequence[float] = ()) -> float:
        """The wait for all of a slider's frames, after which a drag needs the server no more."""
        asked = {
            "id": perf_counter(),
            "host": host,
            "name": control,
            "axes": [steps or log_steps(0.2, 5, 1)],
        }
        state = WidgetState(
            id=self.ids["vecore_channel"], json_value=json.dumps({"request": asked})
        )
        seconds = await self.run(state, fragment=self.channel)
        assert b'"words"' in self.received, "no frames came"
        return seconds

    async def let_go_of(self, control: str, *values: float, host: str = "explorer") -> float:
        commit = {"changes": [{"id": int(1e6 * perf_counter()), "name": control, "values": values}]}
        return await self.run(
            WidgetState(id=self.ids[f"vecore_{host}"], json_value=json.dumps(commit))
        )

    async def select(self, label: str, option: str) -> float:
        state = WidgetState(id=self.ids[label])
        state.string_array_value.data.append(option)
        return await self.run(state)
