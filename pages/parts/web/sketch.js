// A frame of a figure, drawn on a canvas over Plotly's axes. Plotly takes several frames of the
// screen to redraw. This knows only the kinds of trace that our own figures have.

const DASHES = { dash: [4, 3], dot: [1, 2], dashdot: [4, 2, 1, 2] };
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "triangle-left": [[-1, 0], [0.5, -1], [0.5, 1]],
  "triangle-down": [[0, 1], [-1, -0.5], [1, -0.5]],
};

class Sketch {
  constructor(plot) {
    this.plot = plot;
    this.element = make("canvas", { class: "sketch", "aria-hidden": "true" });
    this.pen = this.element.getContext("2d");
  }

  /** Only where Plotly has put its axes is read from it. */
  begin() {
    const { stage, canvas } = this.plot;
    const { color, fontFamily } = getComputedStyle(stage);
    Object.assign(this, { drawn: canvas._fullLayout, color, fontFamily, width: stage.clientWidth, height: stage.clientHeight });
    Object.assign(this.element, { width: this.width * devicePixelRatio, height: this.height * devicePixelRatio });
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.hidden = new Set();
    canvas.after(this.element);
    stage.classList.add("sketched");
  }

  end() {
    this.element.remove();
    this.plot.stage.classList.remove("sketched");
    this.hidden?.forEach((part) => part.style.removeProperty("visibility"));
  }

  draw({ data, layout }) {
    if (!this.element.isConnected || this.drawn !== this.plot.canvas._fullLayout) {
      this.end();
      this.begin();
    }
    const { pen } = this;
    this.layout = layout;
    pen.clearRect(0, 0, this.width, this.height);
    for (const name of Object.keys(layout).filter((key) => /^[xy]axis/.test(key))) this.ticks(name.replace("axis", ""));
    this.stacked = {};
    for (const trace of data) {
      const [x, y] = [this.scale(trace.xaxis ?? "x"), this.scale(trace.yaxis ?? "y")];
      pen.save();
      if (trace.cliponaxis !== false) {
        pen.beginPath();
        pen.rect(x.start, y.start, x.size, y.size);
        pen.clip();
      }
      if (trace.type === "bar") this.bars(trace, x, y);
      else if (trace.type === "contour") drawContours(this, trace, x, y);
      else this.scatter(trace, x, y);
      pen.restore();
    }
    (layout.shapes ?? []).forEach((shape) => this.shape(shape));
    (layout.annotations ?? []).forEach((label) => this.annotation(label));
  }

  /** From a value to a pixel, for a reference such as "x2", "y domain" or "paper". */
  scale(reference, direction = reference[0]) {
    const [id, isFraction] = reference === "paper" ? [direction, true] : reference.split(" ");
    const name = `${id[0]}axis${id.slice(1)}`;
    const { _offset: start, _length: length, range, type } = this.drawn[name];
    const axis = { type, range: this.layout[name]?.range ?? range };
    const pixel = (value) => {
      const fraction = isFraction ? value : fractionOf(axis, value);
      return start + length * (id[0] === "x" ? fraction : 1 - fraction);
    };
    return Object.assign(pixel, { start, size: length, axis });
  }

