// The β explorer. While a slider is held everything here follows it without the server. On
// release the new β goes to Python, which answers with fresh notes, tipping points and contours.

const KEY_PAUSE_MS = 300;

class Explorer {
  constructor() {
    this.unanswered = new Map(); // Cell → the β that Python has not yet confirmed.
    this.below = new Map();
    const part = (name, tag, attributes) => (this[name] = make(tag, attributes));
    const scrolls = (label) => ({ class: "scrolls", role: "region", "aria-label": label });
    const alpha = "The same choice on another scale: the log odds ratio of going untested";
    const controls = make(
      "div",
      { class: "controls" },
      make("p", { class: "aside" }, "β: how many times likelier a true case was to be tested than another illness."),
      make("div", { class: "slider heading" }, make("span"), make("span"), make("span", {}, "β"), make("abbr", { title: alpha }, "α")),
      part("sliderBox", "div", scrolls("β sliders")),
      part("complaint", "p", { class: "box problem", role: "alert" }),
      make("div", { ...scrolls("VE at this β"), tabindex: 0 }, part("table", "table", { class: "results live-ve" })),
      part("infeasible", "p", { class: "box caution" }),
    );
    const onchange = () => this.choose({ shown: this.picker.value });
    const picker = make("label", {}, "Contours for ", part("picker", "select", { onchange }));
    const pictures = make("div", { class: "pictures" }, make("div", { class: "bar" }, picker, part("key", "div", { class: "key" })));
    this.pictures = pictures;
    this.element = make(
      "div",
      { class: "explorer" },
      part("sentence", "p", { class: "answer" }),
      part("announcer", "p", { class: "unseen", role: "status" }),
      make("div", { class: "top" }, controls, pictures),
      part("notes", "div", { class: "notes settles" }),
      make("h2", {}, "Stratum by stratum"),
      part("chooser", "details", { class: "chooser" }),
      part("gallery", "div", { class: "gallery" }),
    );
  }

  /** New data from Python. It waits while a slider is held, or while it predates our last commit. */
  receive(data, send) {
    this.send = send;
    this.latest = data;
    const shape = JSON.stringify([data.strata, data.groups, data.tied, data.rows.map((row) => row.name)]);
    const behind = this.awaited && data.received !== this.awaited;
    if (shape === this.shape && (this.held || this.dirty || behind || data === this.data)) return;

    this.data = data;
    this.awaited = null;
    this.dirty = false;
    this.unanswered.clear();
    this.complain("");
    this.at = data.cells.map((cell) => cell.at);
    this.view = { shown: data.shown, drawn: data.drawn, strata: data.strata };
    if (shape !== this.shape) this.build();
    this.shape = shape;
    this.element.classList.remove("moving");
    this.sliders.forEach((slider) => slider.shade());
    this.showViews();
    this.showWords();
    this.update();
    setText(this.announcer, this.sentence.textContent);
  }

  build() {
    const { data } = this;
    this.sliders = buildSliders(this, this.sliderBox);
    this.rows = data.rows.map(() => make("tr", {}, ...["label", "value", "value", "value"].map((kind) => make("td", { class: kind }))));
    this.table.replaceChildren(make("thead"), make("tbody", {}, ...this.rows));
    this.table.classList.toggle("with-total", data.rows.at(-1).name === "Overall");
    this.picker.replaceChildren(...data.rows.map(({ name }) => make("option", { value: name }, name)));
    const onchange = () => this.choose({ drawn: this.boxes.filter((box) => box.checked).map((box) => box.value) });
    this.boxes = data.rows.slice(0, data.strata.length).map(({ name }) => make("input", { type: "checkbox", value: name, onchange }));
    this.chooser.hidden = this.boxes.length < 2;
    this.chooser.replaceChildren(make("summary"), ...this.boxes.map((box) => make("label", {}, box, box.value)));
  }

  showViews() {
    const { data } = this;
    const viewOf = (name) => data.views.find((view) => view.name === name);
    if (!this.main) this.pictures.append((this.main = new View(this, false)).element);
    this.main.show(viewOf(data.shown));
    this.picker.value = data.shown;

    const before = this.below;
    this.below = new Map(data.drawn.map((name) => [name, before.get(name) ?? new View(this, true)]));
    if (JSON.stringify([...before.keys()]) !== JSON.stringify(data.drawn)) {
      this.gallery.replaceChildren(...[...this.below.values()].map((view) => view.element));
    }
    this.below.forEach((view, name) => view.show(viewOf(name)));
    for (const box of this.boxes) {
      box.checked = data.drawn.includes(box.value);
      box.disabled = !box.checked && data.drawn.length >= data.mostDrawn;
    }
    setText(this.chooser.firstChild, `Choose the strata to draw (${data.drawn.length} of ${this.boxes.length})`);
  }

