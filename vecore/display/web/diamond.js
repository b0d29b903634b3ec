// The diamond that marks two β values on contours, and drags both.

class Diamond {
  /** `area` covers the plot. `plane` gives the `axes` of steps and the present `values`. */
  constructor(area, { layout, plane, hold, move }) {
    Object.assign(this, { area, layout, plane, move });
    this.element = make("button", {
      type: "button",
      class: "diamond",
      "aria-label": "The present β. Drag it, or use the arrow keys.",
      onkeydown: (event) => this.nudge(event),
    });
    area.classList.add("draggable");
    area.append(this.element);
    area.addEventListener("pointerdown", (event) => {
      // A finger anywhere but on the diamond is scrolling the page.
      if (event.button !== 0 || (event.pointerType === "touch" && event.target !== this.element)) return;
      area.setPointerCapture(event.pointerId);
      hold?.();
      if (event.target !== this.element) this.drag(event);
    });
    area.addEventListener("pointermove", (event) => area.hasPointerCapture(event.pointerId) && this.drag(event));
  }

  get axes() {
    return [this.layout().xaxis, this.layout().yaxis];
  }

  drag({ clientX, clientY }) {
    const box = this.area.getBoundingClientRect();
    const fractions = [(clientX - box.left) / box.width, (box.bottom - clientY) / box.height];
    this.move(this.plane().axes.map((steps, side) => steps[nearest(steps, valueAt(this.axes[side], fractions[side]))]));
  }

  nudge(event) {
    const [side, sign] = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowDown: [1, -1], ArrowUp: [1, 1] }[event.key] ?? [];
    if (!sign) return;
    event.preventDefault();
    const { axes, values } = this.plane();
    const by = (axis) => (axis === side) * sign * (event.shiftKey ? 5 : 1);
    this.move(axes.map((steps, axis) => steps[clamp(nearest(steps, values[axis]) + by(axis), 0, steps.length - 1)]));
  }

  place(values) {
    const [left, bottom] = values.map((value, side) => `${100 * clamp(fractionOf(this.axes[side], value), 0, 1)}%`);
    Object.assign(this.element.style, { left, bottom });
  }
}
