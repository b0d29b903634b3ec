// Streamlit leaves the keyboard behind when it opens a popover or a page, or redraws a button.

async function followWithFocus(event) {
  const pressed = event.target.closest?.("a, button");
  if (!pressed || !["Enter", " "].includes(event.key)) return;
  const opensPopover = pressed.matches(STREAMLIT.closedPopover);
  const opensPage = pressed.matches(STREAMLIT.pageLink) && event.key === "Enter";
  for (let tries = 0; tries < 25; tries++) {
    await pause(200);
    const isLost = document.activeElement === document.body;
    if (!isLost && document.activeElement !== pressed) return; // The user has moved on.
    if (!serverIsIdle() || !(isLost || opensPopover || (opensPage && tries > 1))) continue;
    const heading = document.querySelector(`${STREAMLIT.main} h1`);
    heading?.setAttribute("tabindex", -1);
    const inPopover = document.querySelector(`${STREAMLIT.popoverBody} :is(input, textarea, button)`);
    (opensPopover ? inPopover : pressed.isConnected && !opensPage ? pressed : heading)?.focus();
    if (document.activeElement !== document.body && !(opensPopover && !inPopover)) return;
  }
}
