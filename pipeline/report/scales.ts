/** The ranges and ticks of a chart's axes. */
import type { Chart, Interval } from './chart.js';

export type Domain = [number, number];

const extent = (all: Interval[]): Domain => [
  all.reduce((least, { low }) => Math.min(least, low), Infinity),
  all.reduce((most, { high }) => Math.max(most, high), -Infinity),
];

/** How far from a plateau a point may lie and be shown, in heights of the plateau with its errors. */
const REACH = 2.5;

/** A plateau's early points lie far above it and its late ones drown in noise. Neither may flatten it. */
function nearPlateaus({ series }: Chart): Interval[] {
  const bands = series.flatMap(({ band }) => band ?? []);
  const points = series.flatMap((one) => one.points);
  const core = [...bands, ...points.filter(({ hollow }) => !hollow)];
  if (bands.length === 0) return points;
  const [low, high] = extent(core);
  const height = Math.max(high - low, 0.01 * Math.abs(high));
  const near = points.filter(
    (point) =>
      point.value > low - REACH * height && point.value < high + REACH * height && point.high - point.low < 2 * height,
  );
  return [...core, ...near];
}

export function verticalDomain(chart: Chart): Domain {
  const all = chart.series.flatMap(({ points, band }) => (band ? [...points, band] : points));
  const [low, high] = extent([...(chart.y.zoom ? nearPlateaus(chart) : all), ...[chart.reference ?? []].flat()]);
  const flat = high - low <= 1e-9 * Math.abs(high);
  const margin = flat ? 0.05 * Math.abs(high) || 1 : 0.08 * (high - low);
  return [low - margin, high + margin];
}

export function horizontalScale({ x, series }: Chart): { domain: Domain; ticks: number[] | number } {
  const places = [...new Set(series.flatMap(({ points }) => points.map((point) => point.x)))].sort((a, b) => a - b);
  const ends = series.flatMap(({ band }) => (band ? [band.from, band.to] : []));
  const [first, last] = [Math.min(places[0], ...ends), Math.max(places[places.length - 1], ...ends)];
  if (x.logarithmic) {
    const spaced = (kept: number[], place: number) =>
      place / (kept.at(-1) ?? 0) >= (last / first) ** (1 / 14) ? [...kept, place] : kept;
    return { domain: [first / 1.2, last * 1.2], ticks: places.reduce(spaced, []) };
  }
  const margin = Math.max(0.03 * (last - first), x.fractional ? (last === first ? 0.01 : 0) : 0.6);
  const domain: Domain = [first - margin, last + margin];
  if (x.names) return { domain, ticks: places };
  return { domain, ticks: x.fractional ? 5 : Math.min(last >= 1000 ? 5 : 8, Math.ceil(last - first + 1)) };
}

/** Labels with as many digits as tell the ticks apart, and a power of ten to go in the axis's name. */
export function verticalLabels([low, high]: Domain) {
  const decade = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const power = decade < -3 || decade > 4 ? decade : 0;
  const decimals = Math.max(0, power - Math.floor(Math.log10(((high - low) / 5) * Math.SQRT2)));
  return { power, format: (y: number) => (y / 10 ** power).toFixed(decimals).replace('-', '−') };
}
