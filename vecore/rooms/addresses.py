"""Where phones can reach this server. Only the machine's own interfaces are asked."""

import ipaddress
import socket
from urllib.parse import urlsplit

import psutil

EVERYWHERE = "", "0.0.0.0", "::"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def server_addresses(browser_url: str, listens_on: str, base_path: str) -> list[str]:
    """The dashboard's possible addresses, the likeliest for a phone first."""
    seen = urlsplit(browser_url)
    hosts = [seen.hostname or "localhost"]
    if is_loopback(hosts[0]) and not is_loopback(listens_on):
        hosts = (_own_addresses() if listens_on in EVERYWHERE else [listens_on]) or hosts
    port, path = f":{seen.port}" * bool(seen.port), f"/{base_path.strip('/')}".rstrip("/")
    return [f"{seen.scheme}://{f'[{x}]' if ':' in x else x}{port}{path}" for x in hosts]


def _own_addresses() -> list[str]:
    """Home and campus networks come before those of containers, which start at 172."""
    is_up = {name for name, about in psutil.net_if_stats().items() if about.isup}
    found = [
        ipaddress.ip_address(each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in is_up and each.family == socket.AF_INET
    ]
    usable = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
    return sorted(usable, key=lambda each: each.startswith("172."))