  /** Redraws the ticks of an axis whose range has changed. */
  ticks(id) {
    const name = `${id[0]}axis${id.slice(1)}`;
    const [drawn, axis] = [this.drawn[name], this.layout[name]];
    const parts = [...this.plot.canvas.querySelectorAll(`.${id}tick, .${id}grid, .${id}zl`)];
    const isSame = !axis.range || axis.range.every((end, place) => Math.abs(end - drawn.range[place]) < 1e-9);
    if (!parts.length || (isSame && !this.hidden.has(parts[0]))) return;
    for (const part of parts) {
      this.hidden.add(part);
      part.style.visibility = "hidden";
    }
    const [along, across] = [this.scale(id), this.scale(`${drawn.anchor} domain`)];
    const [least, most] = [...along.axis.range].sort((a, b) => a - b);
    const rough = (most - least) / clamp(along.size / 45, 3, 9);
    const step = [1, 2, 5, 10].map((mark) => mark * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
    const first = Math.ceil(least / step);
    const values = axis.tickvals ?? Array.from({ length: Math.floor(most / step) - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(12)));
    values.forEach((value, place) => {
      const ends = [0, 1].map((end) => (id[0] === "x" ? [along(value), across(end)] : [across(end), along(value)]));
      if (drawn.showgrid) this.stroke(ends, { color: drawn.gridcolor, width: 1 });
      if (!drawn.showticklabels) return;
      const [[x, y]] = ends;
      const text = `${axis.ticktext?.[place] ?? value}${axis.ticksuffix ?? ""}`;
      this.write(text, ...(id[0] === "x" ? [x, y + 3, "center", "top"] : [x - 2, y, "right", "middle"]));
    });
  }

  path(points) {
    const { pen } = this;
    pen.beginPath();
    points.forEach((point, place) => point && pen[points[place - 1] ? "lineTo" : "moveTo"](...point));
  }

  stroke(points, { color, width = 2, dash }) {
    if (!width) return;
    Object.assign(this.pen, { strokeStyle: color, lineWidth: width });
    this.pen.setLineDash((DASHES[dash] ?? []).map((length) => length * Math.max(width, 3)));
    this.path(points);
    this.pen.stroke();
  }

  fill(points, colour) {
    this.pen.fillStyle = colour;
    this.path(points);
    this.pen.fill();
  }

  scatter(trace, x, y) {
    const points = trace.x.map((value, place) => (value === null || trace.y[place] === null ? null : [x(value), y(trace.y[place])]));
    if (trace.fill) this.fill(points, trace.fillcolor);
    if (trace.mode?.includes("lines")) this.stroke(points, trace.line);
    if (!trace.mode?.includes("markers")) return;
    const { color, size = 6, symbol } = trace.marker;
    this.pen.setLineDash([]);
    points.forEach((point, place) => {
      if (!point) return;
      const kind = Array.isArray(symbol) ? symbol[place] : symbol;
      if (CORNERS[kind]) return this.fill(CORNERS[kind].map((corner) => corner.map((each, axis) => point[axis] + (each * size) / 2)), color);
      Object.assign(this.pen, { fillStyle: color, strokeStyle: color, lineWidth: 1 });
      this.pen.beginPath();
      this.pen.arc(...point, size / 2, 0, 2 * Math.PI);
      this.pen[kind?.endsWith("open") ? "stroke" : "fill"]();
    });
  }

  bars({ y: heights, marker, text }, x, y) {
    heights.forEach((height, place) => {
      const base = this.stacked[place] ?? 0;
      const [left, right, bottom, top] = [x(place - 0.4), x(place + 0.4), y(base), y((this.stacked[place] = base + height))];
      this.fill([[left, bottom], [right, bottom], [right, top], [left, top]], marker.color);
      if (bottom - top > 20) this.write(text[place], x(place), top + 3, "center", "top", { color: "#FFFFFF" });
    });
  }

  shape({ type, xref = "x", yref = "y", x0, x1, y0, y1, line, fillcolor }) {
    const [x, y] = [this.scale(xref, "x"), this.scale(yref, "y")];
    if (type === "line") this.stroke([[x(x0), y(y0)], [x(x1), y(y1)]], line);
    else this.fill([[x(x0), y(y0)], [x(x1), y(y0)], [x(x1), y(y1)], [x(x0), y(y1)]], fillcolor);
  }

  annotation({ text, x, y, xref = "x", yref = "y", xanchor = "center", yanchor = "middle", xshift = 0, yshift = 0, font, bgcolor }) {
    const inset = { left: 2, right: -2, top: 2, bottom: -2 };
    const at = [this.scale(xref, "x")(x) + xshift + (inset[xanchor] ?? 0), this.scale(yref, "y")(y) - yshift + (inset[yanchor] ?? 0)];
    this.write(text, ...at, xanchor, yanchor, font, bgcolor);
  }

  /** Text with <b> and <br>, as Plotly takes it. */
  write(text, x, y, across, down, font = {}, background = null) {
    const { pen } = this;
    const size = font.size ?? this.drawn.font.size;
    const lines = text.split("<br>");
    const top = y - 1.3 * size * lines.length * { top: 0, middle: 0.5, bottom: 1 }[down];
    const setFont = (place) => (pen.font = `${place % 2 ? "bold " : ""}${size}px ${this.fontFamily}`);
    pen.textBaseline = "middle";
    lines.forEach((line, row) => {
      const runs = line.split(/<\/?b>/);
      const widths = runs.map((run, place) => setFont(place) && pen.measureText(run).width);
      const width = widths.reduce((sum, each) => sum + each);
      let left = x - width * { left: 0, center: 0.5, right: 1 }[across];
      pen.fillStyle = background ?? "transparent";
      pen.fillRect(left - 2, top + 1.3 * size * row, width + 4, 1.3 * size);
      pen.fillStyle = font.color ?? this.color;
      runs.forEach((run, place) => {
        setFont(place);
        pen.fillText(run, left, top + 1.3 * size * (row + 0.5) + 1);
        left += widths[place];
      });
    });
  }
}
