// A phone's answers. They are kept on the phone, and sent again until the room has them.

const SECRET = "vecore phone";
const POLL = 3000; // Milliseconds between calls, which tell of a new round or a restarted server.
const SHORTEST_GAP = 600; // Between two changes that are sent, to stay under the room's limit.
const SILENCE = 8000; // After this long without a reply, the phone says that it is offline.

/** A browser that refuses storage still works, until it is reloaded. */
function stored(key, value) {
  try {
    return value === undefined ? JSON.parse(localStorage.getItem(key)) : localStorage.setItem(key, JSON.stringify(value));
  } catch {
    return null;
  }
}

const numbers = ({ method, range, chips }) => JSON.stringify([method, range, chips]);

function isComplete({ method, chips, range: [best, lowest, highest] }) {
  return method === "chips" ? chips.filter(Boolean).length > 1 : lowest !== null && lowest < best && best < highest;
}

class PhoneLink {
  constructor(token, onChange) {
    // Plain http is no secure context, so there is no crypto.randomUUID.
    const random = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    this.secret = stored(SECRET) ?? random();
    stored(SECRET, this.secret);
    Object.assign(this, { key: `vecore answers ${token}`, onChange, heardAt: Date.now(), sentAt: 0 });
    const sheet = { revision: 0, name: "", finished: 0, answers: {}, same_side: null, same_side_at: 0 };
    this.kept = stored(this.key) ?? { sheet, round: 0, screen: 0 };
    setInterval(() => (this.post(), onChange()), POLL);
    for (const event of ["online", "visibilitychange"]) addEventListener(event, () => this.post());
    addEventListener("storage", ({ key }) => key === this.key && (this.kept = stored(key) ?? this.kept) && onChange(true));
  }

  get sheet() {
    return this.kept.sheet;
  }

  get isSent() {
    return (this.reply?.received ?? 0) >= this.sheet.revision;
  }

  get isOffline() {
    return Date.now() - this.heardAt > SILENCE;
  }

  keep(changes) {
    stored(this.key, Object.assign(this.kept, changes));
  }

  /** `edit` gets the sheet, and the revision to mark its changes with. */
  change(edit) {
    this.sheet.revision = Math.max(this.sheet.revision, this.reply?.received ?? 0) + 1;
    edit(this.sheet, this.sheet.revision);
    this.keep({});
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => this.post(), Math.max(this.sentAt + SHORTEST_GAP - Date.now(), 0));
  }

  /** The numbers and the reasoning are marked apart, so that one never overwrites the other. */
  saveAnswer(id, answer) {
    this.change((sheet, revision) => {
      const last = sheet.answers[id];
      const at = last && numbers(last) === numbers(answer) ? last.at : revision;
      sheet.answers[id] = structuredClone({ ...answer, at, reasoning_at: last?.reasoning === answer.reasoning ? last.reasoning_at : revision });
    });
  }

  post() {
    if (!this.send || !serverIsConnected()) return;
    const asked = new Set(this.reply?.questions.map(({ id }) => id));
    const answers = Object.fromEntries(Object.entries(this.sheet.answers).filter(([id]) => asked.has(id)));
    const sheet = this.isSent || !asked.size ? null : { ...this.sheet, answers };
    if (sheet) this.sentAt = Date.now();
    this.send("post", { id: `${Date.now()}`, secret: this.secret, sheet });
  }

  /** True if the sheet was changed from the record. */
  receive(data, send) {
    const isNewSession = data.session !== this.session;
    Object.assign(this, { send, session: data.session, heardAt: Date.now() });
    if (isNewSession) setTimeout(() => this.post());
    if (!data.answered) return false;
    const wasOpen = this.reply?.status === "open";
    this.reply = data;
    if (data.status !== "open") return false;
    const isNewRound = data.round !== this.kept.round;
    if (isNewRound) this.keep({ round: data.round, screen: data.round > 1 ? 1 : this.kept.screen });
    if (!wasOpen && !this.isSent) this.post();
    return data.own?.revision >= this.sheet.revision && this.adopt(data.own, isNewRound);
  }

  /** Takes over what the record has beyond this phone, such as an answer that was typed in.
   *  An answer that is being changed stays, until a new round. True if anything was taken. */
  adopt({ answers, ...own }, isNewRound) {
    const { sheet } = this;
    const taken = Object.entries(answers).filter(([id, theirs]) => {
      const ours = sheet.answers[id];
      return isComplete(theirs) && (!ours || ((isNewRound || isComplete(ours)) && numbers(ours) !== numbers(theirs)));
    });
    if (sheet.name && !taken.length && sheet.same_side === own.same_side) return false;
    for (const [id, theirs] of taken) sheet.answers[id] = { ...theirs, at: 0, reasoning_at: 0 };
    Object.assign(sheet, own);
    this.keep({});
    return true;
  }
}
