// Filled and labelled contours for a Sketch. Squares of the grid that lack a value are left empty.

function drawContours(sketch, { x: xs, y: ys, z, contours, colorscale, line }, x, y) {
  const { start, end, size } = contours;
  const grid = { z, columns: xs.map(x), rows: ys.map(y), ...extremes(z) };
  const count = Math.round((end - start) / size) + 1;
  const levels = Array.from({ length: count }, (_, place) => start + place * size);
  const bands = [-Infinity, ...levels].map((level, place) => band(grid, level, levels[place] ?? Infinity));
  if (colorscale) bands.forEach(({ area }, place) => sketch.fill(area, colorscale[place][1]));
  levels.forEach((level, place) => {
    const { edge } = bands[place + 1];
    // A dash would start afresh in each square, so some squares are left out instead.
    sketch.stroke(line.dash ? edge.filter((_, at) => at % 12 < 6) : edge, { ...line, dash: null });
    if (!contours.showlabels || edge.length < 30) return;
    sketch.write(String(Number(level.toPrecision(6))), ...edge[3 * Math.floor(edge.length / 6)], "center", "middle", contours.labelfont, colorscale[place + 1][1]);
  });
}

/** The least and the most in each square, row after row. */
function extremes(z) {
  const [least, most] = [[], []];
  for (let row = 0; row + 1 < z.length; row++) {
    for (let column = 0; column + 1 < z[0].length; column++) {
      const corners = [z[row][column] ?? NaN, z[row][column + 1] ?? NaN, z[row + 1][column] ?? NaN, z[row + 1][column + 1] ?? NaN];
      least.push(Math.min(...corners));
      most.push(Math.max(...corners));
    }
  }
  return { least, most };
}

/** Where the grid is above `level`, less the squares that the `next` will cover; and its edge. */
function band({ z, columns, rows, least, most }, level, next) {
  const [area, edge] = [[], []];
  const across = columns.length - 1;
  const isWhole = (at) => least[at] >= level && least[at] < next;
  for (let at = 0; at < least.length; at++) {
    const row = Math.floor(at / across);
    const column = at % across;
    if (isWhole(at)) {
      while ((at + 1) % across && isWhole(at + 1)) at++; // Squares side by side are filled as one.
      const right = columns[(at % across) + 1];
      area.push([columns[column], rows[row]], [right, rows[row]], [right, rows[row + 1]], [columns[column], rows[row + 1]], null);
    } else if (least[at] < level && most[at] >= level) {
      const square = [[column, row], [column + 1, row], [column + 1, row + 1], [column, row + 1]];
      const heights = square.map(([i, j]) => z[j][i] - level);
      const points = square.map(([i, j]) => [columns[i], rows[j]]);
      const crossings = [];
      heights.forEach((height, place) => {
        const after = (place + 1) % 4;
        if (height >= 0) area.push(points[place]);
        if (height >= 0 === heights[after] >= 0) return;
        crossings.push(blend(points[place], points[after], height / (height - heights[after])));
        area.push(crossings.at(-1));
      });
      area.push(null);
      edge.push(crossings[0], crossings[1], null);
    }
  }
  return { area, edge };
}
