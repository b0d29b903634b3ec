// What makes a slider live. While it is held, the page follows frames that were asked for as the
// pointer or the focus came near. On release its value goes to Python, for the exact result.

const KEY_PAUSE_MS = 300;
const HOVER_MS = 50;

/** Shared by every component on the page. */
const live = (window.vecoreLive ??= {
  plots: new Map(), // By the name under which they follow.
  sliders: new Map(), // A slider's name → what shows a value on it, for a diamond that moves it.
  stores: new Map(), // A control's name → its frames, while nothing else has changed.
  shown: null, // The control whose value Python has not confirmed, and which the page follows.
  near: null, // The control whose frames are wanted.
  asked: null, // The request that is on its way.
  awaited: new Set(), // Hosts with a change that is on its way.
  lastChange: 0,
  channel: null,

  newId() {
    return (this.lastId = Math.max(Date.now(), (this.lastId ?? 0) + 1));
  },

  /** Frames hold only for the state in which they were made. */
  forget(except = null) {
    for (const name of this.stores.keys()) if (name !== except) this.stores.delete(name);
    this.asked = null;
  },

  ask() {
    const control = this.near;
    for (const host of this.awaited) if (!host.element.isConnected) this.awaited.delete(host);
    if (!control?.host.element.isConnected || !this.channel || this.awaited.size || this.asked?.control === control) return;
    if (this.shown && this.shown !== control) return;
    const axes = control.missing();
    if (!axes) return;
    this.asked = { id: this.newId(), control };
    this.channel("request", { id: this.asked.id, host: control.host.key, name: control.name, axes });
  },

  /** From the channel. Without an `id`, the whole page has run, and any request was dropped. */
  answered({ id, frames, basis }) {
    this.rebase(basis);
    if (id && id !== this.asked?.id) return this.ask();
    if (id) this.asked.control.store.add(frames ?? { axes: [], figures: {}, refused: true });
    this.asked = null;
    this.paint();
    this.ask();
  },

  /** The basis changes with anything but a live slider. */
  rebase(basis) {
    if (basis !== this.basis) this.forget();
    this.basis = basis;
  },

  /** Figures are drawn once for each frame of the screen, however fast the mouse reports. */
  paint(withFigures = false) {
    if (this.shown && !this.shown.host.element.isConnected) this.shown = null;
    document.body.classList.toggle("moving", Boolean(this.shown));
    if (!this.shown) return;
    this.shown.paint(withFigures);
    // Python's answer to an earlier change may replace what was painted, at any time.
    this.painting ||= requestAnimationFrame(() => {
      this.painting = 0;
      this.paint(true);
    });
  },
});

/** A component with controls. Each message has all the changes that Python has not confirmed. */
class Host {
  constructor() {
    this.changes = [];
  }

  /** True if the data is new enough to show. */
  accepts(data, send) {
    Object.assign(this, { key: data.key, session: data.session, send });
    live.rebase(data.basis);
    this.changes = this.changes.filter(({ id }) => id > data.received);
    if (!this.changes.length) live.awaited.delete(this);
    const isOurs = live.shown?.host === this;
    if (isOurs && !this.changes.length && !live.shown.moved) live.shown = null;
    queueMicrotask(() => {
      // The data knows nothing of a control that is being held.
      if (live.shown?.host === this && live.shown.moved) live.shown.onmove(live.shown.values);
      live.paint();
      live.ask();
    });
    return !this.changes.length;
  }

  /** When its controls are rebuilt, one that is being held no longer means what it did. */
  letGo() {
    if (live.near?.host === this) live.near = null;
    if (live.shown?.host !== this) return;
    live.shown.moved = false;
    live.shown = null;
  }

  change(name, values) {
    live.lastChange = live.newId();
    this.changes.push({ id: live.lastChange, session: this.session, name, values });
    live.awaited.add(this);
    this.send("changes", [...this.changes]);
  }
}

/** A slider or a plane. `describe` gives its `axes`, present `values`, and what `follows` it. */
class Control {
  constructor(host, name, describe, onmove) {
    Object.assign(this, { host, name, describe, onmove });
  }

  get store() {
    const key = `${this.host.key} ${this.name}`;
    if (!live.stores.has(key)) live.stores.set(key, new FrameStore());
    return live.stores.get(key);
  }

  get refused() {
    return this.store.batches.some((batch) => batch.refused);
  }

