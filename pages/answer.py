"""An expert's own page, for a phone. It shows one room's questions, and nothing of the study."""

from uuid import uuid4

import streamlit as st

from pages.parts import components, page_layout
from vecore.rooms.form import fixed_parts, reply
from vecore.rooms.relay import RELAY

page_layout.set_up("Your answers", "phone.css")

token = st.query_params.get("room", "")[:64]
post = st.session_state.get("phone", {}).get("post")
post = post if isinstance(post, dict) else {}
secret = post.get("secret")
secret = secret if isinstance(secret, str) and 32 <= len(secret) <= 64 else None
seat = RELAY.visit(token, secret, post.get("items"))
components.mount(
    ("dom.js", "streamlit.js", "phone_link.js", "phone_question.js", "phone.js"),
    "phone",
    reply(seat)
    | {"answered": secret and str(post.get("id"))[:40], "fixed": fixed_parts()}
    | {"session": st.session_state.setdefault("phone session", uuid4().hex)},
    on_post_change=lambda: None,
)
