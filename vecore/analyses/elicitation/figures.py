"""Pictures for an elicitation meeting."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.display.figure import Figure, Json, axis, dots, escaped, layout, line, log_axis, named
from vecore.display.theme import BLUE, GREEN, GREY, ORANGE, PINK, SKY, translucent
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.elicitation.answer import CHIP_EDGES, CHIPS, Answer
from vecore.stats.elicitation.feedback import fitted
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.question import Question

_BETA = "β: how many times likelier a true case is to be tested or counted"
_COLOURS, _DASHES = (ORANGE, GREEN, PINK, GREY), ("dash", "dot", "dashdot")


def swabbed(with_disease: int, with_other: int) -> Figure:
    """Two crowds of 100, with those who get swabbed filled in."""
    row, column = np.divmod(np.arange(100.0), 10)
    traces, titles = [], []
    crowds = {
        "with the disease": (with_disease, ORANGE),
        "with another illness": (with_other, BLUE),
    }
    for place, (name, (count, colour)) in enumerate(crowds.items()):
        symbols = np.where(np.arange(100) < count, "circle", "circle-open").tolist()
        traces.append(dots(column + 12.5 * place, -row, colour, size=14, symbol=symbols))
        text = f"100 people {name}<br><b>{count} are swabbed</b>"
        titles.append({"text": text, "x": 4.5 + 12.5 * place, "y": 1.8, "showarrow": False})
    settings = layout(
        280,
        margin=dict.fromkeys("lrtb", 4),
        showlegend=False,
        annotations=titles,
        xaxis=axis(visible=False, range=[-1, 22.5]),
        yaxis=axis(visible=False, range=[-9.7, 3]),
    )
    numbers = pd.DataFrame({"of 100 people": list(crowds), "swabbed": [with_disease, with_other]})
    description = (
        f"{with_disease} of 100 with the disease are swabbed, and {with_other} of 100 others"
    )
    return Figure("what-beta-means", description, traces, settings, numbers)


def fitted_answer(answer: Answer) -> Figure:
    """The fitted curve, against what was said; and the adjusted one, while that is on offer."""
    fits = {"Fitted": answer.distribution()}
    if answer.adjustment():
        fits["Adjusted"] = answer.settled().distribution()
    edges = np.log(CHIP_EDGES)
    said = edges if answer.method == CHIPS else np.log(np.array(answer.said, dtype=float))
    logs = _span(fits.values(), said)
    curves = {name: fit.density(logs) for name, fit in fits.items()}
    traces = [
        line(np.exp(logs), heights, colour, dash=dash) | named(name)
        for (name, heights), colour, dash in zip(
            curves.items(), (BLUE, GREEN), ("solid", "dash"), strict=False
        )
    ]
    if answer.method == CHIPS:
        bars = np.array(answer.chips) / sum(answer.chips) / np.diff(edges)
        outline = np.exp(np.repeat(edges, 2)), np.pad(np.repeat(bars, 2), 1)
        marks = line(*outline, ORANGE, width=1) | {
            "fill": "toself",
            "fillcolor": translucent(ORANGE, 0.25),
        }
    else:
        height = np.full(3, 0.08 * curves["Fitted"].max())
        symbols = {
            "symbol": ["line-ns-open", "diamond", "line-ns-open"],
            "size": 14,
            "line": {"width": 2},
        }
        marks = line(np.exp(np.sort(said)), height, ORANGE) | {
            "mode": "lines+markers",
            "marker": symbols,
        }
    return _over_beta(
        "fitted-answer",
        "The fitted answer",
        [*traces, marks | named("What was said")],
        logs,
        curves,
    )


def opinions(meeting: Meeting, question: Question) -> Figure | None:
    """Each expert's curve over the shaded combination; or for a crowd, a band of them."""
    panel = meeting.panel
    fits, weights = fitted(panel, question), panel.weights
    labels = {each.id: panel.label(each) for each in panel.answering}
    if not fits:
        return None
    earlier = meeting.round_one and fitted(meeting.round_one, question)
    logs = _span([*fits.values(), *(earlier or {}).values()], np.zeros(1))
    betas = np.exp(logs)
    heights = {name: fit.density(logs) for name, fit in fits.items()}
    if len(fits) > MOST_PARTS_APART:
        low, high = np.quantile([*heights.values()], [0.1, 0.9], axis=0)
        curves = {"10th percentile": low, "90th percentile": high}
        band = line(np.append(betas, betas[::-1]), np.append(low, high[::-1]), GREY, width=0)
        filled = {"fill": "toself", "fillcolor": translucent(GREY, 0.3)}
        traces = [band | filled | named(f"The middle 80% of {len(fits)} curves")]
    else:
        curves = {labels[who]: own for who, own in heights.items()}
        traces = [
            line(betas, own, _COLOURS[at % 4], dash=_DASHES[at % 3]) | named(escaped(name, 20))
            for at, (name, own) in enumerate(curves.items())
        ]
    if earlier:
        curves = curves | {"(round one)": np.mean([x.density(logs) for x in earlier.values()], 0)}
        pool = line(betas, curves["(round one)"], SKY, dash="dash")
        traces.append(pool | named("Round one, pooled equally"))
    if np.isclose(sum(weights[name] for name in fits), 1):
        curves = curves | {"(combined)": np.sum([weights[x] * y for x, y in heights.items()], 0)}
        shaded = {"fill": "tozeroy", "fillcolor": translucent(BLUE, 0.2)}
        traces.append(line(betas, curves["(combined)"], BLUE, 3) | shaded | named("Combined"))
    return _over_beta("experts", f"Beliefs about β: {question.title}", traces, logs, curves)


