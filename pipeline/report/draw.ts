/** A chart as SVG, drawn by Observable Plot. */
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Chart, Figure, Point, Series } from './chart.js';
import { markup, Markup, type Content } from './markup.js';
import { horizontalScale, verticalDomain, verticalLabels, type Domain } from './scales.js';
import { COLOURS, FONT_SIZE, PLOT_WIDTH, shortened, svgDocument, widthOf } from './svg.js';
import { spansOf, withoutBraces } from './typeset.js';

/** Shapes tell the series apart where colours cannot. */
const SYMBOLS = ['circle', 'square', 'triangle', 'diamond', 'star', 'wye'] as const;
/** It points up, with its tip on the point. */
const ARROW: Plot.SymbolImplementation = {
  draw(path: CanvasPath) {
    for (const [x, y] of [
      [-3.5, 5],
      [0, 13],
      [3.5, 5],
    ]) {
      path.moveTo(0, 1);
      path.lineTo(x, y);
    }
  },
};
const LINE = 19;

const { document } = parseHTML('<!doctype html><html></html>');

/** Through `markup`, so that one rule escapes all text. Links work only within the page. */
function serialise(node: Node, linked: boolean): Content {
  if (node.nodeType === node.TEXT_NODE) return node.textContent ?? '';
  const { localName: name, attributes, childNodes } = node as Element;
  const children = [...childNodes].map((child) => serialise(child, linked));
  if (name === 'style') return '';
  if (name === 'svg' || (name === 'a' && !linked)) return children;
  const spelled = [...attributes]
    .filter((attribute) => attribute.name !== 'aria-label')
    .map(({ name, value }) => markup` ${name}="${value.replace(/(\.\d\d)\d{4,}/g, '$1')}"`);
  return markup`<${name}${spelled}${name === 'a' && markup` tabindex="-1"`}>${children}</${name}>`;
}

/** Once the colours are used up, they come again with other markers. */
function styleOf({ style }: Series, place: number) {
  if (style === 'ink') return { colour: 'currentColor', symbol: 'circle' as const };
  const k = style ?? place;
  const round = Math.floor(k / COLOURS.length);
  return { colour: COLOURS[k % COLOURS.length], symbol: SYMBOLS[(k + round) % SYMBOLS.length] };
}

function seriesMarks(
  series: Series,
  k: number,
  { dx, r }: { dx: number; r: number },
  [bottom, top]: Domain,
): Plot.Markish[] {
  const { colour, symbol } = styleOf(series, k);
  const within = (y: number) => Math.min(top, Math.max(bottom, y));
  const isShown = ({ value }: Point) => value === within(value);
  const shown = series.points.filter(isShown);
  const href = ({ why = series.why }: Point) => why && `#${why}`;
  if (series.barWidth) {
    const half = 0.45 * series.barWidth;
    const sides = { x1: ({ x }: Point) => x - half, x2: ({ x }: Point) => x + half };
    return [Plot.rect(shown, { ...sides, y1: 'low', y2: 'high', fill: colour, stroke: colour, href, title: 'tip' })];
  }
  const at = { x: 'x', y: (point: Point) => within(point.value), dx, href, title: 'tip' };
  const bar = { x: 'x', y1: ({ low }: Point) => within(low), y2: ({ high }: Point) => within(high), dx };
  const dots = (hollow: boolean) => shown.filter((point) => !!point.hollow === hollow);
  const arrows = series.points.filter((point) => !isShown(point));
  const rotate = ({ value }: Point) => (value > top ? 0 : 180);
  return [
    series.joined
      ? Plot.line(shown, { x: 'x', y: 'value', dx, stroke: colour, strokeOpacity: 0.4, strokeWidth: 1 })
      : null,
    Plot.ruleX(
      shown.filter(({ low, high }) => high > low),
      { ...bar, stroke: colour, strokeWidth: r / 2.5 },
    ),
    Plot.ruleY(
      shown.filter(({ xError }) => xError),
      {
        y: 'value',
        x1: ({ x, xError }) => x - xError,
        x2: ({ x, xError }) => x + xError,
        dx,
        stroke: colour,
        strokeWidth: r / 2.5,
      },
    ),
    Plot.dot(dots(true), { ...at, symbol, r, stroke: colour, fill: 'white', strokeWidth: r / 2.5 }),
    Plot.dot(dots(false), { ...at, symbol, r, stroke: colour, fill: colour, strokeWidth: 1 }),
    Plot.dot(
      shown.filter(({ outlier }) => outlier),
      { ...at, r: 8, stroke: 'currentColor', className: 'outlier' },
    ),
    Plot.dot(arrows, { ...at, rotate, symbol: ARROW, stroke: colour, strokeWidth: 1.3 }),
  ];
}

