// One question on a phone: the two ends first and the best guess last, by sliders or with chips.

const [BEST, LOWEST, HIGHEST] = [0, 1, 2];
const FIELDS = [[LOWEST, "Lowest plausible"], [HIGHEST, "Highest plausible"], [BEST, "Best guess"]];
const TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10];
const SUGGESTED_CHIPS = 20;
const isMistyped = (field) => field.getAttribute("aria-invalid") === "true";

class PhoneQuestion {
  /** `save` is called when a change is complete, and `fitOf` gives the range that fits chips. */
  constructor(fixed, answer, { save, fitOf, onShown, inCounts }) {
    Object.assign(this, { fixed, answer, save, fitOf, onShown, inCounts });
    this.bell = make("div", { class: "bell" });
    const ticks = TICKS.map((tick) => make("i", { style: `left:${this.along(tick)}%` }, String(tick)));
    this.curve = make("div", { class: "phone-curve", "aria-hidden": "true" }, this.bell, ...ticks);
    this.said = make("p", { class: "answer", role: "status" });
    this.rows = FIELDS.map((field) => this.row(...field));
    this.sliders = make("div", { class: "phone-sliders" }, ...this.rows.map(({ element }) => element));
    this.bins = answer.chips.map((_, bin) => this.bin(bin));
    this.chips = make("div", { class: "phone-chips" }, ...this.bins.map(({ element }) => element));
    this.switch = make("button", { type: "button", class: "quiet", onclick: () => this.set({ method: this.byChips ? "range" : "chips" }) });
    this.element = make("div", {}, this.curve, this.sliders, this.chips, this.said);
  }

  get byChips() {
    return this.answer.method === "chips";
  }

  /** The place of a value on the log axis, in percent. */
  along(value) {
    const { steps } = this.fixed;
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
    return { place, range, typed, element: make("div", { class: "row" }, make("span", {}, label), range, typed) };
  }

  /** A row for each bin, since ten columns would be too narrow for a finger. */
  bin(bin) {
    const { edges, most } = this.fixed.chips;
    const name = `${edges[bin]} to ${edges[bin + 1]}`;
    const button = (sign, by, what) => {
      const onclick = () => this.set({ chips: this.answer.chips.map((count, at) => (at === bin ? Math.min(Math.max(count + by, 0), most) : count)) });
      return make("button", { type: "button", "aria-label": `${what} ${name}`, onclick }, sign);
    };
    const stack = make("output", { "aria-label": `Chips on ${name}` });
    return { stack, element: make("div", {}, make("span", {}, name), stack, button("−", -1, "Take a chip from"), button("+", 1, "Put a chip on")) };
  }

  /** For the practice question: its answer, and whether the range held it. */
  check() {
    const { truth, inside, outside } = this.fixed.practice;
    const [, lowest, highest] = this.answer.range;
    this.truth = lowest <= truth && truth <= highest ? inside : outside;
    this.update();
    this.said.scrollIntoView({ block: "center" });
  }

  /** What is still needed, or null. */
  problem() {
    const [best, lowest, highest] = this.answer.range;
    if (isComplete(this.answer)) return null;
    if (this.byChips) return `Place about ${SUGGESTED_CHIPS} chips in two rows or more: more where you think the answer is likelier.`;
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
    this.curve.hidden = this.sliders.hidden = this.byChips;
    this.chips.hidden = !this.byChips;
    this.bins.forEach(({ stack }, bin) => {
      setText(stack, `${this.answer.chips[bin] || ""}`);
      stack.style.setProperty("--share", this.answer.chips[bin] / this.fixed.chips.most);
    });
    setText(this.switch, this.byChips ? "Use sliders" : "Use chips");
    const problem = this.problem();
    const used = problem ? null : this.byChips ? this.fitOf(this.answer.chips) : this.answer.range;
    this.draw(used);
    setText(this.said, this.truth ?? problem ?? (used ? this.statements(used) : "…"));
    this.onShown(!problem);
  }

  /** Each half holds half of the belief, so the narrower one is the taller. */
  draw(used) {
    this.bell.hidden = !used;
    if (!used) return;
    const [middle, ...ends] = used.map((value) => this.along(value));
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
    const sure = `You are 90% sure that it is between ${lowest} and ${highest} times, and guess ${best}.`;
    if (!this.inCounts) return sure;
    const others = this.fixed.othersIn100.find((each) => each * highest <= 100) ?? 1;
    const [guess, least, most] = [best, lowest, highest].map((each) => Number(Math.min(others * each, 100).toPrecision(2)));
    const [compared, asked] = this.inCounts;
    return `If ${others} of 100 ${compared}, you expect ${guess} of 100 ${asked}: from ${least} to ${most}. ${sure} The chance that it is below 1 is ${chance}.`;
  }
}
