"""Plotly's figure, without the button that sends it to Plotly's cloud."""

from typing import Any

import plotly.io
from plotly.graph_objects import Figure


def _local(options: dict[str, Any]) -> dict[str, Any]:
    return options | {"config": {"showSendToCloud": False} | (options.get("config") or {})}


class LocalFigure(Figure):  # type: ignore[misc]
    """The button is a setting of each way to show a figure, and not of the figure."""

    def show(self, *args: Any, **options: Any) -> Any:
        return super().show(*args, **_local(options))

    def to_html(self, *args: Any, **options: Any) -> Any:
        return super().to_html(*args, **(options if args else _local(options)))

    def write_html(self, *args: Any, **options: Any) -> Any:
        return super().write_html(*args, **(options if args[1:] else _local(options)))

    def _repr_mimebundle_(self, *args: Any, **options: Any) -> Any:
        return super()._repr_mimebundle_(*args, **_local(options))

    def _ipython_display_(self) -> None:
        if plotly.io.renderers.render_on_display and plotly.io.renderers.default:
            self.show()
        else:
            super()._ipython_display_()
