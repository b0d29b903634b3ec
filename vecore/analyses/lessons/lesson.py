"""What a lesson is made of."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from vecore.base.wording import quoted
from vecore.display.figure import Figure
from vecore.display.frames import Frame
from vecore.display.section import Table
from vecore.reading.dataset import Dataset

MORE = "more", "more 2"  # The names by which live sliders know the paragraphs.


@dataclass(frozen=True)
class Slider:
    name: str  # In the lesson's link, so it must not change.
    label: str
    steps: tuple[float, float, float]  # The least value, the most, and the step between.
    start: float

    @property
    def is_switch(self) -> bool:
        return self.steps == (0, 1, 1)


@dataclass(frozen=True, eq=False)
class Shown:
    takeaway: str
    figure: Figure
    more: tuple[str, ...]
    table: pd.DataFrame | None = None

    def frame(self) -> Frame:
        table = None if self.table is None else Table(self.table, "")
        more = dict(zip(MORE, self.more, strict=False))
        return {"answer": self.takeaway, "figure": self.figure, "table": table, **more}


@dataclass(frozen=True)
class Lesson:
    title: str
    question: str
    sliders: tuple[Slider, ...]
    help: Mapping[str, str]  # For each slider, by its name.
    show: Callable[..., Shown]
    # One simulated study at the sliders' values, for the page of the effects on others.
    study: Callable[..., Dataset] | None = None

    def at(self, values: Mapping[str, float]) -> Shown:
        return _shown(self.show, **values)

    def settings(self, link: Mapping[str, str]) -> tuple[dict[str, float], list[str]]:
        """The values in a link, and a message for each that cannot be used."""
        values, problems = {slider.name: slider.start for slider in self.sliders}, []
        for slider in (each for each in self.sliders if each.name in link):
            least, most, _ = slider.steps
            with suppress(ValueError):
                value = float(link[slider.name])
                if least <= value <= most and not (slider.is_switch and value % 1):
                    values[slider.name] = value
                    continue
            problems.append(
                f"The link gives {slider.name} as {quoted(link[slider.name])}, but it runs from "
                f"{least:g} to {most:g}. It is {slider.start:g} here."
            )
        return values, problems


@lru_cache(maxsize=1000)  # A class starts from one link, and so asks for the same frames.
def _shown(show: Callable[..., Shown], **values: float) -> Shown:
    return show(**values)