function bandMarks(series: Series, k: number): Plot.Markish[] {
  const { band, why } = series;
  if (!band) return [];
  const { colour } = styleOf(series, k);
  const across = { x1: 'from', x2: 'to', href: () => why && `#${why}` };
  return [
    Plot.rect([band], { ...across, y1: 'low', y2: 'high', fill: colour, fillOpacity: 0.18, className: 'band' }),
    Plot.ruleY([band], { ...across, y: 'value', stroke: colour, strokeWidth: 1.3 }),
  ];
}

function curveMarks(series: Series, k: number): Plot.Markish[] {
  const { curve } = series;
  if (!curve) return [];
  const { colour } = styleOf(series, k);
  return [
    Plot.areaY(curve, { x: 'x', y1: 'low', y2: 'high', fill: colour, fillOpacity: 0.18, className: 'curve' }),
    Plot.line(curve, { x: 'x', y: 'value', stroke: colour, strokeWidth: 1.3 }),
  ];
}

function referenceMarks({ reference }: Chart, [x1, x2]: Domain): Plot.Markish[] {
  if (!reference) return [];
  return [
    Plot.rect([reference], { x1, x2, y1: 'low', y2: 'high', fill: 'currentColor', fillOpacity: 0.1 }),
    Plot.ruleY([reference.value], { strokeDasharray: '5 4', strokeOpacity: 0.7 }),
  ];
}

/** Above the frame, as many entries on a line as fit. */
function legend({ series, reference }: Chart, left: number, width: number, linked: boolean) {
  let x = left;
  let y = 14;
  const entries = [...series, ...(reference ? [{ label: reference.label, why: undefined }] : [])].flatMap(
    ({ label, why }, k) => {
      if (!label) return [];
      const text = shortened(label, width - left - 26);
      if (x > left && x + 18 + widthOf(text) > width - 8) [x, y] = [left, y + LINE];
      const entry = { k, x, y, text, why };
      x += 34 + widthOf(text);
      return [entry];
    },
  );
  const top = entries.length > 0 ? y + 14 : 12;
  const keys = entries.map(({ k, x, y }) => {
    const place = { frameAnchor: 'top-left', dx: x - left + 6, dy: y - top } as const;
    if (!series[k]?.points.length) return null;
    const { colour, symbol } = styleOf(series[k], k);
    const isHollow = series[k].style === 'ink' && series[k].points.every(({ hollow }) => hollow);
    return Plot.dot([0], {
      ...place,
      symbol,
      r: 3.4,
      stroke: colour,
      strokeWidth: 1.2,
      fill: isHollow ? 'white' : colour,
    });
  });
  const texts = entries.map(({ k, x, y, text, why }) => {
    const words = markup`<text x="${x + 17}" y="${y + 4.5}" text-anchor="start">${text}</text>`;
    const dashes =
      k === series.length && markup`<path d="M${x},${y}h13" stroke="currentColor" stroke-dasharray="5 3"/>`;
    const colour = series[k]?.points.length === 0 && styleOf(series[k], k).colour;
    const band =
      colour &&
      markup`<path d="M${x},${y - 4}h13v8h-13z" fill="${colour}" fill-opacity="0.18"/><path d="M${x},${y}h13" stroke="${colour}"/>`;
    return [dashes, band, linked && why ? markup`<a href="#${why}">${words}</a>` : words];
  });
  return { top, keys, texts };
}

