// Keeps a copy of the work in this browser, and asks the server to restore it.
//
// Each tab writes only to the copy that it holds, so two tabs cannot overwrite each other. A tab
// that restores a copy which another tab holds goes on under a new id.

const MOST_COPIES = 20;
const OWN = "vecore copy";
const EARLIER = "vecore earlier copies";
const DISMISSED = "vecore dismissed";
const UNFINISHED = "vecore unfinished file";
// It tells a new session to show nothing until this script has looked for a copy.
const COOKIE = "vecore_has_copy=yes; path=/; SameSite=Strict; max-age=";
const YEAR_SECONDS = 365 * 24 * 3600;
const heldFlag = (id) => `vecore holds ${id}`;
const newId = () => `${Date.now()} ${Math.random()}`;
const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = request.onabort = () => reject(request.error);
  });

class Copies {
  async run(mode, work) {
    this.opened ??= settled(
      Object.assign(indexedDB.open("vecore", 1), {
        onupgradeneeded: (event) => event.target.result.createObjectStore("copies", { keyPath: "id" }),
      }),
    );
    const transaction = (await this.opened).transaction("copies", mode);
    const request = work(transaction.objectStore("copies"));
    await settled(transaction);
    return request.result;
  }

  get = (id) => this.run("readonly", (store) => store.get(id));
  put = (copy) => this.run("readwrite", (store) => store.put(copy));
  all = async () => (await this.run("readonly", (store) => store.getAll())).sort((a, b) => b.time - a.time);

  async delete(id) {
    await this.run("readwrite", (store) => store.delete(id));
    localStorage.removeItem(heldFlag(id));
  }
}

/** One for the tab, whichever page it shows. */
class Autosave {
  constructor() {
    this.copies = new Copies();
    this.queue = Promise.resolve();
    this.steps = 0; // In the queue.
    addEventListener("pagehide", () => this.release());
    addEventListener("pageshow", (event) => event.persisted && this.id && this.hold(this.id));
    // If another tab deletes this one's copy, it is written again.
    addEventListener("storage", ({ key, newValue }) => {
      if (key !== heldFlag(this.id) || newValue) return;
      this.enqueue(() => (this.hold(this.id), this.receive(this.data)));
    });
    addEventListener("keydown", followWithFocus, true);
    this.typing = new Typing();
    // A restarted server runs nothing until it is asked, and would lose the change that asked it.
    onReconnection(() => this.send("restore", null));
  }

  /** Storage is slow and data comes quickly, so each step waits for the one before. */
  enqueue(step) {
    this.steps += 1;
    this.queue = this.queue.then(step).finally(() => (this.steps -= 1)).catch(() => {
      document.body.classList.remove("restoring");
      if (this.data.waits && !this.asked) this.ask(null, true);
      this.say("This browser cannot keep a copy of your work. Use Save before you close or reload.");
    });
  }

  release() {
    if (this.id) localStorage.removeItem(heldFlag(this.id));
  }

  hold(id) {
    this.id = localStorage.getItem(heldFlag(id)) ? newId() : id;
    localStorage.setItem(heldFlag(this.id), "yes");
    sessionStorage.setItem(OWN, this.id);
    document.cookie = COOKIE + YEAR_SECONDS;
    this.written = null;
  }

  letGo() {
    if (this.id) sessionStorage.setItem(EARLIER, `${sessionStorage.getItem(EARLIER) ?? ""},${this.id}`);
    this.release();
    this.id = null;
    sessionStorage.removeItem(OWN);
  }

  /** Deletes every copy that this tab has held; or all. Open tabs then write theirs again. */
  async forget(all) {
    const own = (sessionStorage.getItem(EARLIER) ?? "").split(",");
    for (const { id } of await this.copies.all()) if (all || own.includes(id)) await this.copies.delete(id);
    sessionStorage.setItem(DISMISSED, "yes");
    if (!(await this.copies.all()).length) document.cookie = COOKIE + 0;
  }

  async receive(data) {
    const before = this.data;
    this.data = data;
    if (data.session === before?.session && data.number < before.number) this.take(before);
    if (data.session !== before?.session) {
      // A reload, or a server that was restarted.
      this.lost = sessionStorage.getItem(UNFINISHED) || this.lost;
      const own = sessionStorage.getItem(OWN);
      const copy = own && (await this.copies.get(own));
      if (copy || data.waits) return this.ask(copy || null, true);
    } else if (data.turn !== before.turn) {
      this.letGo();
      if (data.forget) await this.forget(data.forget === "all");
    }
    const wasRestoring = Boolean(this.asked);
    if (wasRestoring) {
      if (data.answered !== this.asked.id) return;
      this.answered(data.refused);
    }
    document.body.classList.remove("restoring");
    sessionStorage.setItem(UNFINISHED, data.unfinished);
    if (data.unfinished || (before?.session === data.session && data.title !== before.title && !wasRestoring)) this.lost = null;
    if (data.copy && data.copy !== this.written) await this.write(data);
    if (!data.copy && this.id) await this.discard();
    await this.offerOtherCopies(data);
    await this.draw();
  }

