"""All that our Python assumes of Streamlit beyond its public API.

`web/streamlit.js` and `web/streamlit.css` hold the same for the browser. `tests/test_streamlit.py`
fails when any of it changes.
"""

import math
import time
from typing import Any

from vecore.base.errors import InputError

_DOWNLOAD_SECONDS = 30
_LOOKUPS = "get_external_ip", "get_internal_ip"

HEALTH_PATH = "/_stcore/health"


def run(arguments: list[str]) -> None:
    from streamlit.web import cli

    cli.main(["run", *arguments], "vecore")


def base_path() -> str:
    """Empty, unless the user's settings serve the dashboard below a path."""
    from streamlit import config

    if config._config_options is None:  # noqa: SLF001  (Asking would load them without our flags.)
        return ""
    return f"/{config.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def forbid_address_lookups() -> None:
    """Streamlit asks an outside service for our address when a foreign page tries to connect.

    No setting turns that off, and the answer could only let more pages in.
    """
    import streamlit

    try:
        from streamlit import net_util

        is_known = all(hasattr(net_util, each) for each in _LOOKUPS)
    except ImportError:
        is_known = False
    if not is_known:
        raise InputError(
            f"With Streamlit {streamlit.__version__}, vecore cannot make sure that nothing leaves "
            "this machine. Install vecore again, which brings the version that it was tested with."
        )
    for lookup in _LOOKUPS:
        setattr(net_util, lookup, lambda: None)


def limit_disconnected_sessions(most: int) -> bool:
    """Call it before the server starts. False if Streamlit's own limit stays."""
    try:
        from streamlit.runtime.memory_session_storage import MemorySessionStorage
    except ImportError:
        return False
    start = MemorySessionStorage.__init__
    if start.__code__.co_varnames[:2] != ("self", "maxsize") or not start.__defaults__:
        return False
    start.__defaults__ = (most, *start.__defaults__[1:])
    return True


def keep_downloads() -> None:
    """Streamlit deletes a download that was just made once any two runs have ended, in any session.

    In a room or a class that is sooner than the browser fetches it, so the deletion waits a little.
    """
    try:
        from streamlit.runtime.media_file_manager import MediaFileMetadata
    except ImportError:
        return

    def mark(file: Any) -> None:
        vars(file).setdefault("marked_at", time.monotonic())

    def is_due(file: Any) -> bool:
        return bool(time.monotonic() - vars(file).get("marked_at", math.inf) > _DOWNLOAD_SECONDS)

    for name, patch in (("mark_for_delete", mark), ("is_marked_for_delete", property(is_due))):
        setattr(MediaFileMetadata, name, patch)