  showWords() {
    const { data } = this;
    const headings = ["Stratum", "VE", `Lower ${data.level}`, `Upper ${data.level}`];
    this.table.tHead.replaceChildren(
      make("tr", {}, ...headings.map((text, place) => make("th", { class: place ? "value" : "label" }, text))),
    );
    data.rows.forEach(({ name, short, rough }, place) => {
      setText(this.rows[place].cells[0], rough ? `⚠ ${short}` : short);
      this.rows[place].cells[0].title = name;
    });
    const entry = (kind, text, style = false) => make("span", {}, make("i", { class: kind, style }), text);
    this.key.replaceChildren(
      entry("key-diamond", "your β (drag it)"),
      entry("key-line", `lower bound = ${data.threshold}`),
      entry("key-shade", "infeasible"),
      make("span", {}, "-100%", make("i", { class: "key-scale", style: `background:linear-gradient(90deg,${data.scale})` }), "100%"),
    );
    this.notes.replaceChildren(...data.notes.map(({ text, caution }) => make("p", { class: caution ? "box caution" : "note" }, text)));
  }

  /** Brings everything that is live up to the present slider steps. */
  update() {
    const { data, at } = this;
    const texts = data.rows.map((row) => rowText(data, at, row));
    texts.forEach((text, place) => text.forEach((value, column) => setText(this.rows[place].cells[column + 1], value)));

    const overall = data.rows.findLastIndex((row) => row.stratum === null);
    const place = overall >= 0 ? overall : data.rows.findIndex((row) => row.name === data.shown);
    const [ve, lower, upper] = texts[place];
    const random = data.cells.every((cell, index) => cell.steps[at[index]] === 1);
    const subject = data.rows[place].name === "Overall" ? "overall VE" : `VE in ${data.rows[place].name}`;
    setText(
      this.sentence,
      lower === ""
        ? `There is no estimate of ${subject}. The notes say why.${data.closing}`
        : `${random ? "If testing was random" : "At this β"}, ${subject} is ${ve} (${data.level} CI ${lower} to ${upper}).${data.closing}`,
    );

    const infeasible = data.cells.filter((cell, index) => isInfeasible(cell, at[index])).length;
    const where = infeasible === 1 ? "one cell" : `${infeasible} cells`;
    setText(this.infeasible, infeasible ? `The counts rule out this β in ${where}; the nearest feasible β is used.` : "");
    this.sliders.forEach((slider) => slider.update());
    for (const view of [this.main, ...this.below.values()]) view.plots.forEach((plot) => plot.update());
  }

  hold() {
    if (this.held) return;
    this.held = drawing.paused = true;
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      this.held = drawing.paused = false;
      drawing.next();
      if (this.dirty) this.commit();
      else this.receive(this.latest, this.send);
    };
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { signal: listening.signal });
  }

  /** `moves` are pairs of a cell and its new slider step. */
  move(moves) {
    for (const [cell, step] of moves.filter(([cell, step]) => this.at[cell] !== step)) {
      this.at[cell] = step;
      this.note(cell, this.data.cells[cell].steps[step]);
    }
    this.update();
  }

  type(cells, beta) {
    cells.forEach((cell) => this.note(cell, beta));
    this.commit();
  }

  note(cell, beta) {
    this.unanswered.set(cell, beta);
    this.dirty = true;
    this.element.classList.add("moving");
    this.complain("");
  }

  choose(view) {
    Object.assign(this.view, view);
    this.dirty = true;
    this.commit();
  }

  complain(message) {
    setText(this.complaint, message);
  }

  /** Waits for a pause, so that a held arrow key is one commit. */
  commitSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.held || this.commit(), KEY_PAUSE_MS);
  }

  commit() {
    if (!this.dirty) return;
    const { strata, groups } = this.data;
    const betas = [...this.unanswered].map(([cell, beta]) => [strata[cell >> 1], groups[cell % 2], beta]);
    this.dirty = false;
    this.awaited = `${Date.now()} ${Math.random()}`;
    this.send("commit", { id: this.awaited, betas, view: this.view });
  }
}

export default function ({ parentElement, data, setStateValue }) {
  instanceIn(parentElement, Explorer).receive(data, setStateValue);
}
