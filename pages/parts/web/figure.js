// The component that shows one figure.

export default function ({ parentElement, data }) {
  instanceIn(parentElement, Plot).show(data.figure, data.plotly);
}
