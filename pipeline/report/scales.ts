/** The ranges and ticks of a chart's axes. */
import type { Chart, Interval } from './chart.js';
import { FONT_SIZE, widthOf } from './svg.js';

export type Domain = [number, number];

const extent = (all: Interval[]): Domain => [
  all.reduce((least, { low }) => Math.min(least, low), Infinity),
  all.reduce((most, { high }) => Math.max(most, high), -Infinity),
];

/** Where nothing is fitted, the plateau is taken to be the better-known half of the later points. */
function likelyPlateau(points: Interval[]): Interval[] {
  const later = points.slice(points.length >> 2).sort((a, b) => a.high - a.low - (b.high - b.low));
  return later.slice(0, Math.max(3, later.length >> 1));
}

/** A plateau's early points lie far above it and its late ones drown in noise. Neither may flatten it. */
function nearPlateaus({ series }: Chart, reach: number): Interval[] {
  const core = series.flatMap(({ points, band }) =>
    band ? [band, ...points.filter(({ hollow }) => !hollow)] : likelyPlateau(points),
  );
  const [bottom, top] = extent(core);
  const exact = core.every(({ low, high }) => high - low <= 1e-9 * Math.abs(high));
  const margin = reach * Math.max(top - bottom, exact ? 0.01 * Math.abs(top) : 0);
  const isNear = ({ value, low, high }: Interval) =>
    value > bottom - margin && value < top + margin && high - low < margin;
  return [...core, ...series.flatMap(({ points }) => points.filter(isNear))];
}

export function verticalDomain(chart: Chart): Domain {
  const all = chart.series.flatMap(({ points, band, curve = [] }) => [...points, ...curve, ...(band ? [band] : [])]);
  const [low, high] = extent([
    ...(chart.y.zoom ? nearPlateaus(chart, chart.y.zoom) : all),
    ...[chart.reference ?? []].flat(),
  ]);
  const flat = high - low <= 1e-9 * Math.abs(high);
  const margin = flat ? 0.05 * Math.abs(high) || 1 : 0.08 * (high - low);
  return [low - margin, high + margin];
}

/** The multiples of the smallest round step at which their labels do not touch, on an axis of this length. */
function roundTicks([first, last]: Domain, length: number): number[] {
  const decade = Math.floor(Math.log10((last - first) / 8));
  let ticks: number[] = [];
  for (const multiple of [1, 2, 5, 10, 20, 50]) {
    const step = multiple * 10 ** decade;
    const start = Math.ceil(first / step);
    const count = Math.floor(last / step) - start + 1;
    ticks = Array.from({ length: count }, (_, k) => Number(((start + k) * step).toPrecision(12)));
    const widest = Math.max(...ticks.map((tick) => widthOf(String(tick))));
    if (count <= 7 && (length * step) / (last - first) > widest + FONT_SIZE) break;
  }
  return ticks;
}

/** `length` is that of the axis, in pixels. */
export function horizontalScale({ x, series }: Chart, length: number): { domain: Domain; ticks: number[] | number } {
  const places = [...new Set(series.flatMap(({ points }) => points.map((point) => point.x)))].sort((a, b) => a - b);
  const ends = series.flatMap(({ points, band, curve = [] }) => [
    ...(band ? [band.from, band.to] : []),
    ...curve.map((place) => place.x),
    ...points.flatMap(({ x: place, xError }) => (xError ? [place - xError, place + xError] : [])),
  ]);
  const first = Math.min(places[0], ...ends);
  const last = Math.max(places[places.length - 1], ...ends);
  if (x.logarithmic) {
    const spaced = (kept: number[], place: number) =>
      place / (kept.at(-1) ?? 0) >= (last / first) ** (1 / 14) ? [...kept, place] : kept;
    return { domain: [first / 1.2, last * 1.2], ticks: places.reduce(spaced, []) };
  }
  const margin = Math.max(
    0.03 * (last - first),
    x.fractional ? (last - first <= 1e-9 * Math.abs(last) ? 0.01 * Math.max(1, Math.abs(last)) : 0) : 0.6,
  );
  const domain: Domain = [first - margin, last + margin];
  if (x.names) return { domain, ticks: places };
  if (x.fractional) return { domain, ticks: roundTicks(domain, length) };
  return { domain, ticks: Math.min(last >= 1000 ? 5 : 8, Math.ceil(last - first + 1)) };
}

/** Labels with as many digits as tell the ticks apart, and a power of ten to go in the axis's name. */
export function verticalLabels([low, high]: Domain) {
  const decade = Math.floor(Math.log10(Math.max(Math.abs(low), Math.abs(high))));
  const power = decade < -3 || decade > 4 ? decade : 0;
  const decimals = Math.max(0, power - Math.floor(Math.log10(((high - low) / 5) * Math.SQRT2)));
  return { power, format: (y: number) => (y / 10 ** power).toFixed(decimals).replace('-', '−') };
}
