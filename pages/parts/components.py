"""Our own browser components, and the copy of Plotly that they draw with."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components import v1, v2

from pages.parts import state
from vecore.display.figure import Figure, Json

# The scripts that the report shares are with it.
_FOLDERS = Path(__file__).parent / "web", Path(str(files("vecore.display"))) / "web"
LIVE_SCRIPTS = ("dom.js", "frames.js", "drawing.js", "live.js")
PLOT_SCRIPTS = ("sketch.js", "sketch_contours.js", "plot.js")


@cache
def web_files(*names: str) -> str:
    paths = (folder / name for name in names for folder in _FOLDERS)
    return "\n".join(path.read_text(encoding="utf-8") for path in paths if path.exists())


def mount(scripts: tuple[str, ...], key: str, data: Json, **callbacks: Any) -> None:
    """Show a component. Its `scripts` are joined into one module, so there is nothing to build."""
    name = f"vecore_{Path(scripts[-1]).stem}"
    component = v2.component(name, js=web_files(*scripts), isolate_styles=False)
    component(key=key, data=data | {"plotly": _plotly_address()}, **callbacks)


def figure(shown: Figure, key: str, follows: str = "") -> None:
    """A figure that follows the theme, with its downloads. Live sliders know it as `follows`."""
    data = {"figure": shown.to_json(), "follows": follows, "after": state.last_live_change()}
    mount((*LIVE_SCRIPTS, *PLOT_SCRIPTS, "figure.js"), key, data)


def clickable_figure(shown: Figure, key: str, pick: Callable[[int], object]) -> None:
    """`pick` gets the place of the annotation that was clicked."""

    def picked() -> None:
        if isinstance(place := st.session_state[key].get("picked"), int):
            pick(place)

    data = {"figure": shown.to_json(), "follows": "", "after": state.last_live_change()}
    mount((*LIVE_SCRIPTS, *PLOT_SCRIPTS, "figure.js"), key, data, on_picked_change=picked)


def _plotly_address() -> str:
    """Plotly's script as a file on our own server, which spares every rerun its 5 MB."""
    served = v1.declare_component("plotly", path=str(files("plotly") / "package_data"))
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    path = f"component/{served.name}/plotly.min.js?v={_plotly_version()}"
    return f"/{base}/{path}" if base else f"/{path}"


@cache
def _plotly_version() -> str:
    return version("plotly")
