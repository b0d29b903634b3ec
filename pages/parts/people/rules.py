"""The rules for whom to keep, in their order; and adding one."""

from functools import partial

import streamlit as st

from pages.parts import show, widgets
from pages.parts.people.preparing import (
    MOST_VALUES,
    prepare,
    prepared,
    said,
    terms,
    unsent,
    usable_columns,
)
from vecore.people.columns import DATES, LABELS
from vecore.people.preparation import COMPARISONS, IN_SEASON, KNOWN, PROTECTED, TESTS, Rule
from vecore.people.usual_steps import usual_steps


def rule_list() -> None:
    rules = said().ordered_rules
    show.question("Rules, in the order that they apply")
    if not rules:
        show.aside("There are no rules yet.")
    for place, rule in enumerate(rules):
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xxsmall", key=f"rule_{place}"
        ):
            show.prose(f"{place + 1}. Keep if {_in_words(rule)}")
            for label, by, about in (("↑", -1, "Apply it earlier."), ("↓", 1, "Apply it later.")):
                is_stuck = not 0 <= place + by < len(rules)
                move = partial(_move, rule, by)
                widgets.button(label, move, key=f"move {rule} {by}", help=about, disabled=is_stuck)
            widgets.button("✕", partial(_remove, rule), key=f"remove {rule}", help="Remove it.")


def _in_words(rule: Rule) -> str:
    if rule.test != PROTECTED or not (dates := said().vaccination):
        return rule.in_words()
    if not dates.lag_days:
        return "the dates of dose and onset can be used"
    return f"no dose lies in the {dates.lag_days} days up to onset"


def _move(rule: Rule, by: int) -> None:
    if rule in (rules := said().ordered_rules):
        prepare(said().with_rule_moved(rules.index(rule), by), "the order of the rules")


def _remove(rule: Rule) -> None:
    prepare(said().without_rule(rule), "removing a rule")


def usual_rules() -> None:
    def take(name: str) -> None:
        if step := dict(usual_steps(prepared(), terms())).get(name):
            prepare(step, f"the rule {name}")

    if offers := [name for name, _ in usual_steps(prepared(), terms())]:
        with st.container(horizontal=True, gap="xxsmall", vertical_alignment="center", key="usual"):
            show.aside("Usual rules:")
            for name in offers:
                widgets.button(f"+ {show.literal(name)}", partial(take, name), key=f"usual {name}")


def new_rule() -> None:
    columns = usable_columns()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key="new_rule"):
        name = unsent("rule column", None, columns)
        widgets.select(
            "New rule on",
            columns.keys(),
            name,
            placeholder="A column",
            help="Any column, or a new one.",
        )
        if name.value is None:
            return
        column = columns[name.value]
        tests = ["=", "!=", KNOWN] if column.holds == LABELS else [*COMPARISONS, KNOWN]
        tests += [IN_SEASON] if column.holds == DATES else []
        test = unsent(f"rule test {name.value}", tests[0], tests)
        about = "Those who fail it are left out."
        widgets.select("Keep if it", {x: TESTS[x] for x in tests}, test, help=about)
        values: list[str] = []
        if test.value in COMPARISONS and column.holds == LABELS and not column.is_unique:
            levels = column.levels.names[:MOST_VALUES]
            picked = unsent(f"rule values {name.value}", [], levels)
            widgets.multiselect("Values", levels, picked, help="Any of these.")
            values = picked.value
        elif test.value in COMPARISONS:
            typed = unsent(f"rule value {name.value}", "")
            example = "2024-11-30" if column.holds == DATES else ""
            widgets.text("Value", typed, placeholder=example, help="A number, or a date.")

        def add() -> None:
            given = values or [unsent(f"rule value {name.value}", "").value.strip()]
            if test.value in COMPARISONS and not any(given):
                st.session_state["not prepared"] = ["The new rule needs a value. Give one."]
                return
            rule = Rule(name.value, test.value, tuple(given) if test.value in COMPARISONS else ())
            prepare(said().with_rule(rule), f"the rule {rule.in_words()}")
            name.apply(None)

        widgets.button("Add rule", add, type="primary")
