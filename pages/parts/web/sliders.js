// The explorer's β sliders, each with its typed value and its α.

const MOST_LISTED = 6; // With more strata, their own sliders are shown on request.

class BetaSlider extends Slider {
  /** Moves one cell; or where `stratum` is null, a group's cells together. */
  constructor(explorer, stratum, side) {
    const { data } = explorer;
    const group = data.groups[side];
    const describe = () => explorer.describe(stratum, side);
    super(explorer, `${stratum ?? "all"} ${side}`, `β for ${data.strata[stratum] ?? "all strata"}, ${group}`, "beta", describe, (value) => explorer.moveTo(stratum, [side], [value]));
    Object.assign(this, { stratum, cells: explorer.cellsOf(stratum, side) });
    this.alpha = make("span", { class: "alpha" });
    this.element = make("div", { class: "slider" }, make("span", { class: "group", title: group }, group), this.range, this.typed, this.alpha);
    this.element.style.setProperty("--group", data.colours[side]);
  }

  /** Shades the ends of the track where β is infeasible in some cell. */
  shade() {
    const { data, betas } = this.host;
    const { steps, value } = this.describe();
    const axis = { type: "log", range: [steps[0], steps.at(-1)].map(Math.log10) };
    const ends = (end) => this.cells.map((cell) => ((data.cells[cell].feasible[end] ?? Infinity) * value) / betas[cell]);
    this.range.style.setProperty("--from", `${100 * clamp(fractionOf(axis, Math.max(...ends(0))), 0, 1)}%`);
    this.range.style.setProperty("--to", `${100 * clamp(fractionOf(axis, Math.min(...ends(1))), 0, 1)}%`);
    this.range.title = `From ${steps[0]} to ${steps.at(-1)}, on a log scale`;
  }

  update() {
    super.update();
    this.element.classList.toggle("infeasible", this.cells.some((cell) => this.host.isInfeasible(cell)));
  }

  /** `moving` is the text from the frames of the control that is held. */
  showAlpha(moving) {
    const { data, betas } = this.host;
    const size = (text) => Number(text.replace("∞", "Infinity"));
    const alphas = this.cells.map((cell) => data.cells[cell].alpha).filter(Boolean);
    alphas.sort((a, b) => size(a) - size(b));
    const resting = [...new Set([alphas[0] ?? "none", alphas.at(-1) ?? "none"])].join(" to ");
    const hasMoved = this.cells.some((cell) => betas[cell] !== data.cells[cell].value);
    setText(this.alpha, hasMoved ? (live.shown === this.control && moving) || UNKNOWN : resting);
  }
}

/** Fills `container` with sliders under their strata's names, and adds them to `explorer.sliders`. */
function buildSliders(explorer, container) {
  const { data } = explorer;
  const pair = (stratum) => {
    const sliders = [0, 1].map((side) => new BetaSlider(explorer, stratum, side));
    explorer.sliders.push(...sliders);
    const heading = make("div", { class: "stratum", title: data.strata[stratum] ?? false }, data.shortStrata[stratum] ?? "All strata");
    return make("div", { class: "pair" }, ...(data.strata.length > 1 ? [heading] : []), ...sliders.map((slider) => slider.element));
  };
  const each = () => data.strata.map((_, stratum) => pair(stratum));
  explorer.sliders = [];
  if (data.tied && data.strata.length > 1) return container.replaceChildren(pair(null));
  if (data.strata.length <= MOST_LISTED) return container.replaceChildren(...each());
  const fold = make("details", {}, make("summary", {}, `Each of the ${data.strata.length} strata`));
  const fill = () => {
    fold.append(...each());
    explorer.showSliders();
  };
  fold.addEventListener("toggle", fill, { once: true });
  container.replaceChildren(pair(null), fold);
}
