// The component that shows one figure.

export default function ({ parentElement, data }) {
  const plot = instanceIn(parentElement, Plot);
  plot.followAs(data.follows, data.after);
  plot.show(data.figure, data.plotly);
}
