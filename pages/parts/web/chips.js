// A histogram on which an expert stacks chips, by clicking or with the arrow keys.

class Chips {
  constructor() {
    this.element = make("div", { class: "chips" });
  }

  receive(data, send) {
    Object.assign(this, { data, send });
    if (this.awaited && data.received !== this.awaited) return; // It predates the last click.
    this.awaited = null;
    this.chips = [...data.chips];
    if (!this.stacks) this.build();
    this.update();
  }

  build() {
    const { edges, most } = this.data;
    this.stacks = this.chips.map((_, bin) => {
      const slots = Array.from({ length: most }, (_, below) =>
        make("span", { class: "slot", onclick: () => this.set(bin, this.chips[bin] === below + 1 ? below : below + 1) }),
      );
      const onkeydown = (event) => {
        const change = { ArrowUp: 1, ArrowDown: -1 }[event.key];
        if (!change) return;
        event.preventDefault();
        this.set(bin, Math.min(Math.max(this.chips[bin] + change, 0), most));
      };
      const name = `${edges[bin]} to ${edges[bin + 1]}`;
      const about = { role: "spinbutton", tabindex: 0, "aria-label": `Chips on ${name}`, "aria-valuemin": 0, "aria-valuemax": most };
      const stack = make("div", { class: "stack", onkeydown, ...about }, ...slots);
      this.element.append(make("div", {}, stack, make("div", { class: "bin" }, name)));
      return stack;
    });
  }

  set(bin, height) {
    this.chips[bin] = height;
    this.update();
    this.awaited = `${Date.now()} ${Math.random()}`;
    this.send("placed", { id: this.awaited, chips: [...this.chips] });
  }

  update() {
    this.stacks.forEach((stack, bin) => {
      stack.setAttribute("aria-valuenow", this.chips[bin]);
      [...stack.children].forEach((slot, below) => slot.classList.toggle("filled", below < this.chips[bin]));
    });
  }
}
