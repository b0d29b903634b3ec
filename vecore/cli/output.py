"""Writing to a terminal or a pipe, in whatever code page it has."""

import codecs
import io
import os
import stat
import sys
from typing import TextIO

from vecore.base.wording import encodable


def prepare_streams() -> None:
    """Letters that a stream's code page lacks, such as β, are spelt out from now on."""

    def spelt_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return encodable(error.object[error.start : error.end], "ascii"), error.end

    codecs.register_error("vecore", spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="vecore")


def say(text: str, stream: TextIO) -> None:
    """Without the control characters by which a label could command the terminal."""
    print("".join(x if x.isprintable() or x in "\n\ufeff" else " " for x in text), file=stream)


def writes_to_file() -> bool:
    try:
        return stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    except (OSError, ValueError):
        return False
