"""The priors as curves that can be dragged, and their correlation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pages.parts import live, state
from pages.parts.sections import ANSWER
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.bayesian.frames import prior_frames
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.estimate.choices import cells_of
from vecore.base.wording import shortened
from vecore.display.figure import Json, log_axis
from vecore.display.slider_steps import log_steps
from vecore.display.theme import GROUP_COLOURS
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.counts import CellKey
from vecore.stats.ratios import critical_value

MOST_BY_CELL = 12  # Strata.
_REACH = 2  # A curve is drawn to this many times its range.
_NARROWEST_SIDE = 0.02

Change = Callable[[BayesChoices, float], BayesChoices]


def prior_sliders(section: BayesianSection | None, by_cell: bool) -> None:
    cells, now = cells_of(state.current()), state.chosen(BayesChoices)
    blocks = [[cell] for cell in cells] if by_cell else [cells[0::2], cells[1::2]]
    sliders, curves = [], []
    for place, block in enumerate(blocks):
        sliders += _of_prior(section, f"{by_cell} {place}", block)
        title = ", ".join(shortened(x, 24) for x in block[0][not by_cell :])
        parts = [each.name for each in sliders[-2:]]
        curves.append(
            _curve(now.mean_prior(block))
            | {"title": title, "colour": GROUP_COLOURS[place % 2], "parts": parts}
        )
    correlation = _slider(
        section,
        lambda choices, value: replace(choices, correlation=value),
        log=False,
        name="correlation",
        label="Correlation between the β values",
        help="If β is higher than you guess in one cell, is it higher in the others too? 0 says "
        "no, and 1 says always.",
        steps=live.even_steps(0, 1, 0.01),
        value=now.correlation,
    )
    live.sliders("priors", [*sliders, correlation], curves)


def _of_prior(
    section: BayesianSection | None, name: str, cells: Sequence[CellKey]
) -> list[live.Slider]:
    best, factor = state.chosen(BayesChoices).typical(cells)
    return [
        _slider(
            section,
            lambda choices, value: choices.with_typical(cells, value, None),
            name=f"best {name}",
            label="Best guess",
            help="How many times likelier a true case was to be tested than another illness.",
            steps=log_steps(0.2, 5, best),
            value=best,
            limits=(0.001, 1000),
        ),
        _slider(
            section,
            lambda choices, value: choices.with_typical(cells, None, value),
            name=f"range {name}",
            label="Range, ×/÷",
            help="You are 90% sure that β is within this factor of your best guess. An asymmetric "
            'range, typed under "The prior", keeps its shape.',
            steps=log_steps(1.05, 5, factor),
            value=factor,
            limits=(1.01, 100),
        ),
    ]


def _slider(
    section: BayesianSection | None, change: Change, log: bool = True, **about: Any
) -> live.Slider:
    def apply(value: float) -> None:
        state.store(state.current().using(change(state.chosen(BayesChoices), value)))

    frames = None
    if section:
        frames = partial(prior_frames, section, partial(change, section.choices), log=log)
    return live.Slider(**about, apply=apply, follows=ANSWER, frames=frames)


def _curve(prior: SplitNormal) -> Json:
    """The sliders keep a prior's shape on the log axis. The script only shifts and stretches it."""
    below = round(2 * prior.below / (prior.below + prior.above), 3)
    sides = np.maximum([below, 2 - below], _NARROWEST_SIDE)
    shape = SplitNormal(0, *sides / critical_value(0.9))
    halves = np.linspace(-_REACH * sides[0], -1e-9, 21), np.linspace(0, _REACH * sides[1], 21)
    along = np.concatenate(halves)
    heights = shape.density(along)
    points = zip((along - along[0]) / np.ptp(along), heights / heights.max(), strict=True)
    corners = (f"{100 * x:.1f}% {100 - 100 * y:.1f}%" for x, y in points)
    return {
        "outline": ",".join(["0 100%", *corners, "100% 100%"]),
        "reach": _REACH,
        "sides": [below, 2 - below],
        "axis": log_axis("", 0.07, 14) | {"tickvals": [0.1, 0.2, 0.5, 1, 2, 5, 10]},
    }
