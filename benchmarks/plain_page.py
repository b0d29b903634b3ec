"""The baseline for `drag.py`: the same contours with `st.slider` and `st.plotly_chart`."""

import streamlit as st

import vecore
from vecore.analyses.catalog import new_analysis
from vecore.analyses.sensitivity.section import SensitivitySection


@st.cache_resource
def contours() -> list[dict[str, object]]:
    view = SensitivitySection(new_analysis())
    return [x.to_json() for name in ("Overall", *view.names[:3]) for x in view.figures(name)[:2]]


beta = st.slider("β", 0.2, 5.0, 1.0, 0.05)
ve = vecore.validation_ve(vecore.sample("texas_2000"), beta={"vaccinated": beta}).table["ve"]
for place, (column, figure) in enumerate(zip(st.columns(4) * 2, contours(), strict=True)):
    diamond = {"type": "scatter", "x": [beta], "y": [1], "marker": {"symbol": "diamond"}}
    with column:
        st.plotly_chart(
            {"data": [*figure["data"], diamond], "layout": figure["layout"]}, key=str(place)
        )
st.html(f'<p class="answer">{ve.iloc[-1]:.4%}</p>')
