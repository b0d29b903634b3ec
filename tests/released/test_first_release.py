"""Programs written against the first release keep working. Never change the files beside this."""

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
SURFACE = json.loads((HERE / "surface_1.json").read_bytes())
EXAMPLES = (HERE / "examples_1.md").read_text("utf-8")
NEW_DEFAULTS = {
    ("validation_ve", "interval"): "'auto'",  # "delta" missed badly in sparse strata.
    # "auto" is the earlier default, except that it no longer adds up periods or breaks sets.
    **{(f"{each}_ve", "overall"): "'auto'" for each in ("bayesian", "cohort", "case_control")},
}


@pytest.mark.parametrize("name", SURFACE["signatures"])
def test_every_argument_keeps_its_name_place_and_default(name):
    now = list(inspect.signature(getattr(vecore, name)).parameters.values())
    for place, (argument, kind, default) in enumerate(SURFACE["signatures"][name]):
        (same,) = (each for each in now if each.name == argument)
        assert kind == "KEYWORD_ONLY" or (now[place], same.kind.name) == (same, kind)
        assert default is None or repr(same.default) == NEW_DEFAULTS.get((name, argument), default)
    known = {each[0] for each in SURFACE["signatures"][name]}
    assert [each for each in now if each.name not in known and each.default is each.empty] == []


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_every_flag_and_page_is_still_there(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(SURFACE["flags"][command]) <= set(re.findall("--[a-z-]+", capsys.readouterr().out))
    assert all((APP_FOLDER / "pages" / f"{each}.py").exists() for each in SURFACE["pages"])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_examples_still_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", EXAMPLES, re.DOTALL)), {})
    assert "Overall  0.75" in capsys.readouterr().out
    for line in re.search(r"```sh\n(.*?)```", EXAMPLES, re.DOTALL)[1].splitlines():
        words = [str(APP_FOLDER / x) if "sample_data" in x else x for x in shlex.split(line)]
        assert main(words[1:]) == 0
