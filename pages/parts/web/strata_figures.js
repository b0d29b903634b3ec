// The component that brings the explorer its figures of single strata.

export default function ({ data }) {
  if (window.vecoreStrataFigures?.id === data.id) return;
  window.vecoreStrataFigures = { id: data.id, byName: JSON.parse(data.figures) };
  window.dispatchEvent(new Event("vecore-strata-figures"));
}
