"""SPSS and SAS files to cells."""

import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.reading.files.data_frames import grid_of
from vecore.reading.files.grid import MOST_CELLS, MOST_ROWS, Grid

_SAS_DATA = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_FROM_SPSS = "In SPSS, choose File > Export > CSV Data, and save value labels in place of codes."
_FROM_SAS = 'In SAS, run: proc export data=NAME outfile="table.csv" dbms=csv; run;'
_KINDS = {
    "sav": ("an SPSS data file (sav)", _FROM_SPSS),
    "por": ("an SPSS portable file (por)", _FROM_SPSS),
    "sas7bdat": ("a SAS data set (sas7bdat)", _FROM_SAS),
    "xport": ("a SAS transport file (xport)", _FROM_SAS),
}
_MOST_SECONDS = 300


def spss_or_sas(content: bytes) -> str | None:
    if content.startswith((b"$FL2", b"$FL3")):
        return "sav"
    if b"SPSS PORT FILE" in content[:200]:
        return "por"
    if content.startswith((b"HEADER RECORD*******LIB", b"**COMPRESSED** **COMPRESSED**")):
        return "xport"
    return "sas7bdat" if content[12:32] == _SAS_DATA else None


def read_spss_or_sas(content: bytes, kind: str) -> Grid:
    """In another process, since a damaged file can crash the C library, and all work with it."""
    script = Path(__file__).with_name("spss_sas_process.py")
    command = [sys.executable, "-P", str(script), kind, str(MOST_ROWS), str(MOST_CELLS)]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_MOST_SECONDS, check=True
        )
    except subprocess.SubprocessError:
        name, remedy = _KINDS[kind]
        raise InputError(
            f"This is {name}, but it is damaged, cut short, or too large. Export it as CSV. "
            f"{remedy}"
        ) from None
    frame: pd.DataFrame
    frame, coded = pickle.loads(done.stdout)
    names = listing(map(quoted, coded))
    note = f'In {names}, the codes that are marked as missing were read as "unknown".'
    return grid_of(frame, [note] if coded else [])
