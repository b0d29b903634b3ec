// The server hears of a field only once the user leaves it. So a reload would lose what is being
// typed, and a download clicked straight after typing would hold the value from before.

const TYPED = "vecore typing";
const LONGEST_HOLD = 10_000; // Milliseconds that a download waits for the server.
const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

class Typing {
  constructor() {
    this.leftAt = -Infinity;
    addEventListener("input", (event) => this.note(event.target));
    addEventListener("focusout", (event) => document.hasFocus() && this.sent(event.target));
    addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && this.sent(event.target));
    addEventListener("click", (event) => this.holdDownload(event), true);
  }

  note(field) {
    const classes = field.closest(`${STREAMLIT.main} :is(${STREAMLIT.fields})`)?.closest(`[class*="${STREAMLIT.keyPrefix}"]`)?.classList;
    const key = [...(classes ?? [])].find((name) => name.startsWith(STREAMLIT.keyPrefix));
    if (key) sessionStorage.setItem(TYPED, JSON.stringify({ key: key.replace(/--[0-9a-f]+$/, "--"), value: field.value }));
  }

  sent(field) {
    if (field.matches("input, textarea")) this.leftAt = performance.now();
    sessionStorage.removeItem(TYPED);
  }

  async restore() {
    const typed = JSON.parse(sessionStorage.getItem(TYPED));
    for (let tries = typed ? 50 : 0; tries; tries--, await pause(200)) {
      const field = serverIsIdle() && document.querySelector(`[class*="${CSS.escape(typed.key)}"] :is(input, textarea)`);
      if (!field) continue;
      field.focus();
      field.select();
      document.execCommand("insertText", false, typed.value);
      await pause(50);
      return field.blur();
    }
  }

  isSettled() {
    return serverIsIdle() && performance.now() - this.leftAt > 700;
  }

  async holdDownload(event) {
    const button = event.target.closest?.(STREAMLIT.download);
    if (!button || !event.isTrusted || this.isSettled()) return;
    event.stopPropagation();
    for (let waited = 0; waited < LONGEST_HOLD && !this.isSettled(); waited += 100) await pause(100);
    await pause(100);
    button.click();
  }
}
