"""R's files (rds, RData) to cells. Only data frames are taken, and no code in them is run."""

import re
import warnings
import zlib
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from vecore.base.errors import InputError
from vecore.reading.files.data_frames import grid_of
from vecore.reading.files.grid import MOST_BYTES, Grid, check_bytes

_WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
_ONE_OBJECT = re.compile(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}")


def is_r_data(content: bytes) -> bool:
    start = _unpacked(content[: 2**21], 16)
    return bool(_WORKSPACE.match(start) or _ONE_OBJECT.match(start))


def read_r_data(content: bytes) -> dict[str, Grid]:
    """A workspace's data frames are its sheets."""
    import rdata  # It takes a second to load.

    unpacked = _unpacked(content, MOST_BYTES + 1)
    check_bytes(len(unpacked), what="Unpacked, the file is over")
    is_workspace = bool(_WORKSPACE.match(unpacked))
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates, "POSIXct": _times}
    classes |= dict.fromkeys(("haven_labelled", "haven_labelled_spss", "labelled"), _labelled)
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(unpacked, extension=".rda" if is_workspace else ".rds")
            found = rdata.conversion.convert(parsed, classes, default_encoding="utf-8")
        objects = found if is_workspace else {"": found}
        grids = {str(x): grid_of(y) for x, y in objects.items() if isinstance(y, pd.DataFrame)}
    except InputError:
        raise
    except Exception:  # Damage surfaces as whatever the library happened to be doing.
        grids = {}
    if not grids:
        name = "an R workspace (RData)" if is_workspace else "an R data file (rds)"
        raise InputError(
            f"This is {name}, but no data frame can be read from it. Export it as CSV. In R, run: "
            'write.csv(NAME, "table.csv", row.names = FALSE, na = "")'
        )
    return grids


def _numbers(values: Any) -> "pd.Series[float]":
    return pd.Series(values).astype("Float64").astype(float)


def _dates(days: Any, _: Any) -> Any:
    return pd.to_datetime(_numbers(days), unit="D").array


def _times(seconds: Any, attributes: Any) -> Any:
    """In the zone that the file names, so that a midnight stays on its day."""
    zone = str(next(iter(attributes.get("tzone", ())), "")) or "UTC"
    times = pd.to_datetime(_numbers(seconds), unit="s", utc=True)
    return times.dt.tz_convert(zone).dt.tz_localize(None).array


def _labelled(values: Any, attributes: Any) -> Any:
    """As the package haven keeps another program's labels, and its codes for missing."""
    codes, labels = pd.Series(values), attributes.get("labels")
    names = {}
    if hasattr(labels, "coords"):
        names = dict(
            zip(labels.values.tolist(), labels.coords[labels.dims[0]].values.tolist(), strict=True)
        )
    names |= dict.fromkeys(attributes.get("na_values", ()), "unknown")
    return pd.Series([names.get(each, each) for each in codes], dtype=object).array


def _unpacked(packed: bytes, most: int) -> bytes:
    """R compresses its files in any of three ways."""
    try:
        if packed.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(wbits=31).decompress(packed, most)
        if packed.startswith(b"BZh"):
            return bytes(_unpacker("bz2").BZ2Decompressor().decompress(packed, most))
    except (OSError, zlib.error):
        return b""
    if packed.startswith(b"\xfd7zXZ"):
        lzma = _unpacker("lzma")
        try:
            return bytes(lzma.LZMADecompressor(memlimit=2**28).decompress(packed, most))
        except lzma.LZMAError:
            return b""
    return packed[:most]


def _unpacker(name: str) -> ModuleType:
    """Some Pythons are built without it, so it is imported only for a file that needs it."""
    try:
        return import_module(name)
    except ImportError:
        raise InputError(
            f"This file is compressed, and this Python lacks the module {name} that opens it. In "
            'R, save it again with compress = "gzip", or as CSV.'
        ) from None
