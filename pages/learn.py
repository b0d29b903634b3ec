"""Why do these methods work? The address holds the lesson and its settings."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from pages.parts import components, page_layout, show, state
from vecore.analyses.lessons.course import LESSONS
from vecore.analyses.lessons.lesson import Slider

page_layout.start("Learn")
left_at = st.session_state.setdefault("lesson links", {})
if not st.query_params and "last lesson" in st.session_state:  # Back from another page.
    st.query_params.from_dict(left_at[st.session_state["last lesson"]])
asked = st.query_params.get("lesson", "1")
number = st.session_state["last lesson"] = asked if asked in LESSONS else "1"
lesson = LESSONS[number]
values, problems = lesson.settings(st.query_params.to_dict())
link = left_at[number] = {"lesson": number} | {name: f"{x:g}" for name, x in values.items()}


def open_lesson(other: str) -> None:
    st.query_params.from_dict(left_at.get(other, {"lesson": other}))


def move(name: str, value: float) -> None:
    st.query_params.from_dict(link | {name: f"{value:g}"})


def control(slider: Slider) -> None:
    key, value, moved = f"{number} {slider.name}", values[slider.name], partial(move, slider.name)
    about = lesson.help[slider.name]
    if slider.is_switch:
        st.toggle(slider.label, help=about, **state.control(key, bool(value), moved))
        return
    (least, most, step), shown = map(float, slider.steps), state.control(key, float(value), moved)
    st.slider(slider.label, least, most, step=step, format="%g", help=about, **shown)


st.segmented_control(
    "Lesson",
    LESSONS,
    format_func=lambda each: f"{each}\u00a0 {LESSONS[each].title}",
    required=True,
    wrap=True,
    label_visibility="collapsed",
    **state.control("lesson", number, open_lesson),
)
st.title(lesson.question, anchor=False)
shown = lesson.show(**values)
with st.container(key="lesson"):
    show.answer(shown.takeaway)
    if asked != number:
        problems.insert(
            0, f"The link names no lesson that exists. They run from 1 to {len(LESSONS)}."
        )
    show.caution(*problems)
    components.figure(shown.figure, f"lesson {number}")
    for slider, column in zip(
        lesson.sliders,
        st.columns(len(lesson.sliders), gap="medium", vertical_alignment="center"),
        strict=True,
    ):
        with column:
            control(slider)
    show.prose(*shown.more)
    if shown.table is not None:
        show.table(shown.table, "The chosen year")
show.aside("The link to this lesson, with these settings:")
st.code(
    f"{(st.context.url or '/learn').split('?')[0]}?{urlencode(link)}",
    language=None,
    wrap_lines=True,
)
