// One question on a phone: the two ends first and the best guess last, by sliders or with chips.

const [BEST, LOWEST, HIGHEST] = [0, 1, 2];
const FIELDS = [[LOWEST, "Lowest plausible"], [HIGHEST, "Highest plausible"], [BEST, "Best guess"]];
const TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10];
const SUGGESTED_CHIPS = 20;
const isMistyped = (field) => field.getAttribute("aria-invalid") === "true";

class PhoneQuestion {
  /** `save` is called when a change is complete, and `fitOf` gives the range that fits chips. */
  constructor(fixed, answer, { save, fitOf, onShown }) {
    Object.assign(this, { fixed, answer, save, fitOf, onShown });
    this.bell = make("div", { class: "bell" });
    const ticks = TICKS.map((tick) => make("i", { style: `left:${this.along(tick)}%` }, String(tick)));
    this.curve = make("div", { class: "phone-curve", "aria-hidden": "true" }, this.bell, ...ticks);
    this.said = make("p", { class: "answer", role: "status" });
    this.rows = FIELDS.map((field) => this.row(...field));
    this.sliders = make("div", { class: "phone-sliders" }, ...this.rows.map(({ element }) => element));
    this.chips = new Chips();
    this.switch = make("button", { type: "button", class: "quiet", onclick: () => this.set({ method: this.byChips ? "range" : "chips" }) });
    this.element = make("div", {}, this.curve, this.sliders, this.chips.element, this.said);
  }

  get byChips() {
    return this.answer.method === "chips";
  }

  /** The place of a value on the log axis, in percent. */
  along(value, steps = this.fixed.steps) {
    return (100 * Math.log(value / steps[0])) / Math.log(steps.at(-1) / steps[0]);
  }

  set(changes, isComplete = true) {
    Object.assign(this.answer, changes);
    if (isComplete) this.save(this.answer);
    this.update();
  }

  row(place, label) {
    const { steps, limits } = this.fixed;
    const put = (value, isComplete) => this.set({ range: this.answer.range.map((each, at) => (at === place ? value : each)) }, isComplete);
    const nearest = (at) => steps.reduce((a, b) => (Math.abs(this.along(b) - at) < Math.abs(this.along(a) - at) ? b : a));
    const moved = (isComplete) => put(nearest(Number(range.value)), isComplete);
    const range = make("input", { type: "range", class: "live-beta", min: 0, max: 100, step: "any", "aria-label": label });
    range.oninput = () => moved(false);
    // A tap on the thumb moves nothing, but is an answer too.
    range.onchange = range.onclick = () => moved(true);
    range.onkeydown = (event) => {
      const by = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
      if (!by) return;
      event.preventDefault();
      const now = nearest(Number(range.value));
      put(steps[steps.indexOf(now) + by] ?? now, true);
    };
    const typed = make("input", { type: "text", inputmode: "decimal", class: "typed", placeholder: "?", "aria-label": `${label}, typed` });
    typed.oninput = () => {
      const value = Number(typed.value.replace(",", "."));
      const isUsable = value >= limits[0] && value <= limits[1];
      typed.setAttribute("aria-invalid", Boolean(typed.value.trim()) && !isUsable);
      put(isUsable ? value : null, true);
    };
    return { place, range, typed, element: make("div", { class: "row" }, make("span", {}, label), typed, range) };
  }

  /** What is still needed, or null. */
  problem() {
    const [best, lowest, highest] = this.answer.range;
    if (isComplete(this.answer)) return null;
    if (this.byChips) return `Tap to stack about ${SUGGESTED_CHIPS} chips in two columns or more: higher where you think the answer is likelier.`;
    if (this.rows.some(({ typed }) => isMistyped(typed))) return `Type a number from ${this.fixed.limits.join(" to ")}.`;
    if (lowest === null) return "First, drag to the lowest value that you find plausible.";
    if (highest === null) return "Now the highest. You should be 90% sure that the truth lies between the two.";
    if (lowest >= highest) return "The highest has to be above the lowest.";
    if (best === null) return "Last, your best guess: as likely too high as too low.";
    return `Your best guess has to be above ${lowest} and below ${highest}. Move it, or widen the range.`;
  }

  update() {
    const [, lowest, highest] = this.answer.range;
    const hasEnds = lowest !== null && highest !== null && lowest < highest;
    for (const { place, range, typed, element } of this.rows) {
      const value = this.answer.range[place];
      const start = place === BEST && hasEnds ? Math.sqrt(lowest * highest) : 1;
      range.value = this.along(value ?? start);
      range.setAttribute("aria-valuetext", value ?? "not set");
      element.classList.toggle("unset", value === null);
      range.disabled = typed.disabled = place === BEST && !hasEnds && value === null;
      if (value !== null) typed.removeAttribute("aria-invalid");
      if (document.activeElement !== typed && !isMistyped(typed)) typed.value = value ?? "";
    }
    this.curve.classList.toggle("over-chips", this.byChips);
    this.sliders.hidden = this.byChips;
    this.chips.element.hidden = !this.byChips;
    this.chips.receive({ ...this.fixed.chips, chips: this.answer.chips, received: this.chips.awaited }, (_, { chips }) => this.set({ chips }));
    setText(this.switch, this.byChips ? "Use sliders" : "Use chips");
    const problem = this.problem();
    const used = problem ? null : this.byChips ? this.fitOf(this.answer.chips) : this.answer.range;
    this.draw(used);
    setText(this.said, problem ?? (used ? this.statements(used) : "…"));
    this.onShown(!problem);
  }

  /** Each half holds half of the belief, so the narrower one is the taller. */
  draw(used) {
    this.bell.hidden = !used;
    if (!used) return;
    const [middle, ...ends] = used.map((value) => this.along(value, this.byChips ? this.fixed.chips.edges : undefined));
    const { heights, reach } = this.fixed;
    const widths = ends.map((end) => end - middle);
    const narrowest = Math.min(...widths.map(Math.abs));
    const [left, right] = widths.map((width) =>
      heights.map((height, at) => `${middle + (width * reach * at) / (heights.length - 1)}% ${100 - (100 * height * narrowest) / Math.abs(width)}%`),
    );
    const feet = widths.map((width) => `${middle + width * reach}% 100%`);
    this.bell.style.cssText = `clip-path:polygon(${[feet[0], ...left.reverse(), ...right, feet[1]]});--left:${ends[0]}%;--right:${100 - ends[1]}%`;
  }

  statements([best, lowest, highest]) {
    const { chances, reach } = this.fixed;
    const toOne = this.along(1) - this.along(best);
    const share = toOne / Math.abs(this.along(toOne < 0 ? lowest : highest) - this.along(best));
    const place = Math.round(((chances.length - 1) * (share + reach)) / (2 * reach));
    const chance = chances[Math.min(Math.max(place, 0), chances.length - 1)];
    return `You are 90% sure that it is between ${lowest} and ${highest} times, and guess ${best}. The chance that it is less likely (below 1) is ${chance}.`;
  }
}
