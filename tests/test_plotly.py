"""What we assume of Plotly beyond its public API. Run this before allowing another version."""

import pickle
import re
from importlib.resources import files

import plotly.graph_objects as go
import plotly.io
import pytest

import vecore
from vecore.base.paths import APP_FOLDER

SCRIPT = (files("plotly") / "package_data/plotly.min.js").read_text("utf-8")
OURS = [*APP_FOLDER.glob("pages/parts/web/*"), *APP_FOLDER.glob("vecore/display/web/*")]
# `tests/browser/test_live.py` checks that they still mean what we take them for.
PRIVATE_FIELDS = {"_fullLayout", "_offset", "_length"}
CLASSES = {"scatterlayer", "barlayer", "contourlayer", "shapelayer", "annotation"}


def test_the_list_of_private_fields_is_complete_and_plotly_has_them():
    scripts = "".join(each.read_text("utf-8") for each in OURS if each.suffix == ".js")
    assert set(re.findall(r"(?<![\w$])_[a-zA-Z]\w*", scripts)) == PRIVATE_FIELDS
    assert [x for x in PRIVATE_FIELDS if not re.search(rf"\.{x}=", SCRIPT)] == []


def test_plotly_has_the_classes_that_we_hide_during_a_drag():
    ours = "".join(each.read_text("utf-8") for each in OURS)
    assert set(re.findall(r"\.([a-z]+layer)\b", ours)) <= CLASSES
    assert [x for x in CLASSES if not re.search(rf"[\"'.]{x}\b", SCRIPT)] == []


def test_the_setting_that_we_turn_off_is_the_one_that_adds_the_cloud_button():
    assert re.search(r'showSendToCloud&&\w+\.push\("sendChartToCloud"\)', SCRIPT)
    assert SCRIPT.count('push("sendChartToCloud")') == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_way_to_show_a_results_plot_has_the_cloud_button(texas, tmp_path, monkeypatch):
    figure = pickle.loads(pickle.dumps(vecore.cohort_ve(texas).plot().update_layout(title="a")))
    assert isinstance(figure, go.Figure)
    figure.write_html(tmp_path / "a.html", include_plotlyjs=False, config={"displaylogo": False})
    for page in (figure.to_html(include_plotlyjs=False), (tmp_path / "a.html").read_text()):
        assert '"showSendToCloud": false' in page
    assert '"displaylogo": false' in page

    monkeypatch.setattr(plotly.io.renderers, "default", "plotly_mimetype")
    (in_notebook,) = figure._repr_mimebundle_().values()
    assert in_notebook["config"]["showSendToCloud"] is False
    shown = []
    monkeypatch.setattr(plotly.io, "show", lambda _, config: shown.append(config))
    figure.show()
    figure._ipython_display_()
    assert shown == [{"showSendToCloud": False}] * 2
