// The live numbers. Python sends each cell's risk and variance at every slider step; this only
// combines them, as vecore/stats/ratios.py does. The browser tests hold the two equal.

/** As vecore.wording.percent. */
function percent(fraction) {
  if (Number.isNaN(fraction)) return "no estimate";
  if (fraction < -1e4) return fraction === -Infinity ? "-∞" : "below -1,000,000%";
  const tenths = Math.floor(Math.abs(fraction) * 1000 + 0.5 + 1e-7);
  return `${fraction < 0 && tenths ? "-" : ""}${(tenths / 10).toFixed(1)}%`;
}

function lookUp(cell, step) {
  return { risk: cell.risk[step] ?? NaN, variance: cell.variance[step] ?? NaN };
}

function ratioOf([own, other]) {
  return {
    ratio: own.risk / other.risk,
    variance: (own.variance * other.risk ** 2 + other.variance * own.risk ** 2) / other.risk ** 4,
    certain: own.variance === 0 || other.variance === 0,
  };
}

/** Cells are in the order (stratum, group); `at` holds the slider step of each. */
function pairIn(data, at, stratum) {
  return [0, 1].map((side) => lookUp(data.cells[2 * stratum + side], at[2 * stratum + side]));
}

function overallRatio(data, at) {
  const { weights, meanOfRatios, pooled, mover } = data.overall;
  if (pooled) return ratioOf(pooled.map((cell, side) => lookUp(cell, at[side])));
  const parts = weights
    .map((weight, stratum) => ({ weight, stratum, pair: pairIn(data, at, stratum) }))
    .filter(({ weight }) => weight[0] > 0);
  const sum = (term) => (parts.length ? parts.reduce((total, part) => total + term(part), 0) : NaN);
  if (mover) {
    const [own, other] = mover.most.map((most, side) => {
      const risk = sum(({ weight, stratum }) => weight[side] * mover.risk[2 * stratum + side][at[2 * stratum + side]]);
      return clamp(risk, 0, most);
    });
    return { ratio: own / other };
  }
  if (meanOfRatios) {
    const ratio = sum(({ weight, pair }) => weight[0] * ratioOf(pair).ratio);
    const variance = sum(({ weight, pair }) => weight[0] ** 2 * ratioOf(pair).variance);
    return { ratio: ratio === Infinity && parts.length > 1 ? NaN : ratio, variance };
  }
  return ratioOf(
    [0, 1].map((side) => ({
      risk: sum(({ weight, pair }) => weight[side] * pair[side].risk),
      variance: sum(({ weight, pair }) => weight[side] ** 2 * pair[side].variance),
    })),
  );
}

/** A row of the table as text: VE, lower and upper. */
function rowText(data, at, row) {
  const { ratio, variance, certain } = row.stratum === null ? overallRatio(data, at) : ratioOf(pairIn(data, at, row.stratum));
  if (Number.isNaN(ratio)) return [percent(NaN), "", ""];
  if (row.wald && ratio > 0 && ratio < Infinity && variance > 0 && !certain) {
    const spread = Math.exp((data.z * Math.sqrt(variance)) / ratio);
    return [1 - ratio, 1 - ratio * spread, 1 - ratio / spread].map(percent);
  }
  // Only the Wald interval is worked out here. Python sends any other when the slider is let go.
  const resting = cellsOf(data, row.stratum).every((cell) => at[cell] === data.cells[cell].at);
  return [percent(1 - ratio), ...(resting ? row.resting : ["…", "…"])];
}

/** The cells of one stratum, or of all; of one group, or of both. */
function cellsOf(data, stratum, side = null) {
  const cells = stratum === null ? [...data.cells.keys()] : [2 * stratum, 2 * stratum + 1];
  return side === null ? cells : cells.filter((cell) => cell % 2 === side);
}

function geometricMean(values) {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}

/** How far along a cell's slider `beta` lies, from 0 to 1. */
function along({ lastStep }, { steps }, beta) {
  return clamp(Math.log(beta / steps[0]) / Math.log(steps[lastStep] / steps[0]), 0, 1);
}

function isInfeasible(cell, step) {
  const [least, most] = cell.feasible;
  return cell.steps[step] < least * (1 - 1e-9) || cell.steps[step] > (most ?? Infinity) * (1 + 1e-9);
}