  take({ copy, title, number, meeting }) {
    Object.assign(this.data, { copy, title, number, meeting });
  }

  /** Where nothing can be stored, the page says so, and the session's record has to do. */
  async store(newer, receipt) {
    if (newer.session !== this.data?.session || this.asked) return;
    if (newer.copy && newer.number > this.data.number) this.take(newer);
    try {
      if (this.data.copy && this.data.copy !== this.written) await this.write(this.data);
    } finally {
      receipt(this.data.number);
    }
  }

  /** Once for each meeting that is opened, since a file or a copy may hold only a part of it. */
  async offerOtherCopies({ session, turn, meeting }) {
    const opened = `${session} ${turn} ${meeting}`;
    if (!meeting || opened === this.offeredFor) return;
    this.offeredFor = opened;
    const others = (await this.copies.all()).filter((each) => each.meeting === meeting && each.id !== this.id);
    if (others.length) this.send("merge", others.map(({ text }) => text));
  }

  ask(copy, isOwn = false) {
    const asked = (this.asked = { id: newId(), copy, isOwn });
    document.body.classList.toggle("restoring", Boolean(copy));
    const send = () => {
      if (this.asked !== asked) return;
      this.send("restore", { id: asked.id, copy: copy?.text ?? null, isOwn });
      setTimeout(send, 4000); // A request is lost if the connection drops meanwhile.
    };
    send();
  }

  answered(refused) {
    const { copy, isOwn } = this.asked;
    this.asked = null;
    if (!copy || (refused && !isOwn)) return;
    this.letGo(); // A copy that was refused must not be written over.
    if (refused) return;
    this.hold(copy.id);
    if (isOwn) this.typing.restore();
  }

  async write({ copy, title, meeting }) {
    const isFirst = !this.id;
    if (isFirst) this.hold(newId());
    await this.copies.put({ id: this.id, text: copy, title, meeting, time: Date.now() });
    this.written = copy;
    if (!isFirst) return;
    const closed = (await this.copies.all()).filter(({ id }) => !localStorage.getItem(heldFlag(id)));
    for (const { id } of closed.slice(MOST_COPIES)) await this.copies.delete(id);
  }

  /** Everything has been undone, so a reload must not bring it back. */
  async discard() {
    const { id } = this;
    this.letGo();
    await this.copies.delete(id);
  }

  say(...parts) {
    this.element.replaceChildren(make("div", { class: "box caution copies", role: "note" }, make("p", {}, ...parts)));
  }

  async draw() {
    const { tooLarge, copy, listAll } = this.data;
    if (this.lost) {
      const words = `${this.lost} was still being checked when the page was reloaded. A file is never kept in the browser, so load it again.`;
      const dismiss = make("button", { type: "button", onclick: () => ((this.lost = null), this.enqueue(() => this.draw())) }, "OK");
      return this.say(make("span", {}, words), dismiss);
    }
    if (tooLarge) {
      return this.say("These tables are too large to keep in the browser. Use Save before you close or reload.");
    }
    const wanted = listAll || (!copy && !sessionStorage.getItem(DISMISSED));
    const others = wanted ? (await this.copies.all()).filter(({ id }) => id !== this.id) : [];
    const button = (label, step) => make("button", { type: "button", onclick: () => this.enqueue(step) }, label);
    const rows = others.slice(0, listAll ? undefined : 1).map((each) => {
      const when = new Date(each.time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
      const more = !listAll && others.length > 1 ? " The Report page lists older work." : "";
      const other = listAll
        ? button("Delete", async () => (await this.copies.delete(each.id), this.draw()))
        : button("Not now", () => (sessionStorage.setItem(DISMISSED, "yes"), this.draw()));
      const words = make("span", {}, `Work in this browser from ${when}: ${each.title}${localStorage.getItem(heldFlag(each.id)) ? ", open in another tab" : ""}.${more}`);
      return make("p", {}, words, button("Restore", async () => this.ask((await this.copies.get(each.id)) ?? each)), other);
    });
    const box = make("div", { class: "box info copies" }, ...rows);
    if (box.textContent !== this.element.textContent) this.element.replaceChildren(...(rows.length ? [box] : []));
  }
}

class Place {
  element = make("div", { class: "autosave" });
}

export default function ({ parentElement, data, setTriggerValue }) {
  const autosave = (window.vecoreAutosave ??= new Autosave());
  Object.assign(autosave, { element: instanceIn(parentElement, Place).element, send: setTriggerValue });
  autosave.enqueue(() => autosave.receive(data));
}
