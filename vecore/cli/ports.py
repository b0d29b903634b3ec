"""Finding a port for the dashboard, and telling when it answers there."""

import errno
import http.client
import socket
import sys

from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.cli.streamlit_internals import HEALTH_PATH

# The browser keeps its copy of the work by the port, so the same one is tried first each time.
_USUAL = range(8501, 8601)


def free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else _USUAL:
        if _is_free(host, port):
            return port
    if wanted:
        raise InputError(
            f"Port {wanted} is in use, or not allowed. Give --port another number, or leave it out."
        )
    with _socket(host) as probe:  # Windows can reserve a whole range for its virtual machines.
        probe.bind((host, 0))
        return int(probe.getsockname()[1])


def _socket(host: str) -> socket.socket:
    probe = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if sys.platform == "win32":  # Or Windows would share a port with the program that has it.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:  # Or a port that we left a moment ago would seem taken.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    return probe


def _is_free(host: str, port: int) -> bool:
    try:
        with _socket(host) as probe:
            probe.bind((host, port))
    except OSError as error:
        if isinstance(error, socket.gaierror) or error.errno == errno.EADDRNOTAVAIL:
            raise InputError(
                f"--host {quoted(host)} is not an address of this computer. Give 0.0.0.0 for all "
                "of them, or leave it out."
            ) from None
        return False
    return True


def answers(host: str, port: int, base_path: str = "") -> bool:
    """Asked directly, since a proxy of the user's would not reach this machine."""
    connection = http.client.HTTPConnection(host, port, timeout=2)
    try:
        connection.request("GET", base_path + HEALTH_PATH)
        return connection.getresponse().read() == b"ok"
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()
