"""A statistical program's typed columns as cells."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from vecore.base.text_columns import TEXT, Text
from vecore.reading.files.grid import MOST_UNPACKED_BYTES, Grid, check_bytes, check_extent
from vecore.reading.files.workbook import as_text


def grid_of(frame: pd.DataFrame, notes: Sequence[str] = ()) -> Grid:
    """The variables' names are row 1, so observation 1 is row 2, as in an exported file."""
    check_extent(*frame.shape)
    cells = pd.DataFrame(dict(enumerate(_as_cells(frame))))
    return Grid(cells.set_axis(pd.RangeIndex(1, len(cells) + 1)), notes=tuple(notes), heading_row=1)


def _as_cells(frame: pd.DataFrame) -> Iterator[Text]:
    size = 0
    for name, column in frame.items():
        codes, values = pd.factorize(column)
        if column.dtype == np.float32:  # Widened bit for bit, 0.1 would be 0.100000001.
            values = pd.Index(values.to_numpy().astype(str).astype(float))
        texts = ["", str(name), *map(as_text, values.tolist())]
        places = np.append(1, np.where(codes < 0, 0, codes + 2))
        # A label or a long string is stored once, however many rows show it.
        size += int(np.array(list(map(len, texts)))[places].sum())
        check_bytes(size, MOST_UNPACKED_BYTES, "With its labels written out, the file is")
        yield pd.Series(pd.array(texts, dtype=TEXT).take(places))
