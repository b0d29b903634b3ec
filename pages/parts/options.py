"""Controls for the choices that several pages share."""

from collections.abc import Sequence

from pages.parts import state, widgets
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import (
    INTERVAL_NAMES,
    METHOD_NAMES,
    EstimateChoices,
    can_compare_periods,
    overall_methods,
)
from vecore.base.limits import SEEDS, limits_of
from vecore.reading.dataset import Dataset

_METHOD_HELP = {
    "standardized": "gives both groups the same mix of strata",
    "mantel_haenszel": "assumes one VE in all strata, and is steady when they are small",
    "conditional": "compares each case with its own controls, as conditional logistic regression",
    "crude": "leaves each group its own mix, so it does not adjust for strata, periods or sets",
    "mean_ratio": "averages the strata's VE by their size",
    "random_effects": "lets VE differ between sites or trials, and predicts it in a new one",
    "pooled": "adds the strata together before correcting",
}


def reference(data: Dataset, control: Control, groups: Sequence[str] = ()) -> None:
    widgets.select(
        "Comparison group",
        {each: data.group_name(each) for each in groups or data.groups},
        control,
        help="The unvaccinated or placebo group. VE is one minus the ratio to this group.",
    )


def seed(control: Control) -> None:
    widgets.number("Seed", control, *SEEDS, help="The same seed gives the same numbers.")


def overall_method() -> None:
    data = state.current().data
    methods, several = overall_methods(data), len(data.strata) > 1
    # Even without strata, the method decides how sets are used, and "crude" adds up periods.
    overall = state.chosen(EstimateChoices).overall
    matters = "set" in data.table or (can_compare_periods(data) and overall == "crude")
    if methods and (several or matters):
        widgets.select(
            "Overall method",
            {x: METHOD_NAMES[x] for x in ([*methods, None] if several or not overall else methods)},
            state.choice(EstimateChoices, "overall"),
            help="\n".join(f"- **{METHOD_NAMES[each]}** {_METHOD_HELP[each]}." for each in methods),
        )


def within_periods(control: Control) -> None:
    widgets.toggle(
        "Compare within periods",
        control,
        help="By the Mantel-Haenszel method. Adding up the periods misleads when coverage and "
        "incidence both change over time.",
    )


def periods() -> None:
    """The crude method adds everything up, so it leaves nothing to choose."""
    if (
        can_compare_periods(state.current().data)
        and state.chosen(EstimateChoices).overall != "crude"
    ):
        within_periods(state.choice(EstimateChoices, "within_periods"))


def interval() -> None:
    widgets.select(
        "Interval",
        INTERVAL_NAMES,
        state.choice(EstimateChoices, "interval"),
        help="Automatic is the published delta method where that holds, and MOVER for Overall "
        "where the strata are sparse. Jeffreys suits few positive tests in a few strata.",
    )


def in_percent(control: Control) -> Control:
    """For a fraction that is typed as a percentage."""
    return Control(
        control.key,
        None if control.value is None else round(100.0 * control.value, 8),
        lambda typed: control.apply(None if typed is None else round(typed / 100, 12)),
    )


def percentage(record: type, name: str, label: str, step: float | None, about: str) -> None:
    """Without a `step`, it may be left empty."""
    control = in_percent(state.choice(record, name))
    limits = [round(100.0 * each, 8) for each in limits_of(record, name)]
    if step is None:
        widgets.optional_number(label, control, *limits, help=about)
    else:
        widgets.number(label, control, *limits, step=float(step), format="%g", help=about)


def level(label: str = "Confidence level (%)") -> None:
    percentage(Analysis, "level", label, 1, "For every interval. 95 is usual.")


def threshold(use: str) -> None:
    about = f"The VE that you want to be sure of. {use}"
    percentage(Analysis, "threshold", "Threshold for VE (%)", 5, about)


def correction() -> None:
    widgets.toggle(
        "Add 0.5 where one group has no positive test",
        state.choice(EstimateChoices, "correction"),
        help="As the published analyses do. The MOVER and Jeffreys intervals do not need it.",
        disabled=state.chosen(EstimateChoices).interval in ("mover", "jeffreys"),
    )
