"""Live sliders. A page declares them and what follows them; `web/live.js` does the rest.

A change comes back through its own component, and runs the page. Frames are asked for through one
channel, which runs only a fragment, and only when a slider is about to be used.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np
import streamlit as st

from pages.parts import components, show, state
from pages.parts.computing import FRAME_TURNS, turn
from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.display.figure import Json
from vecore.display.frames import Frame, Frames, stepwise

_MOST_VALUES = 1001
# So that the first frame comes at once: for a slider with `frames`, and for one with `frame`.
_FIRST_STEPS = 25, 3

# From a control's name and the values wanted on each of its axes. None: it acts on release.
FramesOf = Callable[[str, Sequence[Array]], Frames | None]


@dataclass(frozen=True)
class Slider:
    """Give either `frame`, for one value at a time, or `frames`, for many at once."""

    name: str
    label: str
    help: str
    steps: Sequence[float]
    value: float
    apply: Callable[[float], None]
    follows: tuple[str, ...]  # The names of the sentences, tables and figures that follow it.
    frame: Callable[[float], Frame] | None = None
    frames: Callable[[Array], Frames | None] | None = None
    limits: tuple[float, float] | None = None  # Of a typed value; by default, of the steps.
    whole: bool = False

    @property
    def allowed(self) -> tuple[float, float]:
        return self.limits or (min(self.steps), max(self.steps))


@dataclass
class _Link:
    """One session's side of the link to the browser."""

    basis: str = ""  # Changes with anything but a live slider, and so outdates all frames.
    known: object = None  # The state for which `basis` stands.
    hosts: dict[str, tuple[FramesOf, Callable[[], None]]] = field(default_factory=dict)
    is_behind: bool = False  # A change has come since the page last ran.
    received: dict[str, int] = field(default_factory=dict)  # Each host's last change.
    refused: dict[str, Sequence[str]] = field(default_factory=dict)


def _link() -> _Link:
    link: _Link = st.session_state.setdefault("live", _Link())
    return link


def _state() -> object:
    return st.session_state["page"], state.current(), st.query_params.to_dict()


def _basis() -> str:
    link = _link()
    if link.known != _state():
        link.basis, link.known = uuid4().hex, _state()
    return link.basis


def begin_page() -> None:
    link = _link()
    link.hosts, link.is_behind = {}, False


def sliders(key: str, declared: Sequence[Slider], curves: Sequence[Json] = ()) -> None:
    """`curves` are priors, each drawn over two of the sliders."""
    by_name = {each.name: each for each in declared}

    def frames(name: str, axes: Sequence[Array]) -> Frames | None:
        if (slider := by_name.get(name)) is None:
            return None
        if slider.frame:
            return stepwise(slider.frame, axes[0])
        return slider.frames(axes[0]) if slider.frames else None

    def apply(name: str, values: list[Any]) -> None:
        if slider := by_name.get(name):
            value = min(max(values[0], slider.allowed[0]), slider.allowed[1])
            slider.apply(round(value) if slider.whole else float(value))

    described = [
        {
            name: getattr(each, name)
            for name in ("name", "label", "help", "value", "follows", "whole")
        }
        | {
            "steps": _with_value(each),
            "limits": each.allowed,
            "first": _FIRST_STEPS[bool(each.frame)],
        }
        for each in declared
    ]
    data = {"sliders": described, "curves": list(curves)}
    mount(("slider.js", "prior_curve.js", "slider_panel.js"), key, data, apply, frames)


def _with_value(slider: Slider) -> list[float]:
    """The steps, with the present value in the place of the nearest."""
    steps = [float(each) for each in slider.steps]
    if not steps[0] <= slider.value <= steps[-1]:
        return sorted([*steps, slider.value])
    steps[int(np.abs(np.array(steps) - slider.value).argmin())] = slider.value
    return steps


def even_steps(least: float, most: float, step: float) -> list[float]:
    return [
        round(least + step * n, 10) for n in range(math.floor((most - least) / step + 1e-9) + 1)
    ]


def mount(
    scripts: tuple[str, ...],
    key: str,
    data: Json,
    apply: Callable[[str, list[Any]], None],
    frames: FramesOf,
) -> None:
    """Show a component whose script is a `Host`."""
    link, key = _link(), f"{st.session_state['page']}: live {key}"
    if not link.hosts:
        with st.container(key="channel"):
            _channel([True])
    receive = partial(_receive, key, apply)
    link.hosts[key] = frames, receive
    components.mount(
        (*components.LIVE_SCRIPTS, *scripts),
        key,
        data
        | {
            "key": key,
            "basis": _basis(),
            "received": link.received.get(key, 0),
            "session": state.session(),
        },
        on_changes_change=receive,
    )
    show.problems(link.refused.pop(key, ()))


def _receive(key: str, apply: Callable[[str, list[Any]], None]) -> None:
    link = _link()
    _basis()
    for change in st.session_state.get(key, {}).get("changes") or ():
        if change["id"] > link.received.get(key, 0):
            link.received[key], link.is_behind = change["id"], True
            st.session_state["last live change"] = max(link.received.values())
            # After a restart, the browser sends again what the restored copy already holds.
            if change.get("session", state.session()) != state.session():
                continue
            try:
                state.action(partial(apply, change["name"], change["values"]), label="a slider")()
            except InputError as error:
                link.refused[key] = error.problems
    link.known = _state()


@st.fragment
def _channel(is_whole_page: list[bool]) -> None:
    """It answers only when it runs alone: until the page has run, its sliders are not declared."""
    if not is_whole_page:
        # The browser merges a change with a request that it sends at the same moment.
        for _, receive in _link().hosts.values():
            receive()
        if _link().is_behind:
            st.rerun()
    request = st.session_state.get("live channel", {}).get("request")
    data: Json = {"basis": _basis(), "run": uuid4().hex}
    if request and not is_whole_page:
        data |= {"id": request["id"], "frames": _frames(request)}
    is_whole_page.clear()
    components.mount(
        (*components.LIVE_SCRIPTS, "channel.js"),
        "live channel",
        data,
        on_request_change=lambda: None,
    )


def _frames(request: Json) -> Json | None:
    axes = [np.array(each[:_MOST_VALUES], dtype=float) for each in request["axes"]]
    if request["host"] not in _link().hosts:
        return None
    try:
        with turn(FRAME_TURNS):
            frames = _link().hosts[request["host"]][0](request["name"], axes)
    except InputError:  # On release, the page says what is wrong.
        return None
    return frames.to_json() if frames else None
