"""Links that other people's devices are to open."""

import streamlit as st

from pages.parts import components
from vecore.rooms.addresses import server_addresses


def addresses() -> list[str]:
    """This dashboard's, the likeliest to work for others first."""
    listens_on = str(st.get_option("server.address") or "")
    base_path = str(st.get_option("server.baseUrlPath"))
    return server_addresses(st.context.url or "http://localhost", listens_on, base_path)


def with_copy_button(link: str, key: str) -> None:
    """Streamlit's own button shows only under a pointer, and needs https."""
    components.mount(("dom.js", "copy_link.js"), key, {"link": link})
