"""Starting the dashboard, with settings that keep the user's data on their machine."""

import sys

from vecore.base.paths import APP_FOLDER
from vecore.cli import streamlit_internals
from vecore.rooms.addresses import EVERYWHERE, is_loopback

LOOPBACK = "127.0.0.1"
# On loopback, .streamlit/config.toml keeps a session for a day, so that a laptop can sleep. Every
# reload leaves a session behind, so only the latest are kept.
_MOST_SLEEPING = 8
_SHARED_SERVER_SECONDS = 120


def serve(port: int | None, host: str, open_browser: bool) -> None:
    if not is_loopback(host):
        print("Anyone who can reach this machine can use the dashboard.", file=sys.stderr)
    streamlit_internals.forbid_address_lookups()
    if is_loopback(host):
        streamlit_internals.limit_disconnected_sessions(_MOST_SLEEPING)
    _share_the_processor()
    streamlit_internals.run([str(APP_FOLDER / "app.py"), *flags(port, host, open_browser)])


def _share_the_processor() -> None:
    """A page lets go of Python's lock hundreds of times.

    Beside another user's work it would wait the default 5 ms each time to get it back.
    """
    sys.setswitchinterval(0.0003)


def flags(port: int | None, host: str, open_browser: bool) -> list[str]:
    """What differs from `.streamlit/config.toml`. Flags also overrule environment variables."""
    everywhere = host in EVERYWHERE
    settings = [
        f"--server.address={host}",
        f"--browser.serverAddress={'localhost' if everywhere else host}",
        "--browser.gatherUsageStats=false",
    ]
    # Others may know this machine by any name; on loopback, only its own names are let in.
    names = ("localhost", LOOPBACK, host) if is_loopback(host) else ("*",)
    settings += [f"--server.allowedHosts={name}" for name in dict.fromkeys(names)]
    if not is_loopback(host):
        settings.append(f"--server.disconnectedSessionTTL={_SHARED_SERVER_SECONDS}")
    if port is not None:
        settings.append(f"--server.port={port}")
    if not open_browser:
        settings.append("--server.headless=true")
    return settings
