"""Starting the dashboard, with settings that keep the user's data on their machine."""

from vecore.base.paths import APP_FOLDER
from vecore.rooms.addresses import EVERYWHERE, is_loopback

LOOPBACK = "127.0.0.1"


def serve(port: int | None, host: str, open_browser: bool) -> None:
    from streamlit.web import cli

    forbid_address_lookups()
    cli.main(["run", str(APP_FOLDER / "app.py"), *flags(port, host, open_browser)], "vecore")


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
    if port is not None:
        settings.append(f"--server.port={port}")
    if not open_browser:
        settings.append("--server.headless=true")
    return settings


def forbid_address_lookups() -> None:
    """Streamlit asks an outside service for our address when a foreign page tries to connect.

    No setting turns that off, and the answer could only let more pages in.
    """
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
