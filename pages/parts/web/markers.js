// Plots with markers that follow β. Plotly draws the picture once; only the markers move.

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
    return this.explorer.describe(this.stratum, side).value;
  }

  place(marker, x, y) {
    marker.hidden = Number.isNaN(y);
    marker.style.left = `${100 * clamp(fractionOf(this.figure.layout.xaxis, x), 0, 1)}%`;
    marker.style.bottom = `${100 * clamp(fractionOf(this.figure.layout.yaxis, y), 0, 1)}%`;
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
    const moved = () => (explorer.data.tied && explorer.data.strata.length > 1 ? null : this.stratum);
    this.control = new Control(explorer, "", () => explorer.describePlane(moved()), (values) => explorer.moveTo(moved(), [0, 1], values));
    this.rename = () => (this.control.name = `${moved() ?? "all"} 01`);
    this.diamond = new Diamond(this.area, {
      layout: () => this.figure.layout,
      plane: () => this.control.describe(),
      hold: () => this.control.hold(),
      move: (values) => this.control.move(values),
    });
    this.control.watch(this.diamond.element);
  }

  showFor(stratum, figure) {
    super.showFor(stratum, figure);
    this.rename();
  }

  update() {
    this.diamond.place([this.beta(0), this.beta(1)]);
  }

  annotate(figure) {
    const marker = { symbol: "diamond", size: 13, color: "#1A1D21", line: { color: "#FFFFFF", width: 1.5 } };
    const caption = `Diamond: chosen β. Dashed: lower limit = ${this.explorer.data.threshold}. Grey: infeasible β.`;
    this.stamp(figure, [this.beta(0)], [this.beta(1)], marker, caption);
  }
}

class RiskPlot extends MarkedPlot {
  constructor(explorer) {
    super(explorer);
    this.dots = explorer.data.colours.map((colour) => make("span", { class: "dot", style: `background:${colour}` }));
    this.area.append(...this.dots);
  }

  /** Read off the curves that are drawn. */
  risks() {
    return this.figure.data.filter((trace) => trace.name).map(({ x, y }, side) => {
      const next = clamp(x.findIndex((each) => each >= this.beta(side)) >>> 0, 1, x.length - 1);
      return y[next] === null ? NaN : blend(y[next - 1], y[next], (this.beta(side) - x[next - 1]) / (x[next] - x[next - 1]));
    });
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
    if (withRisk) this.plots.forEach((plot) => plot.drawOnlyInView());
    this.tipping = make("p", { class: "tipping settles" });
    const plots = make("div", { class: "plots" }, ...this.plots.map((plot) => plot.element));
    this.element = make("div", { class: "view" }, plots, this.tipping);
  }

  /** Without `figures`, it keeps their room. */
  show({ stratum, tipping: [lowerBound, ...others] }, figures) {
    this.element.classList.toggle("awaited", !figures);
    if (figures) this.plots.forEach((plot, place) => plot.showFor(stratum, figures[place]));
    this.tipping.replaceChildren(make("b", {}, lowerBound), ` ${others.join(" ")}`);
  }

  update() {
    if (!this.element.classList.contains("awaited")) this.plots.forEach((plot) => plot.update());
  }
}
