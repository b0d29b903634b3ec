// The β sliders, each with its typed value and its α.

class Slider {
  /** Moves one cell, or every cell of a group when the strata are tied. */
  constructor(explorer, cells, place, group) {
    Object.assign(this, { explorer, cells });
    const name = `β for ${place}, ${group}`;
    this.range = make("input", {
      type: "range",
      class: "live-beta",
      min: 0,
      max: explorer.data.lastStep,
      step: 1,
      "aria-label": name,
      onpointerdown: () => explorer.hold(),
      oninput: () => explorer.move(cells.map((cell) => [cell, this.range.valueAsNumber])),
      onchange: () => explorer.commitSoon(),
      onblur: () => explorer.commit(),
    });
    this.typed = make("input", {
      type: "text",
      inputmode: "decimal",
      class: "typed-beta",
      "aria-label": `${name}, typed`,
      title: "Type any β above 0, then press Enter. The slider's range grows to hold it.",
      oninput: () => (this.typing = true),
      onchange: () => this.takeTyped(name),
      onblur: () => {
        this.typing = false;
        this.update();
      },
    });
    this.alpha = make("span", { class: "alpha" });
    const label = make("span", { class: "group", title: group }, group);
    this.element = make("div", { class: "slider" }, label, this.range, this.typed, this.alpha);
    this.element.style.setProperty("--group", explorer.data.colours[cells[0] % 2]);
  }

  takeTyped(name) {
    const text = this.typed.value.trim();
    // A comma is a decimal mark, except in "1,000", which could be read either way.
    const beta = /^[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : Number(text.replace(",", "."));
    const [least, most] = this.explorer.data.limits;
    this.typing = false;
    if (beta >= least && beta <= most) return this.explorer.type(this.cells, beta);
    const rule = beta > 0 ? `lie between ${least} and ${most}` : "be a number above 0, such as 1.5";
    this.explorer.complain(`${name} must ${rule}. "${text}" was not used.`);
    this.update();
  }

  /** Shades the ends of the track where β is infeasible. */
  shade() {
    const { data } = this.explorer;
    const cells = this.cells.map((cell) => data.cells[cell]);
    const least = Math.max(...cells.map((cell) => cell.feasible[0]));
    const most = Math.min(...cells.map((cell) => cell.feasible[1] ?? Infinity));
    this.range.style.setProperty("--from", `${100 * along(data, cells[0], least)}%`);
    this.range.style.setProperty("--to", `${100 * along(data, cells[0], most)}%`);
    this.range.title = `From ${cells[0].steps[0]} to ${cells[0].steps[data.lastStep]}, on a log scale`;
  }

  update() {
    const { data, at } = this.explorer;
    const step = at[this.cells[0]];
    const beta = String(data.cells[this.cells[0]].steps[step]);
    const position = step > data.lastStep ? Math.round(data.lastStep * along(data, data.cells[this.cells[0]], beta)) : step;
    if (this.range.valueAsNumber !== position) this.range.value = position;
    this.range.setAttribute("aria-valuetext", beta);
    if (!this.typing && this.typed.value !== beta) this.typed.value = beta;

    const size = (text) => Number(text.replace("∞", "Infinity"));
    const alphas = this.cells.map((cell) => data.cells[cell].alpha[step]).filter(Boolean);
    alphas.sort((a, b) => size(a) - size(b));
    setText(this.alpha, [...new Set([alphas[0] ?? "none", alphas.at(-1) ?? "none"])].join(" to "));
    this.element.classList.toggle("infeasible", this.cells.some((cell) => isInfeasible(data.cells[cell], step)));
  }
}

/** Fills `container` with sliders under their strata's names, and returns them. */
function buildSliders(explorer, container) {
  const { data } = explorer;
  const blocks = data.tied ? [["All strata", null]] : data.strata.map((name, stratum) => [name, stratum]);
  container.replaceChildren();
  return blocks.flatMap(([name, stratum]) => {
    const pair = data.groups.map((group, side) => new Slider(explorer, cellsOf(data, stratum, side), name, group));
    const heading = data.strata.length > 1 ? [make("div", { class: "stratum", title: name }, data.shortStrata[stratum] ?? name)] : [];
    container.append(make("div", { class: "pair" }, ...heading, ...pair.map((slider) => slider.element)));
    return pair;
  });
}
