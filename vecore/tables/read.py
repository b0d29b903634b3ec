"""Reading a table from a file."""

import io
from pathlib import Path

import pandas as pd

from vecore.errors import InputError, check_choice
from vecore.tables.checks import check_table
from vecore.tables.schema import SCHEMAS


def read_table(source: str | Path | bytes, kind: str) -> pd.DataFrame:
    """Read a CSV file whose headings are our column names, and check it."""
    check_choice("kind", kind, SCHEMAS)
    try:
        content = source if isinstance(source, bytes) else Path(source).read_bytes()
        table = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    except OSError as error:
        raise InputError(f"{source!s} cannot be opened: {error.strerror}.") from None
    except ValueError:
        raise InputError("The file does not hold a table. Save it as CSV.") from None
    return check_table(table, kind)
