"""The script for R, run under R: its estimates are held to ours."""

import io
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from vecore.tables.simulate_cohort import simulated_cohort

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def under_r():
    code = 'invisible(capture.output(source("audit.R"))); write.csv(results)'
    done = subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def audit(run, table, *flags):
    """R's results, which agree with those of the workbook."""
    for ending in ("R", "xlsx"):
        run("report", "own.csv", *flags, "--section", "paper", "-o", f"audit.{ending}", own=table)
    sheets = pd.read_excel("audit.xlsx", None, engine="openpyxl").values()
    ours = next(each for each in sheets if "crude_ve" in each).dropna(subset="ve")
    theirs, figures = under_r(), ["ve", "lower", "upper"]
    assert theirs[figures].to_numpy() == pytest.approx(ours[figures].to_numpy(), abs=1e-4)
    return theirs


def people(size=1500):
    random = np.random.default_rng(5)
    age, dosed = random.integers(1, 90, size), random.random(size) < 0.5
    is_ill = random.random(size) < np.where(dosed, 0.15, 0.3) + age / 500
    site = random.choice(["north", "south", "west"], size)
    group = np.where(dosed, "vaccinated", "unvaccinated")
    return pd.DataFrame({"group": group, "ill": is_ill * 1, "age": age, "site": site})


def test_a_test_negative_export(run, export, protocol_flags):
    found = audit(run, export, *protocol_flags, "--subset", "Adults=age>=18")
    assert len(found) == 8
    assert found["ve"][0] == pytest.approx(0.6104, abs=5e-5)


def test_the_proposed_model(run, export):
    flags = "--design test-negative --outcome any=A(H1N1),A(H3N2),B --subset Young=age<40"
    assert len(audit(run, export, *flags.split(), "--missing-code", "age=999")) == 2


def test_a_cohort(run):
    flags = "--design cohort --adjust age=smooth --adjust site"
    assert len(audit(run, people(), *flags.split())) == 4


def test_matched_sets(run):
    table = people().assign(set=np.arange(1500) // 3, ill=np.tile([1, 0, 0], 500))
    flags = "--design matched --adjust age=trend --subset Young=age<70"
    assert len(audit(run, table.rename(columns={"ill": "case"}), *flags.split())) == 2


def test_follow_up(run):
    flags = "--design follow-up --adjust age=trend --adjust site --subset Young=age<60"
    assert len(audit(run, simulated_cohort(3000, 1, risk=3), *flags.split())) == 2


def test_headings_and_labels_are_never_code(run):
    heading, label = 'x"]]); file.create("a") #`', 'é\\"); file.create("a"); ("'
    table = people().replace({"north": label}).rename(columns={"site": heading})
    audit(run, table, "--design", "cohort", "--adjust", heading, "--subset", f"{label}=age>9")
    assert not Path("a").exists()