def pairs(betas: Array, best: Array, titles: tuple[str, str]) -> Figure:
    """Possible pairs of β, marked by whether they lie on the same side of their best guesses."""
    same = (betas[:, 0] > best[0]) == (betas[:, 1] > best[1])
    traces = [
        dots(betas[chosen, 0], betas[chosen, 1], colour, size=7, symbol=symbol)
        | named(f"{name}: {chosen.sum()} of {len(same)}")
        for name, chosen, colour, symbol in (
            ("Same side", same, BLUE, "circle"),
            ("Opposite", ~same, ORANGE, "x"),
        )
    ]
    least, most = betas.min(axis=0) / 1.1, betas.max(axis=0) * 1.1
    traces += [
        line(np.full(2, best[0]), np.array([least[1], most[1]]), GREY, width=1.5),
        line(np.array([least[0], most[0]]), np.full(2, best[1]), GREY, width=1.5),
    ]
    x_axis, y_axis = (log_axis(f"β, {escaped(titles[n], 40)}", least[n], most[n]) for n in (0, 1))
    settings = layout(380, margin={"l": 60, "r": 16, "t": 30, "b": 46}, xaxis=x_axis, yaxis=y_axis)
    return Figure(
        "correlation",
        "Possible pairs of β",
        traces,
        settings,
        pd.DataFrame(betas, columns=list(titles)),
    )


def _span(fits: Iterable[SplitNormal], also: Array) -> Array:
    """With points on both sides of each median, where an asymmetric curve has a step."""
    every = SplitNormal.stacked(fits)
    least, most = (
        min(every.at(-3.2).min(), also.min() - 0.1),
        max(every.at(3.2).max(), also.max() + 0.1),
    )
    steps = every.median[every.below != every.above][: 2 * MOST_PARTS_APART]
    return np.unique([*np.linspace(least, most, 240), *steps, *(steps - 1e-4)])


def _over_beta(
    name: str, about: str, traces: list[Json], logs: Array, curves: Mapping[str, Array]
) -> Figure:
    settings = layout(
        320,
        margin={"l": 16, "r": 16, "t": 30, "b": 46},
        xaxis=log_axis(_BETA, np.exp(logs[0]), np.exp(logs[-1])),
        yaxis=axis(visible=False, rangemode="tozero"),
    )
    numbers = pd.DataFrame(
        {"beta": np.exp(logs)} | {f"density, {each}": y for each, y in curves.items()}
    )
    return Figure(name, about, traces, settings, numbers)
