// A live slider, with a box in which any value can be typed.

class Slider {
  /** `describe` gives the `steps`, the `value`, the `limits` of a typed one, and what `follows`. */
  constructor(host, name, label, kind, describe, onmove) {
    Object.assign(this, { host, label, describe });
    const asControl = () => ({ ...describe(), axes: [describe().steps], values: [describe().value] });
    this.control = new Control(host, name, asControl, ([value]) => onmove(value));
    this.range = make("input", {
      type: "range",
      class: `live-${kind}`,
      min: 0,
      step: 1,
      "aria-label": label,
      onpointerdown: () => this.control.hold(),
      oninput: () => this.control.move([describe().steps[this.range.valueAsNumber]]),
    });
    this.typed = make("input", {
      type: "text",
      inputmode: "decimal",
      class: `typed typed-${kind}`,
      "aria-label": `${label}, typed`,
      title: "Type a value, then press Enter.",
      oninput: () => (this.typing = true),
      onchange: () => this.takeTyped(),
      onblur: () => {
        this.typing = false;
        this.update();
      },
    });
    this.control.watch(this.range);
  }

  takeTyped() {
    const text = this.typed.value.trim().replace(this.label.includes("%") ? /\s*%$/ : "", "");
    const { limits: [least, most], whole } = this.describe();
    // A comma is a decimal mark, except in "1,000", which only a count makes plain.
    const grouped = /^[1-9]\d{0,2}(,\d{3})+$/.test(text);
    const value = !text || (grouped && !whole) ? NaN : Number(grouped ? text.replaceAll(",", "") : text.replace(",", "."));
    const fits = value >= least && value <= most && (!whole || Number.isInteger(value));
    this.typing = false;
    this.host.complain(fits ? "" : `${this.label} must be a ${whole ? "whole " : ""}number from ${least} to ${most}. "${text}" was not used.`);
    if (!fits) return this.update();
    this.control.move([value]);
    this.control.commit();
  }

  update() {
    const { steps, value } = this.describe();
    if (this.range.max !== String(steps.length - 1)) this.range.max = steps.length - 1;
    if (steps[this.range.valueAsNumber] !== value) this.range.value = nearest(steps, value);
    this.range.setAttribute("aria-valuetext", value);
    if (!this.typing && this.typed.value !== String(value)) this.typed.value = value;
  }
}
