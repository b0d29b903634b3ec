// Runs before the page's own scripts. It follows the connection, so that tests can wait for the
// server's answer and not for a fixed time.

const [RERUN, NEW_SESSION, FINISHED, STOPPED_EARLY] = [11, 4, 6, 2]; // Streamlit's protocol.
const CALM_FRAMES = 5;

/** A protobuf message's outermost fields, each with its number if it holds one. */
function fieldsOf(data) {
  const bytes = new Uint8Array(data.buffer ?? data, data.byteOffset ?? 0, data.byteLength);
  const found = new Map();
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let shift = 1; ; shift *= 128) {
      value += (bytes[at] & 127) * shift;
      if (bytes[at++] < 128) return value;
    }
  };
  while (at < bytes.length) {
    const [tag, value] = [varint(), varint()];
    found.set(tag >> 3, value);
    if ((tag & 7) === 2) at += value;
  }
  return found;
}

let waitsFor = NEW_SESSION;
window.requests = 0;
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
  if (!this.isWatched) {
    this.isWatched = true;
    this.addEventListener("message", (event) => {
      const fields = fieldsOf(event.data);
      if (fields.has(NEW_SESSION)) waitsFor = FINISHED;
      else if (waitsFor === FINISHED && fields.has(FINISHED) && fields.get(FINISHED) !== STOPPED_EARLY) waitsFor = null;
    });
  }
  if (fieldsOf(data).has(RERUN)) [waitsFor, window.requests] = [NEW_SESSION, window.requests + 1];
  return send.call(this, data);
};

function isBusy() {
  const { vecoreDrawing: drawing, vecoreAutosave: autosave } = window;
  return (
    waitsFor ||
    !document.querySelector('[data-test-script-state="notRunning"] :is(h1, .st-key-lost)') ||
    document.querySelector('.moving, .restoring, [data-testid="stSkeleton"]') ||
    drawing?.busy ||
    drawing?.waiting.size ||
    !autosave ||
    autosave.asked ||
    autosave.steps
  );
}

let calm = 0;
/** To be called on every frame. */
window.hasSettled = () => {
  calm = isBusy() ? 0 : calm + 1;
  return calm >= CALM_FRAMES && !(calm = 0);
};
