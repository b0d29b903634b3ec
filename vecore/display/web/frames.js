// Looking up the frames that Python worked out (vecore/display/frames.py). No statistics are here.

const UNKNOWN = "…";

/** Everything known so far for one slider or plane. Frames may come in several batches. */
class FrameStore {
  constructor() {
    this.batches = [];
    this.figures = {};
  }

  add(batch) {
    this.batches.push({ ...batch, places: batch.axes.map((axis) => new Map(axis.map((value, place) => [value, place]))) });
    for (const [name, knots] of Object.entries(batch.figures)) {
      const whole = knots.map((knot) => ({ ...knot, data: knot.data.map((trace, place) => unpacked(trace ?? knots[0].data[place])) }));
      this.figures[name] = [...(this.figures[name] ?? []), ...whole].sort((a, b) => a.at - b.at);
    }
  }

  covering(values) {
    return this.batches.find(({ places }) => values.every((value, axis) => places[axis].has(value)));
  }

  /** Each text at these values, by its name; null if they are not covered. */
  texts(values) {
    const batch = this.covering(values);
    if (!batch) return null;
    const steps = values.map((value, axis) => batch.places[axis].get(value));
    const word = ({ texts, shape, index }) => texts[index[steps.reduce((flat, step, axis) => flat * shape[axis] + (step % shape[axis]), 0)]];
    const join = (parts) => parts.map((part) => (typeof part === "string" ? part : word(batch.words[part]))).join("");
    return Object.fromEntries(Object.entries(batch.texts).map(([name, parts]) => [name, join(parts)]));
  }

  /** The figure at a value, between the two nearest that are known. */
  figure(name, value) {
    const knots = this.figures[name];
    if (!knots) return null;
    const next = knots.findIndex((knot) => knot.at >= value);
    if (next <= 0 || knots[next].at === value) return knots.at(next);
    const [from, to] = [knots[next - 1], knots[next]];
    const share = from.at > 0 ? Math.log(value / from.at) / Math.log(to.at / from.at) : (value - from.at) / (to.at - from.at);
    return blend(from, to, share);
  }
}

/** A contour's grid comes as the bytes of its floats, row after row. */
function unpacked(trace) {
  if (typeof trace.z !== "string") return trace;
  const values = new Float32Array(Uint8Array.from(atob(trace.z), (each) => each.charCodeAt(0)).buffer);
  const across = trace.x.length;
  return { ...trace, z: trace.y.map((_, row) => Array.from(values.subarray(row * across, (row + 1) * across), (each) => (Number.isNaN(each) ? null : each))) };
}

const MOVING = /^([xyz][01]?|range|data|layout|shapes|annotations|[xy]axis\d*)$/;

/** Positions are interpolated. Everything else is the nearer figure's. */
function blend(from, to, share) {
  if (typeof from === "number" && typeof to === "number") return from + share * (to - from);
  const nearer = share < 0.5 ? from : to;
  if (from === to || !from || !to || typeof from !== "object" || from.length !== to.length) return nearer;
  if (Array.isArray(from)) return from.map((each, place) => blend(each, to[place], share));
  return Object.fromEntries(Object.keys(nearer).map((key) => [key, MOVING.test(key) ? blend(from[key], to[key], share) : nearer[key]]));
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** The place of the step that is nearest to a value. */
function nearest(steps, value) {
  return steps.reduce((best, step, place) => (Math.abs(step - value) < Math.abs(steps[best] - value) ? place : best), 0);
}

/** How far along a Plotly axis a value lies, from 0 to 1; and the reverse. */
function fractionOf({ range: [start, end], type }, value) {
  return ((type === "log" ? Math.log10(value) : value) - start) / (end - start);
}

function valueAt({ range: [start, end], type }, fraction) {
  const along = start + clamp(fraction, 0, 1) * (end - start);
  return type === "log" ? 10 ** along : along;
}
