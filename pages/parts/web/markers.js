// Plots with markers that follow β. Plotly draws the picture once; only the markers move.

function fractionOf({ range: [start, end], type }, value) {
  return clamp(((type === "log" ? Math.log10(value) : value) - start) / (end - start), 0, 1);
}

class MarkedPlot extends Plot {
  constructor(explorer) {
    super({ fixed: true });
    this.explorer = explorer;
    this.area = make("div", { class: "area" });
    this.stage.append(this.area);
  }

  showFor(stratum, figure) {
    this.stratum = stratum;
    const { t, r, b, l } = figure.layout.margin;
    this.area.style.inset = `${t}px ${r}px ${b}px ${l}px`;
    this.show(figure, this.explorer.data.plotly);
  }

  /** The present β of one group: its cell's, or the geometric mean over all strata. */
  beta(side) {
    const { data, at } = this.explorer;
    return geometricMean(cellsOf(data, this.stratum, side).map((cell) => data.cells[cell].steps[at[cell]]));
  }

  place(marker, x, y) {
    marker.hidden = Number.isNaN(y);
    marker.style.left = `${100 * fractionOf(this.figure.layout.xaxis, x)}%`;
    marker.style.bottom = `${100 * fractionOf(this.figure.layout.yaxis, y)}%`;
  }

  /** Puts the markers, and a line that explains them, into a downloaded figure. */
  stamp(figure, x, y, marker, caption) {
    figure.data.push({ type: "scatter", mode: "markers", x, y, marker, showlegend: false, cliponaxis: false });
    Object.assign(figure.layout, { width: 520, height: 440 });
    addCaption(figure, caption);
  }
}

class ContourPlot extends MarkedPlot {
  constructor(explorer) {
    super(explorer);
    this.diamond = make("button", {
      type: "button",
      class: "diamond",
      "aria-label": "The present β. Drag it, or use the arrow keys.",
      onkeydown: (event) => this.nudge(event),
      onblur: () => explorer.commit(),
    });
    this.area.classList.add("draggable");
    this.area.append(this.diamond);
    this.area.addEventListener("pointerdown", (event) => this.grab(event));
    this.area.addEventListener("pointermove", (event) => this.area.hasPointerCapture(event.pointerId) && this.drag(event));
  }

  cells(side) {
    return cellsOf(this.explorer.data, this.explorer.data.tied ? null : this.stratum, side);
  }

  grab(event) {
    // A finger anywhere but on the diamond is scrolling the page.
    if (event.button !== 0 || (event.pointerType === "touch" && event.target !== this.diamond)) return;
    this.area.setPointerCapture(event.pointerId);
    this.explorer.hold();
    if (event.target !== this.diamond) this.drag(event);
  }

  /** The steps that run along one axis: the sliders' own, or those that scale a group together. */
  stepsAlong() {
    const { cells, lastStep } = this.explorer.data;
    const scales = this.stratum === null && cells[0].steps.length > lastStep + 1;
    return scales ? { first: lastStep + 1, count: cells[0].steps.length - lastStep - 2 } : { first: 0, count: lastStep };
  }

  movesTo(side, fraction) {
    const { first, count } = this.stepsAlong();
    return this.cells(side).map((cell) => [cell, first + Math.round(count * clamp(fraction, 0, 1))]);
  }

  drag(event) {
    const box = this.area.getBoundingClientRect();
    const across = this.movesTo(0, (event.clientX - box.left) / box.width);
    this.explorer.move([...across, ...this.movesTo(1, (box.bottom - event.clientY) / box.height)]);
  }

  nudge(event) {
    const [side, sign] = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] }[event.key] ?? [];
    if (!sign) return;
    event.preventDefault();
    const now = fractionOf(this.figure.layout[side ? "yaxis" : "xaxis"], this.beta(side));
    this.explorer.move(this.movesTo(side, now + (sign * (event.shiftKey ? 10 : 2)) / this.stepsAlong().count));
    this.explorer.commitSoon();
  }

  /** Overall contours hold only while a group's β values keep their ratios to each other. */
  isOutdated() {
    const { data, at } = this.explorer;
    return [0, 1].some((side) => {
      const factors = this.cells(side).map((cell) => data.cells[cell].steps[at[cell]] / data.cells[cell].steps[data.cells[cell].at]);
      return Math.max(...factors) > 1.02 * Math.min(...factors);
    });
  }

  update() {
    this.place(this.diamond, this.beta(0), this.beta(1));
    this.element.classList.toggle("outdated", this.isOutdated());
  }

  annotate(figure) {
    const marker = { symbol: "diamond", size: 13, color: "#1A1D21", line: { color: "#FFFFFF", width: 1.5 } };
    const caption = `Diamond: chosen β. Dashed: lower bound = ${this.explorer.data.threshold}. Grey: infeasible β.`;
    this.stamp(figure, [this.beta(0)], [this.beta(1)], marker, caption);
  }
}

class RiskPlot extends MarkedPlot {
  constructor(explorer) {
    super(explorer);
    this.dots = explorer.data.colours.map((colour) => make("span", { class: "dot", style: `background:${colour}` }));
    this.area.append(...this.dots);
  }

  risks() {
    const { data, at } = this.explorer;
    return pairIn(data, at, this.stratum).map(({ risk }) => data.riskScale * risk);
  }

  update() {
    this.risks().forEach((risk, side) => this.place(this.dots[side], this.beta(side), risk));
  }

  annotate(figure) {
    const marker = { size: 11, color: this.explorer.data.colours };
    this.stamp(figure, [this.beta(0), this.beta(1)], this.risks(), marker, "Dots: chosen β.");
  }
}

/** One row of the result as plots, with its tipping points. */
class View {
  constructor(explorer, withRisk) {
    this.plots = [new ContourPlot(explorer), new ContourPlot(explorer), ...(withRisk ? [new RiskPlot(explorer)] : [])];
    this.tipping = make("p", { class: "tipping settles" });
    const plots = make("div", { class: "plots" }, ...this.plots.map((plot) => plot.element));
    this.element = make("div", { class: "view" }, plots, this.tipping);
  }

  show({ stratum, figures, tipping: [lowerBound, ...others] }) {
    this.plots.forEach((plot, place) => plot.showFor(stratum, figures[place]));
    this.tipping.replaceChildren(make("b", {}, lowerBound), ` ${others.join(" ")}`);
  }
}
