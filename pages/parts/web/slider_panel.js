// The component that shows the sliders which a page declares (pages/parts/live.py).

class SliderPanel extends Host {
  constructor() {
    super();
    this.grid = make("div", { class: "grid" });
    this.complaint = make("div", { role: "alert" });
    this.element = make("div", { class: "slider-panel" }, this.grid, this.complaint);
  }

  receive(data, send) {
    if (!this.accepts(data, send)) return;
    this.specs = new Map(data.sliders.map((spec) => [spec.name, { ...spec }]));
    const shape = JSON.stringify([data.sliders.map(({ name, label }) => [name, label]), data.curves]);
    if (shape !== this.shape) this.build(data);
    this.shape = shape;
    this.update();
  }

  build({ sliders, curves }) {
    this.letGo();
    this.sliders = new Map();
    const rows = new Map(sliders.map((spec) => [spec.name, this.row(spec, curves.find(({ parts }) => parts.includes(spec.name)))]));
    this.curves = curves.map((spec) => new PriorCurve(spec, spec.parts.map((name) => this.sliders.get(name))));
    const cards = curves.map(({ parts, colour }, place) => {
      const own = parts.map((name) => rows.get(name));
      parts.forEach((name) => rows.delete(name));
      return make("div", { class: "prior", style: `--group:${colour}` }, this.curves[place].element, ...own);
    });
    this.grid.replaceChildren(...cards, ...rows.values());
    this.complain("");
  }

  row({ name, label, help }, curve) {
    const spec = () => this.specs.get(name);
    const show = (value) => {
      spec().value = value;
      this.update();
    };
    const slider = new Slider(this, name, curve ? `${label}, ${curve.title}` : label, name.startsWith("beta") ? "beta" : "slider", spec, show);
    live.sliders.set(name, show);
    this.sliders.set(name, slider);
    slider.range.title = help;
    return make("div", { class: "row" }, make("span", { title: help }, label), slider.typed, slider.range);
  }

  update() {
    [...this.sliders.values(), ...this.curves].forEach((each) => each.update());
  }

  complain(message) {
    this.complaint.replaceChildren(...(message ? [make("p", { class: "box problem" }, message)] : []));
  }
}

export default function ({ parentElement, data, setStateValue }) {
  instanceIn(parentElement, SliderPanel).receive(data, setStateValue);
}
