// A prior as a curve on a log axis. Its peak and the ends of its range drag two sliders.

class PriorCurve {
  /** `outline` is the curve as a CSS polygon, over `reach` times the range on either side.
   *  `sides` are the powers of the factor that lead to the range's lower and upper end. */
  constructor({ title, outline, reach, sides, axis }, [best, factor]) {
    Object.assign(this, { best, factor, reach, sides, axis });
    const [left, right] = sides.map((side) => (side * (50 - 50 / reach)).toFixed(1));
    this.bell = make("div", { class: "bell", style: `clip-path:polygon(${outline});--left:${left}%;--right:${right}%` });
    this.handles = [-1, 0, 1].map((end) => make("span", { class: end ? "end" : "peak", onpointerdown: (event) => this.grab(event, end) }));
    this.handles.forEach((handle, place) => (place === 1 ? best : factor).control.watch(handle));
    const ticks = axis.tickvals.map((tick) => make("i", { style: `left:${100 * fractionOf(axis, tick)}%` }, String(tick)));
    this.stage = make("div", { class: "curve", "aria-hidden": "true" }, this.bell, ...ticks, ...this.handles);
    this.said = make("span");
    this.element = make("div", {}, make("div", { class: "title" }, make("b", { title }, title), this.said), this.stage);
  }

  grab(event, end) {
    const slider = end ? this.factor : this.best;
    const handle = event.target;
    handle.setPointerCapture(event.pointerId);
    slider.control.hold();
    handle.onpointermove = ({ clientX, pointerId }) => {
      if (!handle.hasPointerCapture(pointerId)) return;
      const box = this.stage.getBoundingClientRect();
      const beta = valueAt(this.axis, (clientX - box.left) / box.width);
      const { steps } = slider.describe();
      slider.control.move([steps[nearest(steps, end ? (beta / this.best.describe().value) ** (1 / (this.power(end) || end)) : beta)]]);
    };
  }

  power(ranges) {
    return ranges * this.sides[ranges < 0 ? 0 : 1];
  }

  update() {
    const [best, factor] = [this.best, this.factor].map((slider) => slider.describe().value);
    const at = (ranges) => 100 * fractionOf(this.axis, best * factor ** this.power(ranges));
    Object.assign(this.bell.style, { left: `${at(-this.reach)}%`, width: `${at(this.reach) - at(-this.reach)}%` });
    this.handles.forEach((handle, place) => (handle.style.left = `${clamp(at(place - 1), 0, 100)}%`));
    setText(this.said, `90%: ${[-1, 1].map((end) => Number((best * factor ** this.power(end)).toPrecision(3))).join(" to ")}`);
  }
}
