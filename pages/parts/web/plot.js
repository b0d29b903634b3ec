// One Plotly figure, which follows the page's theme and width, with its downloads.

function loadPlotly(address) {
  // Our own reference: Streamlit's charts would put another version on `window`.
  window.vecorePlotly ??= new Promise((resolve, reject) => {
    const onerror = () => {
      window.vecorePlotly = undefined;
      reject(new Error("The plot could not be loaded. Is vecore still running?"));
    };
    document.head.append(make("script", { src: address, onload: () => resolve(window.Plotly), onerror }));
  });
  return window.vecorePlotly;
}

function save(name, address) {
  make("a", { href: address, download: name }).click();
}

function addCaption({ layout }, text) {
  const room = 14 + 16 * text.split("<br>").length;
  const below = { xref: "paper", yref: "paper", x: 1, y: 0, xanchor: "right", yanchor: "top", yshift: -50 };
  layout.annotations = [...(layout.annotations ?? []), { ...below, text, align: "right", showarrow: false, font: { size: 11 } }];
  layout.margin.b += room;
  layout.height += room;
}

/** Two panels that stand side by side, put one above the other. */
function stack(layout) {
  for (const [number, domain] of [["", [0.59, 1]], ["2", [0, 0.41]]]) {
    Object.assign(layout[`xaxis${number}`], { domain: [0, 1] });
    Object.assign(layout[`yaxis${number}`], { domain, showticklabels: true });
  }
  layout.legend.y = 1.04;
}

class Plot {
  constructor({ fixed = false } = {}) {
    this.config = { displayModeBar: false, showSendToCloud: false, staticPlot: fixed, showTips: false };
    this.canvas = make("div", { class: "canvas", role: "img" });
    this.stage = make("div", { class: "stage" }, this.canvas);
    const buttons = ["SVG", "PNG", "CSV"].map((format) => {
      const title = `Download ${format === "CSV" ? "the numbers" : "the figure"} as ${format}`;
      const onclick = () => this.download(format.toLowerCase());
      return make("button", { type: "button", title, "aria-label": title, onclick }, format);
    });
    // A change of theme starts a transition here, which is the only sign of it that we get.
    const probe = make("span", { class: "theme-probe", ontransitionend: () => drawing.add(this) });
    this.element = make("figure", { class: "plot" }, this.stage, make("div", { class: "downloads" }, probe, ...buttons));
    this.observer = new ResizeObserver(() => (this.element.isConnected ? drawing.add(this) : this.close()));
    this.observer.observe(this.stage);
  }

  /** For a figure far down a page, which most changes would redraw unseen. */
  drawOnlyInView() {
    this.isOutOfView = true;
    const seen = (entries) => {
      this.isOutOfView = !entries.at(-1).isIntersecting;
      if (!this.isOutOfView) drawing.add(this);
    };
    new IntersectionObserver(seen, { rootMargin: "200px", scrollMargin: "200px" }).observe(this.stage);
  }

  show(figure, plotlyAddress) {
    this.figure = figure;
    this.address = plotlyAddress;
    this.source = JSON.stringify({ data: figure.data, layout: figure.layout });
    this.fitHeight();
    this.canvas.setAttribute("aria-label", figure.description);
    drawing.add(this);
  }

  /** Lets live sliders move this figure. `after` is the last change that it includes. */
  followAs(name, after) {
    live.plots.set(name, this);
    this.after = after;
  }

  /** Sketches the frame at `value`. With none, the figure fades. */
  follow(store, name, value) {
    if (store === this.following?.store && value === this.following?.value) return;
    const frame = this.canvas._fullLayout && store?.figure(name, value);
    this.following = frame ? { store, value } : null;
    this.element.classList.toggle("outdated", !frame);
    if (frame) (this.sketch ??= new Sketch(this)).draw(frame);
  }

  stopFollowing() {
    this.following = null;
    this.sketch?.end();
    this.element.classList.remove("outdated");
  }

  /** A copy of the figure, since Plotly writes into what it is given. */
  styled(font, width, height) {
    const figure = JSON.parse(this.source);
    Object.assign(figure.layout, { width, height, font: { ...figure.layout.font, ...font } });
    if (this.isStacked(width)) stack(figure.layout);
    return figure;
  }

  isStacked(width) {
    return this.figure.layout.meta === "stacks" && width < 560;
  }

  fitHeight() {
    const factor = this.isStacked(this.stage.clientWidth || innerWidth) ? 1.8 : 1;
    this.stage.style.setProperty("--height", `${factor * this.figure.layout.height}px`);
  }

  async draw() {
    if (!this.figure) return;
    try {
      this.plotly = await loadPlotly(this.address);
    } catch (error) {
      return setText(this.canvas, error.message);
    }
    this.fitHeight();
    const { clientWidth: width, clientHeight: height } = this.stage;
    const { color, fontFamily: family } = getComputedStyle(this.element);
    const wanted = [width, height, color, this.source].join();
    const isCurrent = this.after >= live.lastChange && !live.shown?.moved;
    this.stage.classList.toggle("undrawn", Boolean(this.isOutOfView) && wanted !== this.drawn);
    if (width && wanted !== this.drawn && !this.isOutOfView) {
      this.drawn = wanted;
      await this.plotly.react(this.canvas, { ...this.styled({ color, family }, width, height), config: this.config });
    }
    if (isCurrent) this.stopFollowing();
    else this.following = null;
  }

  /** Adds to a downloaded figure what the page shows around it. */
  annotate(figure) {
    if (this.figure.caption) addCaption(figure, this.figure.caption);
  }

  async download(format) {
    const name = `${window.vecoreAutosave?.data.downloadStem ?? "vecore"}-${this.figure.name}.${format}`;
    if (format === "csv") {
      const address = URL.createObjectURL(new Blob([this.figure.csv], { type: "text/csv" }));
      save(name, address);
      return setTimeout(() => URL.revokeObjectURL(address), 60000);
    }
    const plotly = await loadPlotly(this.address);
    const font = { color: "#1A1D21", family: "Arial, Helvetica, sans-serif" };
    const figure = this.styled(font, Math.max(this.stage.clientWidth, 720), this.stage.clientHeight);
    figure.layout.paper_bgcolor = "#FFFFFF";
    this.annotate(figure);
    const { width, height } = figure.layout;
    save(name, await plotly.toImage(figure, { format, width, height, scale: format === "png" ? 3 : 1 }));
  }

  close() {
    this.observer.disconnect();
    drawing.waiting.delete(this);
    this.plotly?.purge(this.canvas);
  }
}
