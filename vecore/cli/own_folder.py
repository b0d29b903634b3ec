"""The folder in which a portable copy of vecore keeps all that it writes."""

import getpass
import os
import socket
import tempfile
from functools import cache
from hashlib import sha256
from pathlib import Path

VARIABLE = "VECORE_STATE"


@cache
def own_folder() -> Path | None:
    """None for an ordinary install, and where nothing can be written."""
    if not (named := os.environ.get(VARIABLE)):
        return None
    try:
        # A copy on a shared drive is started by several people, on several computers.
        user = f"{socket.gethostname()} {getpass.getuser()}".encode(errors="replace")
        (folder := Path(named, sha256(user).hexdigest()[:8])).mkdir(parents=True, exist_ok=True)
        # On Windows, tempfile's own check of a folder that cannot be written takes hours.
        (folder / "writable").touch()
    except (OSError, ImportError, KeyError):
        return None
    return folder


def keep_writing_inside() -> None:
    """TEMP and HOME are left alone, since the browser that we start would inherit them."""
    if folder := own_folder():
        tempfile.tempdir = str(folder)
        os.environ["MPLCONFIGDIR"] = str(folder)