/** How far below the line each kind of script stands. */
const DROP = { sub: 3.5, sup: -5 };

/** Scripts are placed by `dy`, since many programs that convert SVG know no `baseline-shift`. */
function axisName(label: string): Content {
  let drop = 0;
  return spansOf(label).map(({ text, script }) => {
    const dy = (script ? DROP[script] : 0) - drop;
    drop += dy;
    return dy === 0 && !script ? text : markup`<tspan dy="${dy}"${script && markup` font-size="75%"`}>${text}</tspan>`;
  });
}

const superscript = (power: number) => String(power).replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');

/** With `linked`, each point and band leads to its provenance in the page. */
export function drawFigure({ title, subject, chart }: Figure, linked: boolean): Markup {
  const width = PLOT_WIDTH;
  const { series, x } = chart;
  const domain = verticalDomain(chart);
  const { power, format } = verticalLabels(domain);
  const yLabelsWidth = 36 + Math.ceil(Math.max(...domain.map((y) => widthOf(format(y)))));
  const names = x.names?.map((name) => shortened(name, 110));
  const slanted = !!names && names.some((name) => widthOf(name) > (width - yLabelsWidth) / (names.length + 0.5));
  // The first slanted name reaches out to the left of the frame.
  const left = Math.max(yLabelsWidth, slanted ? Math.ceil(0.8 * widthOf(names[0])) : 0);
  const { top, keys, texts } = legend(chart, left, width, linked);
  const bottom = slanted ? 34 + 0.65 * Math.max(...names.map(widthOf)) : x.label ? 44 : 28;
  const frame = Math.round(0.58 * width);
  const right = 20;
  const horizontal = horizontalScale(chart, width - left - right);
  const height = Math.round(top + frame + bottom);
  const room = (width - left - right) / Math.max(...series.map(({ points }) => points.length));
  const hasWidths = series.some(({ points }) => points.some(({ xError }) => xError !== undefined));
  const apart = x.names || hasWidths ? 0 : Math.min(6, (0.7 * room) / series.length);
  const r = Math.max(1.6, Math.min(3.2, room / (1.5 + series.length)));
  const tick = (place: number) =>
    names?.[place] ?? (x.fractional || Number.isInteger(place) ? String(place).replace('-', '−') : '');
  const plot = Plot.plot({
    document,
    ...{ width, height, marginTop: top, marginLeft: left, marginRight: right, marginBottom: bottom },
    x: { domain: horizontal.domain, type: x.logarithmic ? 'log' : 'linear' },
    y: { domain, ticks: 5, label: null, tickSize: 4, tickFormat: format, grid: true },
    marks: [
      Plot.axisX({ ticks: horizontal.ticks, label: null, tickSize: 4, text: tick, tickRotate: slanted ? -35 : 0 }),
      Plot.frame({ strokeOpacity: 0.45 }),
      referenceMarks(chart, horizontal.domain),
      series.map(bandMarks),
      series.map(curveMarks),
      series.map((one, k) => seriesMarks(one, k, { dx: apart * (k - (series.length - 1) / 2), r }, domain)),
      keys,
    ],
  });
  const yName = chart.y.label + (power ? ` / 10${superscript(power)}` : '');
  const description = [withoutBraces(title), subject].filter(Boolean).join(': ');
  return svgDocument(width, height, description, [
    serialise(plot, linked),
    texts,
    markup`<text x="${(left + width - right) / 2}" y="${height - 8}" aria-label="${x.label}">${axisName(x.label)}</text>`,
    markup`<text transform="translate(${FONT_SIZE + 3},${top + frame / 2}) rotate(-90)" aria-label="${yName}">${axisName(yName)}</text>`,
  ]);
}