  /** The values to ask for, the nearest first; null if none are missing. */
  missing() {
    const { axes: all, values, first } = this.describe();
    const now = live.shown === this ? this.values : values;
    const axes = all.map((steps, axis) => (steps.includes(now[axis]) ? steps : [...steps, now[axis]].sort((a, b) => a - b)));
    if (this.refused) return null;
    if (axes.length > 1) return [0, -1].every((end) => this.store.covering(axes.map((x) => x.at(end)))) && this.store.covering(now) ? null : axes;
    const here = nearest(axes[0], now[0]);
    const steps = axes[0].map((value, place) => ({ value, away: Math.abs(place - here) })).filter(({ value }) => !this.store.covering([value]));
    steps.sort((a, b) => a.away - b.away);
    const most = this.store.batches.length ? Infinity : first;
    return steps.length ? [steps.slice(0, most).map(({ value }) => value)] : null;
  }

  /** Makes an element stand for this control. */
  watch(element, handle = element) {
    const leave = () => {
      clearTimeout(this.hovering);
      if (live.near === this && live.shown !== this && !this.held) live.near = null;
    };
    element.addEventListener("pointerenter", () => (this.hovering = setTimeout(() => drawing.paused || this.approach(), HOVER_MS)));
    element.addEventListener("pointerleave", leave);
    handle.addEventListener("focus", () => this.approach());
    handle.addEventListener("blur", () => this.held || this.commit());
  }

  approach() {
    live.near = this;
    live.ask();
  }

  hold() {
    if (this.held) return;
    if (live.shown !== this) live.shown?.commit();
    this.held = drawing.paused = true;
    this.approach();
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      this.held = drawing.paused = false;
      drawing.next();
      this.commit();
    };
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { signal: listening.signal });
  }

  move(values) {
    if (live.shown !== this) live.shown?.commit();
    Object.assign(this, { values, moved: true });
    live.shown = this;
    this.onmove(values);
    live.paint();
    this.approach();
    // A held arrow key is one change.
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.held || this.commit(), KEY_PAUSE_MS);
  }

  commit() {
    if (!this.moved) return;
    this.moved = false;
    const { shifts } = this.describe();
    // Until Python answers, this control's frames are still what the page shows.
    this.last = this.store;
    live.forget(shifts ? null : `${this.host.key} ${this.name}`);
    this.host.change(this.name, this.values);
  }

  paint(withFigures) {
    const store = this.moved ? this.store : this.last;
    const known = store.batches.some((batch) => batch.refused) ? null : store.texts(this.values);
    const isExact = (after) => !this.moved && after >= live.lastChange;
    for (const name of this.describe().follows) {
      for (const element of document.querySelectorAll(`[data-follows="${name}"]`)) {
        if (!isExact(element.dataset.after)) follow(element, name, known);
      }
      const plot = live.plots.get(name);
      if (withFigures && plot && !isExact(plot.after)) plot.follow(known && store, name, this.values[0]);
    }
    this.host.painted?.(known);
  }
}

/** Writes a sentence or a table. With no frame, its numbers are hidden: they would be wrong. */
function follow(element, name, texts) {
  // A sentence that grew or shrank by a line would move the slider from under the pointer.
  if (!element.style.height && !element.rows) element.style.height = `${element.getBoundingClientRect().height}px`;
  const parts = element.rows ? [...element.rows].flatMap((row, down) => [...row.cells].map((cell, across) => [cell, `${name} ${down} ${across}`])) : [[element, name]];
  for (const [part, key] of parts) {
    part.resting ??= part.textContent;
    const hides = part === element || (!texts && !part.matches("th, .label"));
    const text = texts?.[key] ?? (hides ? part.resting.replace(/-?(\d+([.,]\d+)*%?|∞)/g, UNKNOWN) : part.resting);
    if (part.textContent === text) continue;
    const [first, ...rest] = part.matches("td.value") ? text.split(" (") : [text];
    part.replaceChildren(first, ...(rest.length ? [" ", make("span", { class: "bracket" }, `(${rest.join(" (")}`)] : []));
  }
  if (name === "answer") showMainNumber(element);
}

/** The large number before a sentence is the one in that sentence. */
function showMainNumber(sentence) {
  const number = sentence.closest(".headline")?.querySelector(".main-number");
  if (!number) return;
  const [, , value = UNKNOWN, interval = UNKNOWN] = sentence.textContent.match(number.dataset.pattern) ?? [];
  setText(number.querySelector("b"), value);
  setText(number.querySelector("small"), interval);
}
