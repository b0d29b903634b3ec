// The component that shows one figure.

export default function ({ parentElement, data, setTriggerValue }) {
  const plot = instanceIn(parentElement, Plot);
  plot.followAs(data.follows, data.after);
  plot.stage.onclick = ({ target }) => {
    const place = target.closest(".annotation")?.dataset.index;
    if (data.figure.layout.annotations?.[place]?.captureevents) setTriggerValue("picked", Number(place));
  };
  plot.show(data.figure, data.plotly);
}
