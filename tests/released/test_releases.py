"""Programs written against a release keep working. Never change the files beside this."""

import inspect
import json
import re
import shlex
from pathlib import Path

import pytest

import vecore
from vecore.base.paths import APP_FOLDER
from vecore.cli import main

HERE = Path(__file__).parent
SURFACES = {n: json.loads((HERE / f"surface_{n}.json").read_bytes()) for n in (1, 2)}
NEW_DEFAULTS = {
    (1, "validation_ve", "interval"): "'auto'",  # "delta" missed badly in sparse strata.
    # "auto" is the earlier default, except that it no longer adds up periods or breaks sets.
    **{(1, f"{x}_ve", "overall"): "'auto'" for x in ("bayesian", "cohort", "case_control")},
}


def released(part):
    return [(release, name) for release, surface in SURFACES.items() for name in surface[part]]


@pytest.mark.parametrize(("release", "name"), released("signatures"))
def test_every_argument_keeps_its_name_place_and_default(release, name):
    then = SURFACES[release]["signatures"][name]
    now = list(inspect.signature(getattr(vecore, name)).parameters.values())
    for place, (argument, kind, default) in enumerate(then):
        (same,) = (each for each in now if each.name == argument)
        assert kind == "KEYWORD_ONLY" or (now[place], same.kind.name) == (same, kind)
        expected = NEW_DEFAULTS.get((release, name, argument), default)
        assert default is None or repr(same.default) == expected
    known = {each[0] for each in then}
    assert [each for each in now if each.name not in known and each.default is each.empty] == []


@pytest.mark.parametrize(("release", "command"), released("flags"))
def test_every_flag_is_still_there(release, command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    offered = set(re.findall("--[a-z-]+", capsys.readouterr().out))
    assert set(SURFACES[release]["flags"][command]) <= offered


@pytest.mark.parametrize(("release", "page"), released("pages"))
def test_every_page_keeps_its_address(release, page):
    assert (APP_FOLDER / "pages" / f"{page}.py").exists()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("release", SURFACES)
def test_the_examples_still_run(release, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples = (HERE / f"examples_{release}.md").read_text("utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", examples, re.DOTALL)), {})
    assert "Overall  0.75" in capsys.readouterr().out
    for line in re.search(r"```sh\n(.*?)```", examples, re.DOTALL)[1].splitlines():
        words = [str(APP_FOLDER / x) if "sample_data" in x else x for x in shlex.split(line)]
        assert main(words[1:]) == 0
