import subprocess
import sys
import tomllib

import pytest

from vecore.base.paths import APP_FOLDER, SAMPLE_FOLDER
from vecore.cli import launch, main


@pytest.fixture
def estimate(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return main(["estimate", str(tmp_path / "table.csv"), *flags]), *capsys.readouterr()

    return run


def test_estimate_prints_the_table(estimate):
    code, out, err = estimate((SAMPLE_FOLDER / "texas_2000.csv").read_text())
    said = "Over 3 strata, 924 of 2,281 vaccinated and 4,242 of 9,325 unvaccinated fell ill."
    assert (code, err.strip()) == (0, said)
    assert "Overall 19.2% (14.8% to 23.4%) 79.8% (54.8% to 90.9%)" in " ".join(out.split())
    assert "0.5 was added" in out


def test_every_group_is_compared_unless_one_is_named(estimate):
    text = "group,people,cases\nA,100,10\nB,100,5\nplacebo,100,20\n"
    _, out, _ = estimate(text)
    assert "VE is 50.0%" in out
    assert "VE is 75.0%" in out
    _, out, _ = estimate(text, "--group", "B", "--reference", "A")
    assert out.count("VE is") == 1
    assert "for B against A" in out


@pytest.mark.parametrize(
    ("text", "words"),
    [("", "empty"), ("group,people,cases\nA,9,1\nB,9,2\n", "--reference")],
)
def test_bad_input_is_a_message_on_standard_error(estimate, text, words):
    code, out, err = estimate(text)
    assert (code, out) == (1, "")
    assert words in err


def test_a_label_cannot_command_the_terminal(estimate):
    _, out, _ = estimate("group,people,cases\nA\x1b[2J,100,10\nplacebo,100,20\n")
    assert "50.0%" in out
    assert "\x1b" not in out


@pytest.mark.slow
def test_the_core_needs_no_streamlit_and_only_regression_waits_for_statsmodels():
    script = (
        "import importlib, pkgutil, sys, vecore;"
        "names = [x.name for x in pkgutil.walk_packages(vecore.__path__, 'vecore.')];"
        "[importlib.import_module(x) for x in names if x != 'vecore.__main__'];"
        "from vecore.analyses.catalog import TITLES, new_analysis, sections;"
        "vecore.display.html.report_html(sections(new_analysis(), {*TITLES} - {'adjusted'}));"
        "print({'streamlit', 'statsmodels'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "set()"


def test_the_settings_keep_data_on_this_machine():
    settings = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["server"]["allowedHosts"] == ["localhost", "127.0.0.1"]
    assert settings["server"]["showEmailPrompt"] is False
    assert settings["browser"]["gatherUsageStats"] is False
    assert "--server.allowedHosts=*" not in launch.flags(8501, "127.0.0.1")
    assert "--server.allowedHosts=*" in launch.flags(8501, "0.0.0.0")


def test_reading_flags_and_what_was_assumed(estimate):
    text = "what,arm,a,b\nflu,A,<=3,100\nflu,none,8,100\ncold,A,1,100\n"
    flags = "--column cases=a --column people=b --where what=flu --fill <=3=2"
    code, out, err = estimate(text, *flags.split())
    assert code == 0
    assert "VE is 75.0%" in out
    assert '2 stands for "<=3"' in err
    assert "The table as understood" in err


def test_a_screening_table(estimate):
    _, out, err = estimate("Cohort,Cases,Vaccinated,Coverage\n1980,50,20,80.0\n1981,50,20,80.0\n")
    assert "VE is 83.3%" in out
    assert "read as a percentage" in err


@pytest.mark.parametrize("separator", ",;")
def test_a_list_in_which_everyone_is_ill_is_not_taken_for_a_cohort(estimate, separator):
    text = "group,ill,result\nA,yes,positive\nA,yes,negative\nnone,yes,positive\n"
    code, out, err = estimate(text.replace(",", separator))
    assert (code, out) == (1, "")
    assert "test-negative study" in err
