"""Where phones can reach this server. Only the machine's own interfaces are asked."""

import ipaddress
import re
import socket
from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import urlsplit

LOOPBACK = "127.0.0.1"
EVERYWHERE = "", "0.0.0.0", "::"
# The defaults of iOS, Android, Windows and NetworkManager.
_HOTSPOTS = [
    ipaddress.ip_network(x)
    for x in ("172.20.10.0/28", "192.168.43.0/24", "192.168.137.0/24", "10.42.0.0/24")
]
_OF_VPNS = ipaddress.ip_network("100.64.0.0/10")
_VIRTUAL = re.compile(
    r"^(u?tun|tap|ppp|wg|ipsec|zt|gpd|cscotun|docker|br-|veth|virbr|vmnet|vboxnet|lx[cd]br)"
    r"|vpn|wireguard|tailscale|zerotier|nordlynx|anyconnect|vmware|virtualbox",
    re.IGNORECASE,
)


class Interface(NamedTuple):
    name: str
    address: str
    netmask: str | None = None
    flags: str = ""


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
    port, path = f":{seen.port}" if seen.port else "", f"/{base_path.strip('/')}".rstrip("/")
    return [f"{seen.scheme}://{f'[{x}]' if ':' in x else x}{port}{path}" for x in hosts]


def _own_addresses() -> list[str]:
    import psutil  # Slow to import.

    about = psutil.net_if_stats()
    found = [
        Interface(name, each.address, each.netmask, about[name].flags)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in about and about[name].isup and each.family == socket.AF_INET
    ]
    return ranked(found)


def ranked(interfaces: Iterable[Interface]) -> list[str]:
    """A hotspot, then a LAN; and last a VPN or a virtual machine, which no phone nearby is on."""

    def rank(each: Interface) -> tuple[bool, bool, bool, bool]:
        address = ipaddress.ip_address(each.address)
        is_tunnel = "pointopoint" in each.flags or each.netmask == "255.255.255.255"
        is_virtual = is_tunnel or address in _OF_VPNS or bool(_VIRTUAL.search(each.name))
        is_hotspot = any(address in network for network in _HOTSPOTS)
        is_home = each.address.startswith("192.168.")
        return is_virtual, not is_hotspot, not is_home, each.address.startswith("172.")

    addresses = ((x, ipaddress.ip_address(x.address)) for x in interfaces)
    usable = (x for x, its in addresses if not (its.is_loopback or its.is_link_local))
    return [each.address for each in sorted(usable, key=rank)]
