"""Several outcomes from one column of results."""

from functools import partial

import streamlit as st

from pages.parts import show, widgets
from pages.parts.people.preparing import MOST_VALUES, change, prepared, said, unsent
from pages.parts.state import Control
from vecore.base.wording import listing


def _positives() -> list[str]:
    return prepared().answers.positives[:MOST_VALUES]


def has_several() -> bool:
    return bool(said().outcomes) or len(prepared().answers.outcomes) > 1


def outcome_picker() -> None:
    offered = dict([*prepared().answers.outcomes.items()][:MOST_VALUES]) | dict(said().outcomes)

    def choose(name: str | None) -> None:
        new = {name: offered[name]} if name else {}
        change("the outcome", outcomes={**said().outcomes, **new}, outcome=name)

    widgets.select(
        "Outcome",
        {None: "Any positive result"} | {each: each for each in offered},
        Control("outcome", said().outcome, choose),
        help="For one of them, the other positives are left out, and the controls stay the same.",
    )


def outcomes_tab() -> None:
    for name, values in said().outcomes.items():
        if values != (name,):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                widgets.button(
                    "✕", partial(_remove, name), key=f"remove outcome {name}", help="Remove it."
                )
                show.prose(f"{name}: {listing(values, 'or', most=20)}")
    show.aside('Each result is already offered under "Outcome". Here you can join several as one.')
    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        picked = unsent("outcome values", [], positives := _positives())
        widgets.multiselect("Results that make a case", positives, picked, help="Any of these.")
        widgets.text(
            "Name", unsent("outcome name", ""), placeholder="Automatic", help="Such as influenza A."
        )
        widgets.button(
            "Add outcome", partial(_add, picked.value), type="primary", disabled=not picked.value
        )


def _add(values: list[str]) -> None:
    name = unsent("outcome name", "").value.strip() or listing(values, "or")
    change(f"the outcome {name}", outcomes={**said().outcomes, name: tuple(values)}, outcome=name)


def _remove(name: str) -> None:
    others = {x: y for x, y in said().outcomes.items() if x != name}
    change(
        f"removing {name}",
        outcomes=others,
        outcome=said().outcome if said().outcome in others else None,
    )
