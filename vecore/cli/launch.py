"""Starting the dashboard, with settings that keep the user's data on their machine."""

import os
import sys
import time
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread

from filelock import FileLock, Timeout

from vecore.base.errors import InputError
from vecore.base.paths import APP_FOLDER
from vecore.cli import handover, streamlit_internals
from vecore.cli.own_folder import own_folder
from vecore.cli.ports import answers, free_port
from vecore.reading.read import file_content
from vecore.rooms.addresses import EVERYWHERE, LOOPBACK, is_loopback, server_addresses

# On loopback, .streamlit/config.toml keeps a session for a day, so that a laptop can sleep. Every
# reload leaves a session behind, so only the latest are kept.
_MOST_SLEEPING = 8
_SHARED_SERVER_SECONDS = 120
_ADDRESS = "address.txt"
_LONGEST_START = 180  # Seconds. A virus scanner reads every file at the first start.


def serve(port: int | None, host: str, open_browser: bool, file: Path | None = None) -> None:
    """A portable copy that is started again opens the dashboard that runs already."""
    if file:
        file_content(file)  # So that a file which cannot be read is refused in this window.
    handover.forget_tickets()
    query = f"/?{handover.PARAMETER}={handover.ticket_for(file)}" if file else ""
    if port or host != LOOPBACK or (folder := own_folder()) is None:
        _start(free_port(host, port), host, open_browser, query)
        return
    lock = FileLock(folder / "running.lock")
    deadline = time.monotonic() + _LONGEST_START
    while time.monotonic() < deadline:
        try:
            lock.acquire(blocking=False)
        except Timeout:
            with suppress(OSError, ValueError):
                port_text, _, path = (folder / _ADDRESS).read_text("utf-8").partition(" ")
                if answers(host, int(port_text), path):
                    address = f"http://{host}:{port_text}{path}{query}"
                    print(f"vecore is running already, at {address}")
                    _browse(address, open_browser)
                    return
            time.sleep(0.3)
        else:
            with suppress(OSError):
                (folder / _ADDRESS).unlink()
            _start(free_port(host, None), host, open_browser, query, folder / _ADDRESS)
            return
    raise InputError(
        "Another vecore is open, and does not answer. Close its window, and try again."
    )


def _start(
    port: int, host: str, open_browser: bool, query: str, record: Path | None = None
) -> None:
    streamlit_internals.forbid_address_lookups()
    if is_loopback(host):
        streamlit_internals.limit_disconnected_sessions(_MOST_SLEEPING)
    Thread(target=_announce, args=(port, host, open_browser, query, record), daemon=True).start()
    streamlit_internals.run([str(APP_FOLDER / "app.py"), *flags(port, host)])


def _announce(port: int, host: str, open_browser: bool, query: str, record: Path | None) -> None:
    """Once the server answers, say where it is, and open it."""
    own, deadline = "localhost" if host in EVERYWHERE else host, time.monotonic() + _LONGEST_START
    while not answers(own, port, path := streamlit_internals.base_path()):
        if time.monotonic() > deadline:
            return
        time.sleep(0.1)
    if record:  # For a second start.
        record.write_text(f"{port} {path}", "utf-8")
    address = f"http://{f'[{own}]' if ':' in own else own}:{port}{path}"
    lines = [f"vecore is running. Its dashboard is at {address}{query}"]
    if is_loopback(host):
        lines.append("Only this computer can reach it, and your data stays here.")
    else:
        print("Anyone who can reach this machine can use the dashboard.", file=sys.stderr)
        lines.append(f"Others open {server_addresses(address, host, path)[0]}")
    lines.append("Keep this window open while you work. To stop, close it or press Ctrl+C.")
    print(*lines, sep="\n", flush=True)
    _browse(address + query, open_browser)


def _browse(address: str, is_wanted: bool) -> None:
    # Without a screen, Python would start a text browser in this terminal.
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & {
        *os.environ
    }
    if is_wanted and not (has_screen and webbrowser.open(address)):
        print("No browser could be opened. Copy that address into yours.", flush=True)


def flags(port: int, host: str) -> list[str]:
    """What differs from `.streamlit/config.toml`. Flags also overrule environment variables."""
    everywhere = host in EVERYWHERE
    settings = [
        f"--server.address={host}",
        f"--browser.serverAddress={'localhost' if everywhere else host}",
        "--browser.gatherUsageStats=false",
        f"--server.port={port}",
        "--global.developmentMode=false",  # Assumed of any Streamlit outside "site-packages".
        # Otherwise Streamlit advertises, and may update files of its own in the user's home.
        "--server.headless=true",
        "--logger.hideWelcomeMessage=true",
        "--logger.level=warning",
    ]
    # Others may know this machine by any name; on loopback, only its own names are let in.
    names = ("localhost", LOOPBACK, host) if is_loopback(host) else ("*",)
    settings += [f"--server.allowedHosts={name}" for name in dict.fromkeys(names)]
    if not is_loopback(host):
        settings.append(f"--server.disconnectedSessionTTL={_SHARED_SERVER_SECONDS}")
    return settings
