// The component that shows contours whose diamonds drag two of the page's sliders.

class MarkedContours extends Plot {
  annotate(figure) {
    const marker = { symbol: "diamond", size: 13, color: "#1A1D21", line: { color: "#FFFFFF", width: 1.5 } };
    figure.data.push({ type: "scatter", mode: "markers", x: [this.values[0]], y: [this.values[1]], marker, showlegend: false, cliponaxis: false });
    Object.assign(figure.layout, { width: 520, height: 440 });
    addCaption(figure, "Diamond: the values set. Dashed: the lower limit at the threshold. Grey: ruled out.");
  }
}

class Plane extends Host {
  constructor() {
    super();
    this.control = new Control(this, "plane", () => this.data, (values) => this.place(values));
    this.plots = [0, 1].map(() => new MarkedContours({ fixed: true }));
    this.diamonds = this.plots.map((plot) => {
      plot.stage.append((plot.area = make("div", { class: "area" })));
      const diamond = new Diamond(plot.area, {
        layout: () => plot.figure.layout,
        plane: () => this.data,
        hold: () => this.control.hold(),
        move: (values) => this.control.move(values),
      });
      this.control.watch(diamond.element);
      return diamond;
    });
    this.element = make("div", { class: "explorer plane" }, make("div", { class: "plots" }, ...this.plots.map((plot) => plot.element)));
  }

  receive(data, send) {
    if (!this.accepts(data, send)) return;
    this.data = { ...data };
    this.plots.forEach((plot, at) => {
      const { t, r, b, l } = data.figures[at].layout.margin;
      plot.area.style.inset = `${t}px ${r}px ${b}px ${l}px`;
      plot.followAs(`contours ${at}`, data.after);
      plot.show(data.figures[at], data.plotly);
    });
    this.place(data.values);
  }

  place(values) {
    this.data.values = values;
    this.plots.forEach((plot) => (plot.values = values));
    this.diamonds.forEach((diamond) => diamond.place(values));
    if (live.shown === this.control) this.data.sliders.forEach((name, axis) => live.sliders.get(name)?.(values[axis]));
  }
}

export default function ({ parentElement, data, setStateValue }) {
  instanceIn(parentElement, Plane).receive(data, setStateValue);
}
