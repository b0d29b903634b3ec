from pathlib import Path

import pandas as pd
import pytest

from vecore.cli import main

EXPORT = Path(__file__).parents[1] / "people" / "files" / "simulated_export.csv"
FLAGS = (
    "--design test-negative --missing-code age=999 --days delay=onset_date,swab_date "
    "--keep delay<=7 --vaccinated-on vaccination_date --onset onset_date "
    "--outcome any=A(H1N1),A(H3N2),B --outcome A(H1N1) --outcome A(H3N2) --outcome B "
    "--adjust age=trend --adjust country --adjust chronic --adjust onset_date=factor"
)


@pytest.fixture
def export():
    return pd.read_csv(EXPORT, dtype=str, keep_default_na=False)


@pytest.fixture
def protocol_flags():
    return FLAGS.split()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs vecore in a folder of its own, which gets the tables that are named as keywords."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0, **tables):
        for name, table in tables.items():
            table.to_csv(f"{name}.csv", index=False)
        found, said = main(list(words)), "".join(capsys.readouterr())
        assert (found != 0) == (status != 0), said
        return said

    return run
