import re
import shlex

import pytest

import vecore
from benchmarks import published
from vecore.base.paths import APP_FOLDER
from vecore.cli import main

API = (APP_FOLDER / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_run(capsys):
    exec("\n".join(re.findall(r"```python\n(.*?)```", API, re.DOTALL)), {})
    assert "Overall  0.75" in capsys.readouterr().out


def test_every_public_name_is_documented():
    assert [name for name in vecore.__all__ if name not in API] == []


def test_the_commands_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"```sh\n(.*?)```", API, re.DOTALL)[1].splitlines():
        words = [str(APP_FOLDER / x) if "sample_data" in x else x for x in shlex.split(line)]
        assert main(words[1:]) == 0
    assert "Wrote report.html: Estimate and Sensitivity." in capsys.readouterr().out


@pytest.mark.slow
def test_the_published_figures_are_current():
    """To a hundredth, since another NumPy may draw other random numbers."""
    written, now = (
        re.split(r"(-?\d*\.\d+)", text)
        for text in (published.PAGE.read_text(encoding="utf-8"), published.page())
    )
    assert written[::2] == now[::2]
    assert list(map(float, written[1::2])) == pytest.approx(
        list(map(float, now[1::2])), abs=0.0101, rel=0.03
    )


def test_links_between_the_docs_lead_somewhere():
    for page in (APP_FOLDER / "README.md", *APP_FOLDER.glob("[ds]*/*.md")):
        for path, anchor in re.findall(
            r"\]\(([\w./]+)#?([\w-]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / path
            assert target.exists(), (page.name, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings
                ]
