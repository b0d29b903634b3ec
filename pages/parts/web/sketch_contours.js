// Filled and labelled contours for a Sketch.

function drawContours(sketch, { x: xs, y: ys, z, contours, colorscale, line }, x, y) {
  const { start, end, size } = contours;
  const [columns, rows] = [xs.map(x), ys.map(y)];
  const count = Math.round((end - start) / size) + 1;
  const corners = [[columns[0], rows[0]], [columns.at(-1), rows[0]], [columns.at(-1), rows.at(-1)], [columns[0], rows.at(-1)]];
  if (colorscale) sketch.fill(corners, colorscale[0][1]);
  const levels = Array.from({ length: count }, (_, place) => above(z, start + place * size, columns, rows));
  if (colorscale) levels.forEach(({ area }, place) => sketch.fill(area, colorscale[place + 1][1]));
  levels.forEach(({ edge }, place) => {
    // A dash would start afresh in each square, so some squares are left out instead.
    sketch.stroke(line.dash ? edge.filter((_, at) => at % 12 < 6) : edge, { ...line, dash: null });
    if (!contours.showlabels || edge.length < 30) return;
    const label = String(Number((start + place * size).toPrecision(6)));
    sketch.write(label, ...edge[3 * Math.floor(edge.length / 6)], "center", "middle", contours.labelfont, colorscale[place + 1][1]);
  });
}

/** Where a grid lies above a level, and the edge of that, as runs of points parted by null. */
function above(z, level, columns, rows) {
  const [area, edge] = [[], []];
  for (let row = 0; row + 1 < rows.length; row++) {
    let runFrom = null; // Whole squares side by side are filled as one.
    for (let column = 0; column < columns.length; column++) {
      const square = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]];
      const heights = square.map(([i, j]) => z[j][i] - level);
      if (heights.every((height) => height >= 0)) {
        runFrom ??= column;
        continue;
      }
      if (runFrom !== null) area.push([columns[runFrom], rows[row]], [columns[column], rows[row]], [columns[column], rows[row + 1]], [columns[runFrom], rows[row + 1]], null);
      runFrom = null;
      if (column + 1 === columns.length || heights.every((height) => height < 0)) continue;
      const points = square.map(([i, j]) => [columns[i], rows[j]]);
      const crossings = [];
      heights.forEach((height, place) => {
        const next = (place + 1) % 4;
        if (height >= 0) area.push(points[place]);
        if (height >= 0 === heights[next] >= 0) return;
        crossings.push(blend(points[place], points[next], height / (height - heights[next])));
        area.push(crossings.at(-1));
      });
      area.push(null);
      edge.push(crossings[0], crossings[1], null);
    }
  }
  return { area, edge };
}
