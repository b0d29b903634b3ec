"""Why do these methods work? The address holds the lesson and its settings."""

from functools import partial
from urllib.parse import urlencode, urlsplit

import streamlit as st

from pages.parts import components, indirect, links, live, navigation, page_layout, show, widgets
from pages.parts.sections import ANSWER
from pages.parts.state import Control
from vecore.analyses.lessons.course import LESSONS
from vecore.analyses.lessons.lesson import MORE, Slider
from vecore.rooms.addresses import is_loopback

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
    link[name] = f"{value:g}"
    st.query_params.from_dict(link)


def as_live(slider: Slider) -> live.Slider:
    name = slider.name
    return live.Slider(
        name,
        slider.label,
        lesson.help[name],
        live.even_steps(*slider.steps),
        values[name],
        partial(move, name),
        (*ANSWER, *MORE),
        lambda value: lesson.at(values | {name: value}).frame(),
    )


widgets.segmented(
    "Lesson",
    {each: f"{each}\u00a0 {LESSONS[each].title}" for each in LESSONS},
    Control("lesson", number, open_lesson),
    wrap=True,
    label_visibility="collapsed",
)
st.title(lesson.question, anchor=False)
shown = lesson.at(values)
with st.container(key="lesson"):
    show.answer(shown.takeaway)
    if asked != number:
        problems.insert(
            0, f"The link names no lesson that exists. They run from 1 to {len(LESSONS)}."
        )
    show.caution(*problems)
    components.figure(shown.figure, f"lesson {number}", "figure")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        with st.container():
            live.sliders(number, [as_live(x) for x in lesson.sliders if not x.is_switch])
        for switch in (each for each in lesson.sliders if each.is_switch):
            on, moved = bool(values[switch.name]), partial(move, switch.name)
            control = Control(f"{number} {switch.name}", on, moved)
            widgets.toggle(switch.label, control, help=lesson.help[switch.name])
    if shown.table is not None:
        show.table(shown.table, "The chosen year", follows="table")
    show.prose(*shown.more, follows=MORE[0])
    if lesson.study:
        indirect.button_with(
            "Analyse one simulated study like these →", partial(lesson.study, **values)
        )
address = links.addresses()[0]
links.with_copy_button(f"{address}/learn?{urlencode(link)}", "lesson link")
if is_loopback(urlsplit(address).hostname or ""):
    show.caution(
        "This link opens the lesson, with these settings, only on a computer that runs vecore "
        "itself. For a class to use yours, start it as: vecore --host 0.0.0.0"
    )
if (following := str(int(number) + 1)) in LESSONS:
    with st.container(key="next_step"):
        label = f"Next lesson: {LESSONS[following].title}"
        widgets.button(label, partial(open_lesson, following), type="primary")
else:
    navigation.next_step()
