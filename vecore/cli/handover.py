"""From `vecore FILE` to the browser's tab that is to open the file.

The tab's address has only a random ticket, which works once. So no page can ask for a path.
"""

import os
import re
import secrets
import time
from contextlib import suppress
from pathlib import Path

from vecore.cli.own_folder import own_folder

PARAMETER = "open"
_LONGEST_WAIT = 600  # Seconds. Another start may be about to use a newer ticket.
_waiting: dict[str, Path] = {}


def ticket_for(file: Path) -> str:
    ticket = secrets.token_hex(16)
    if folder := own_folder():  # The server may be another process.
        (folder / f"{ticket}.ticket").write_bytes(os.fsencode(file.absolute()))
    else:
        _waiting[ticket] = file.absolute()
    return ticket


def forget_tickets() -> None:
    """Those of earlier starts, which name users' files."""
    if folder := own_folder():
        for note in folder.glob("*.ticket"):
            with suppress(OSError):
                if time.time() - note.stat().st_mtime > _LONGEST_WAIT:
                    note.unlink()


def file_for(ticket: str) -> Path | None:
    if note := _note(ticket):
        with suppress(OSError):
            return Path(os.fsdecode(note.read_bytes()))
    return _waiting.get(ticket)


def spend(ticket: str) -> None:
    _waiting.pop(ticket, None)
    if note := _note(ticket):
        with suppress(OSError):
            note.unlink()


def _note(ticket: str) -> Path | None:
    folder = own_folder()
    return folder / f"{ticket}.ticket" if folder and re.fullmatch("[0-9a-f]{32}", ticket) else None
