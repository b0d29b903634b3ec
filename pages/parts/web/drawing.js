// The queue of figures that wait for Plotly.

/** Draws one figure at a time, between frames, and never while the user is dragging. */
const drawing = (window.vecoreDrawing ??= {
  waiting: new Set(),
  paused: false,
  busy: false,
  add(plot) {
    this.waiting.add(plot);
    this.next();
  },
  next() {
    if (this.busy || this.paused || !this.waiting.size) return;
    this.busy = true;
    setTimeout(async () => {
      const top = (plot) => Math.abs(plot.element.getBoundingClientRect().top);
      const [nearest] = [...this.waiting].sort((a, b) => top(a) - top(b));
      try {
        if (nearest && !this.paused && this.waiting.delete(nearest)) await nearest.draw();
      } finally {
        this.busy = false;
        this.next();
      }
    }, 16);
  },
});
