"""A saved analysis on later files. The figures for the whole export are R's, with `glm`."""

from pathlib import Path

import numpy as np
import pytest

from vecore.analyses.paper.choices import PaperChoices
from vecore.saved.file import reopen


@pytest.fixture
def saved(run, export, protocol_flags):
    earlier = export[export["country"] != "Elm"].head(3000)
    run("estimate", "early.csv", *protocol_flags, "--save", "protocol.json", early=earlier)
    Path("early.csv").unlink()
    return "protocol.json"


def test_a_longer_export_takes_one_command(run, export, saved):
    assert "S00001" not in Path(saved).read_text()
    later = export.assign(ward="a")
    said = run("report", saved, "--data", "late.csv", "-o", "paper.docx", late=later)
    for part in (
        "from 3,000 to 6,000 people",
        "to 4,301",
        "61.0% (53.6% to 67.3%)",
        '"ward"',
        '"Elm"',
    ):
        assert part in said
    assert Path("paper.docx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        (lambda x: x.drop(columns="chronic"), "chronic"),
        (lambda x: x.rename(columns={"swab_date": "swabbed"}), "swab_date"),
        (lambda x: x.assign(chronic=x["chronic"].mask(x.index < 50, "Y")), '"Y"'),
        (lambda x: x.replace({"A(H3N2)": "H3"}), "H3"),
        (lambda x: x.assign(vaccinated=x["vaccinated"].mask(x.index < 50, "partly")), "partly"),
    ],
)
def test_a_file_that_no_longer_fits_is_refused(run, export, saved, changed, named):
    said = run("report", saved, "--data", "b.csv", "-o", "b.html", status=1, b=changed(export))
    assert named in said
    assert not Path("b.html").exists()


def test_sites_hand_over_estimates_to_pool(run, export, saved):
    names, found = ["Alder", "Birch", "Cedar"], []
    for name in names:
        own = {name: export[export["country"] == name]}
        run("estimate", saved, "--data", f"{name}.csv", "--save", f"{name}.json", **own)
        found.append(reopen(Path(f"{name}.json").read_bytes()).of(PaperChoices).result.rows[0])
    logs = np.log(1 - np.array([each.adjusted for each in found]))
    first = run("pool", *(f"{name}.json" for name in names)).split("\n\n")[0]
    assert np.ptp(logs[:, 0]) > 0
    pooled = float(first.split("%")[0].split()[-1]) / 100
    assert logs[:, 0].min() < np.log(1 - pooled) < logs[:, 0].max()
    assert "twice" in run(
        "pool", "Alder.json", "./Birch.json", str(Path("Birch.json").resolve()), status=1
    )


def test_copied_rows_are_named(run, export, saved):
    twice = export.iloc[[*range(3000), *range(6000)]]
    assert "copies" in run("report", saved, "--data", "twice.csv", "-o", "b.xlsx", twice=twice)


def test_a_row_that_the_sites_define_differently_is_named(run, export, saved):
    for name, start in (("Alder", 65), ("Birch", 18)):
        flags = "--data", f"{name}.csv", "--subset", f"Old=age>={start}", "--save", f"{name}.json"
        run("estimate", saved, *flags, **{name: export[export["country"] == name]})
    rows = run("pool", "Alder.json", "Birch.json").split("any outcome, ")
    assert ["differently" in each.split("\n\nA(")[0] for each in rows[1:]] == [False, True]
