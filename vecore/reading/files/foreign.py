"""Files of statistical programs that are not read, named with how to export them."""

import bz2
import lzma
import re
import zlib

from vecore.base.errors import InputError

_SAS_DATA = bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
_FROM_SPSS = "In SPSS, choose File > Export > CSV Data, and save value labels in place of codes."
_FROM_SAS = 'In SAS, run: proc export data=NAME outfile="table.csv" dbms=csv; run;'
_TO_CSV = 'write.csv({}, "table.csv", row.names = FALSE, na = "")'


def refuse_foreign(content: bytes) -> None:
    if found := _kind_and_remedy(content):
        raise InputError(f"This is {found[0]}, which cannot be read. Export it as CSV. {found[1]}")


def _kind_and_remedy(content: bytes) -> tuple[str, str] | None:
    if content.startswith((b"$FL2", b"$FL3")):
        return "an SPSS data file (sav)", _FROM_SPSS
    if b"SPSS PORT FILE" in content[:200]:
        return "an SPSS portable file (por)", _FROM_SPSS
    if content[12:32] == _SAS_DATA:
        return "a SAS data set (sas7bdat)", _FROM_SAS
    if content.startswith((b"HEADER RECORD*******LIB", b"**COMPRESSED** **COMPRESSED**")):
        return "a SAS transport file (xport)", _FROM_SAS
    start = _unpacked_start(content)
    if re.match(rb"RD[XAB][23]\r?\n", start):
        return "an R workspace (RData)", f"In R, load() it and run: {_TO_CSV.format('NAME')}"
    if re.match(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}", start):
        return "an R data file (rds)", "In R, run: " + _TO_CSV.format('readRDS("table.rds")')
    return None


def _unpacked_start(content: bytes, size: int = 16) -> bytes:
    """R compresses its files in any of three ways. Only their first bytes are unpacked."""
    packed = content[: 2**21]
    try:
        if packed.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(wbits=31).decompress(packed, size)
        if packed.startswith(b"BZh"):
            return bz2.BZ2Decompressor().decompress(packed, size)
        if packed.startswith(b"\xfd7zXZ"):
            return lzma.LZMADecompressor(memlimit=2**28).decompress(packed, size)
    except (OSError, zlib.error, lzma.LZMAError):
        return b""
    return packed[:size]
