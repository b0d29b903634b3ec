// A phone's answers. They are kept on the phone, and sent until the facilitator's record has them.
//
// Each is an item: an id, a round, a slot that says what it answers, and a value.

const SECRET = "vecore phone";
const TICK = 500;
const POLL = 3000; // Milliseconds between calls, which tell of a new round or a restarted server.
const PENDING_POLL = 1000;
const PAUSE = 1500; // An answer that is being changed is sent once it has stood for this long.
const PATIENCE = 10000; // After this long without a receipt, the phone says what to do.

/** A browser that refuses storage still works, until it is reloaded. */
function stored(key, value) {
  try {
    return value === undefined ? JSON.parse(localStorage.getItem(key)) : localStorage.setItem(key, JSON.stringify(value));
  } catch {
    return null;
  }
}

// Plain http is no secure context, so there is no crypto.randomUUID.
const randomId = (bytes) => [...crypto.getRandomValues(new Uint8Array(bytes))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
const areSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function isComplete({ method, chips, range: [best, lowest, highest] }) {
  return method === "chips" ? chips.filter(Boolean).length > 1 : lowest !== null && lowest < best && best < highest;
}

class PhoneLink {
  kept = { items: [], drafts: {}, round: 0, screen: 0 };
  reply = null; // The last.
  form = null; // The last from an open room. While the server restarts, an expert can go on.

  constructor(onChange) {
    this.secret = stored(SECRET) ?? randomId(16);
    stored(SECRET, this.secret);
    Object.assign(this, { heardAt: Date.now(), sentAt: 0, changedAt: 0 });
    setInterval(() => (this.isDue && this.post(), onChange()), TICK);
    for (const event of ["online", "visibilitychange"]) addEventListener(event, () => this.post());
    addEventListener("storage", ({ key }) => key === this.key && (this.kept = stored(key) ?? this.kept) && onChange());
  }

  /** Without those for questions that are no longer asked. */
  get items() {
    const { form } = this;
    const isAsked = ({ slot, value }) => (slot === "finished" ? value === form.form : !/^(answer|reason) /.test(slot) || form.questions.some(({ id }) => slot.endsWith(id)));
    return form ? this.kept.items.filter(isAsked) : this.kept.items;
  }

  /** The last word on receipts stands while the server knows nothing of the room. */
  get pending() {
    return this.items.filter(({ id }) => !this.receipts?.kept.includes(id));
  }

  get isLate() {
    return Boolean(this.receipts?.late.length);
  }

  get isDue() {
    const now = Date.now();
    return now - this.changedAt > PAUSE && now - this.sentAt >= (this.pending.length ? PENDING_POLL : POLL) - TICK / 2;
  }

  get isOffline() {
    return Date.now() - Math.max(this.heardAt, this.changedAt) > PATIENCE;
  }

  get isOverdue() {
    return Date.now() - Math.max(this.settledAt ?? 0, this.changedAt) > PATIENCE;
  }

  /** This phone's own, until the record counts it. Then the record's, which may be corrected. */
  value(slot) {
    const item = this.items.findLast((each) => each.slot === slot);
    const isCounted = !item || (this.receipts?.kept.includes(item.id) && !this.receipts.late.includes(item.id));
    return (isCounted ? this.form?.own[slot] : item.value) ?? null;
  }

  keep(changes) {
    stored(this.key, Object.assign(this.kept, changes));
  }

  say(slot, value) {
    const { round } = this.form;
    const others = this.kept.items.filter((each) => each.slot !== slot || each.round !== round);
    this.keep({ items: [...others, { id: randomId(8), round, slot, value: structuredClone(value) }] });
    this.changedAt = Date.now();
  }

  /** An answer that is not complete stays on the phone, and the last complete one counts. */
  saveAnswer(id, { method, range, chips }) {
    const answer = { method, range, chips };
    const drafts = { ...this.kept.drafts };
    delete drafts[id];
    this.keep({ drafts: isComplete(answer) ? drafts : { ...drafts, [id]: answer } });
    if (isComplete(answer) && !areSame(answer, this.value(`answer ${id}`))) this.say(`answer ${id}`, answer);
  }

  post() {
    if (!this.send || !serverIsConnected()) return;
    this.sentAt = Date.now();
    this.send("post", { id: `${this.sentAt}`, secret: this.secret, items: this.items });
  }

  receive(data, send) {
    const isNewSession = data.session !== this.session;
    Object.assign(this, { send, session: data.session, heardAt: Date.now() });
    if (isNewSession) setTimeout(() => this.post());
    if (!data.answered) return;
    // The answers go with the meeting and not with its link, which changes when a file is opened.
    const key = `vecore meeting ${data.meeting}`;
    if (data.meeting && key !== this.key) {
      Object.assign(this, { key, kept: stored(key) ?? this.kept, settledAt: Date.now() });
      if (this.kept.items.length) return void setTimeout(() => this.post());
    }
    this.reply = data;
    if (data.status !== "unknown") this.receipts = data;
    if (data.status === "open") this.form = data;
    if (!this.pending.length) this.settledAt = Date.now();
    if (data.round && data.round !== this.kept.round) this.keep({ round: data.round, drafts: {}, screen: data.round > 1 ? 1 : this.kept.screen });
  }
}
