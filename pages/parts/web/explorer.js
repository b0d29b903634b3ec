// The β explorer: sliders, a table, and contours with diamonds. It is a Host of live controls.

class Explorer extends Host {
  constructor() {
    super();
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
      make("div", { ...scrolls("VE at this β"), tabindex: 0 }, part("table", "table", { class: "results live-ve", "data-follows": "table" })),
      part("infeasible", "p", { class: "box caution follows" }),
    );
    const onchange = () => this.choose({ shown: this.picker.value });
    const picker = make("label", {}, "Contours for ", part("picker", "select", { onchange }));
    const pictures = make("div", { class: "pictures" }, make("div", { class: "bar" }, picker, part("legend", "div", { class: "key" })));
    this.pictures = pictures;
    const number = part("number", "div", { class: "main-number", "aria-hidden": "true" });
    number.append(make("span", {}, "VE ", make("b")), make("small"));
    this.element = make(
      "div",
      { class: "explorer" },
      make("div", { class: "headline" }, number, part("sentence", "p", { class: "answer", "data-follows": "answer" })),
      part("announcer", "p", { class: "unseen", role: "status" }),
      make("div", { class: "top" }, controls, pictures),
      part("notes", "div", { class: "notes" }),
      make("h2", {}, "Stratum by stratum"),
      part("chooser", "details", { class: "chooser" }),
      part("gallery", "div", { class: "gallery" }),
    );
    // Python works out the strata's figures once the user has scrolled down to them.
    new IntersectionObserver((entries) => {
      this.isScrolledTo = entries.at(-1).isIntersecting;
      this.askForStrata();
    }).observe(this.gallery);
    const listening = new AbortController();
    const arrived = () => (this.element.isConnected ? this.showStrata() : listening.abort());
    window.addEventListener("vecore-strata-figures", arrived, { signal: listening.signal });
  }

  askForStrata() {
    if (this.isScrolledTo && this.view && !this.view.hasScrolled && !drawing.paused) this.choose({ hasScrolled: true });
  }

  showStrata() {
    const { strataFigures, views } = this.data;
    const { id, byName } = window.vecoreStrataFigures ?? {};
    this.below.forEach((view, name) => view.show(views.find((each) => each.name === name), id === strataFigures ? byName[name] : null));
    this.below.forEach((view) => view.update());
  }

  /** New data from Python. It is passed over while it predates a change of ours. */
  receive(data, send) {
    const shape = JSON.stringify([data.strata, data.groups, data.tied, data.rows.map((row) => row.name)]);
    if (!this.accepts(data, send) && shape === this.shape) return;
    this.data = data;
    this.betas = data.cells.map((cell) => cell.value);
    this.together = data.together.map((group) => group.value);
    this.from = null;
    this.view = { shown: data.shown, drawn: data.drawn, strata: data.strata, hasScrolled: Boolean(data.strataFigures) };
    if (shape !== this.shape) this.build();
    this.shape = shape;
    this.showViews();
    this.showWords();
    this.showSliders();
    setText(this.announcer, data.sentence);
    this.askForStrata();
  }

  build() {
    const { data } = this;
    this.letGo();
    this.complain("");
    buildSliders(this, this.sliderBox);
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
    if (!this.main) this.pictures.append((this.main = new View(this, false)).element);
    this.main.show(data.views[0], JSON.parse(data.figures));
    this.main.plots.forEach((plot, place) => plot.followAs(`contours ${place}`, data.after));
    this.picker.value = data.shown;

    const before = this.below;
    this.below = new Map(data.drawn.map((name) => [name, before.get(name) ?? new View(this, true)]));
    if (JSON.stringify([...before.keys()]) !== JSON.stringify(data.drawn)) {
      this.gallery.replaceChildren(...[...this.below.values()].map((view) => view.element));
    }
    this.showStrata();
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
    const write = (element, text) => setText(element, (element.resting = text));
    write(this.sentence, data.sentence);
    this.sentence.style.height = "";
    Object.assign(this.number, { hidden: !data.hasNumber }).dataset.pattern = data.numberPattern;
    showMainNumber(this.sentence);
    data.rows.forEach(({ name, short, rough, texts }, place) => {
      [rough ? `⚠ ${short}` : short, ...texts].forEach((text, column) => write(this.rows[place].cells[column], text));
      this.rows[place].cells[0].title = name;
    });
    const entry = (kind, text, style = false) => make("span", {}, make("i", { class: kind, style }), text);
    this.legend.replaceChildren(
      entry("key-diamond", "your β (drag it)"),
      entry("key-line", `lower limit = ${data.threshold}`),
      entry("key-shade", "infeasible"),
      make("span", {}, "-100%", make("i", { class: "key-scale", style: `background:linear-gradient(90deg,${data.scale})` }), "100%"),
    );
    const notes = data.notes.map(({ text, caution }) => make("p", { class: caution ? "box caution" : "note" }, text));
    const more = notes.splice(data.mostOpenNotes);
    const cautions = data.notes.slice(data.mostOpenNotes).some(({ caution }) => caution) ? ", with cautions" : "";
    this.notes.replaceChildren(...notes, ...(more.length ? [make("details", {}, make("summary", {}, `${more.length} more${cautions}`), ...more)] : []));
  }

  showSliders() {
    this.sliders.forEach((slider) => slider.shade());
    this.update();
    this.painted(null);
  }

  /** Cells are in the order (stratum, group). A `stratum` of null is all of them. */
  cellsOf(stratum, side) {
    return stratum === null ? this.data.strata.map((_, each) => 2 * each + side) : [2 * stratum + side];
  }

  describe(stratum, side) {
    const { cells, together, steps, limits, views } = this.data;
    const isAll = stratum === null;
    const own = this.cellsOf(null, side);
    return {
      steps: steps[(isAll ? together[side] : cells[2 * stratum + side]).steps],
      value: isAll ? this.together[side] : this.betas[2 * stratum + side],
      limits,
      // The Overall contours hold while a group's β values keep their ratios to each other.
      follows: ["answer", "table", ...(!isAll && views[0].stratum === null ? ["contours 0", "contours 1"] : [])],
      // Rounding changes those ratios a little, and so the frames.
      shifts: isAll && own.some((cell) => this.betas[cell] !== this.betas[side]),
    };
  }

  describePlane(stratum) {
    const sides = [0, 1].map((side) => this.describe(stratum, side));
    const resting = (side) => (stratum === null ? this.data.together[side] : this.data.cells[2 * stratum + side]).value;
    return {
      axes: sides.map(({ steps }, side) => steps.filter((step, place) => place % this.data.planeStride === 0 || step === resting(side))),
      values: sides.map(({ value }) => value),
      follows: sides[0].follows,
      shifts: sides.some(({ shifts }) => shifts),
    };
  }

  /** Where the sliders stand. Python does the same to the β values when they are let go. */
  moveTo(stratum, sides, values) {
    if (this.mover !== live.shown || !this.from || this.fromChange !== live.lastChange) {
      Object.assign(this, { mover: live.shown, fromChange: live.lastChange, from: { betas: [...this.betas], together: [...this.together] } });
    }
    sides.forEach((side, place) => {
      const [cells, value, { betas, together }] = [this.cellsOf(null, side), values[place], this.from];
      const typical = (all) => Math.exp(cells.reduce((sum, cell) => sum + Math.log(all[cell]), 0) / cells.length);
      if (stratum !== null) this.betas[2 * stratum + side] = value;
      else if (cells.every((cell) => betas[cell] === betas[side])) cells.forEach((cell) => (this.betas[cell] = value));
      else {
        const factor = value / typical(betas);
        cells.forEach((cell) => (this.betas[cell] = value === together[side] ? betas[cell] : Number((betas[cell] * factor).toPrecision(3))));
      }
      this.together[side] = stratum === null ? value : Number(typical(this.betas).toPrecision(3));
    });
    this.complain("");
    this.update();
  }

  isInfeasible(cell) {
    const [least, most] = this.data.cells[cell].feasible;
    return this.betas[cell] < least * (1 - 1e-9) || this.betas[cell] > (most ?? Infinity) * (1 + 1e-9);
  }

  update() {
    const infeasible = this.betas.filter((_, cell) => this.isInfeasible(cell)).length;
    const where = infeasible === 1 ? "one cell" : `${infeasible} cells`;
    setText(this.infeasible, infeasible ? `The counts rule out this β in ${where}; the nearest feasible β is used.` : "");
    this.sliders.forEach((slider) => slider.update());
    for (const view of [this.main, ...this.below.values()]) view.update();
  }

  painted(texts) {
    this.sliders.forEach((slider) => slider.showAlpha(texts?.alpha));
  }

  choose(view) {
    live.shown?.commit();
    live.forget();
    this.change("view", [Object.assign(this.view, view)]);
  }

  complain(message) {
    setText(this.complaint, message);
  }
}

export default function ({ parentElement, data, setStateValue }) {
  instanceIn(parentElement, Explorer).receive(data, setStateValue);
}
