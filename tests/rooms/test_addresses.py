import socket
from types import SimpleNamespace

import psutil

from vecore.rooms import addresses
from vecore.rooms.addresses import Interface, ranked


def test_a_link_for_phones_has_the_machines_own_address(monkeypatch):
    def card(address):
        return [SimpleNamespace(family=socket.AF_INET, address=address, netmask=None)]

    cards = {"lo": card("127.0.0.1"), "docker": card("172.17.0.1"), "wifi": card("192.168.1.7")}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: cards)
    up = dict.fromkeys(cards, SimpleNamespace(isup=True, flags="up"))
    monkeypatch.setattr(psutil, "net_if_stats", lambda: up)
    local = "http://localhost:8501/elicitation"
    assert addresses.server_addresses(local, "0.0.0.0", "")[0] == "http://192.168.1.7:8501"
    assert addresses.server_addresses(local, "127.0.0.1", "") == ["http://localhost:8501"]
    proxied = addresses.server_addresses("https://ve.example/x/elicitation", "0.0.0.0", "x")
    assert proxied == ["https://ve.example/x"]


def test_a_hotspot_comes_before_a_lan_and_both_before_any_vpn():
    vpns = [
        Interface("utun3", "10.8.0.2"),
        Interface("Ethernet 3", "192.168.200.4", "255.255.255.255"),
        Interface("corp", "10.1.1.1", flags="up,pointopoint"),
        Interface("Tailscale", "100.101.1.2"),
        Interface("VirtualBox Host-Only Network", "192.168.56.1"),
    ]
    near = [Interface("eth0", "172.16.4.9"), Interface("en0", "172.20.10.2")]
    assert ranked([*vpns, *near])[:2] == ["172.20.10.2", "172.16.4.9"]
