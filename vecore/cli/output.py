"""Writing to a terminal or a pipe, in whatever code page it has."""

import argparse
import codecs
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from vecore.base.errors import InputError
from vecore.base.progress import LISTENER
from vecore.base.wording import encodable, quoted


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


def check_not_input(flag: str, path: Path, options: argparse.Namespace) -> None:
    for given in filter(None, (options.file, options.data)):
        with suppress(OSError):
            if path.samefile(given):
                raise InputError(f"That would overwrite its input. Give {flag} another name.")


def write_whole(flag: str, path: Path, content: bytes) -> None:
    """Written beside the target first, so that a failure leaves no part of a file behind."""
    partial = path.parent / f".vecore-{os.getpid()}.part"
    try:
        if path.exists() and not path.is_file():
            raise OSError("it is not a file")
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{quoted(path, 200)} cannot be written: {error.strerror or error}. "
            f"Give {flag} another path."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def showing_progress() -> Iterator[None]:
    """On one line of a terminal, which is wiped afterwards. A log gets none."""

    def show(_: float, doing: str) -> None:
        print(f"\r{doing[:70]:<70}\r", end="", file=sys.stderr, flush=True)

    token = LISTENER.set(show if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        LISTENER.reset(token)
        if sys.stderr.isatty():
            show(1, "")
