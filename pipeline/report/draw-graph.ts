/** The study's graph as SVG: a box for each kind of stage, from the gauge fields down to the results. */
import { groupBy } from '../../schemas/collections.js';
import { formatDuration } from '../units.js';
import { markup, type Markup } from './markup.js';
import { COLOURS, svgDocument } from './svg.js';
import type { Work } from './work.js';

const BOX = { width: 196, height: 54 };
const GAP = { x: 16, y: 28 };
const MARGIN = 30;
const STATES = [
  { key: 'ran', words: 'ran', colour: COLOURS[4] },
  { key: 'cached', words: 'cached', colour: COLOURS[0] },
  { key: 'missing', words: 'to do', colour: '#999999' },
] as const;

/** Each kind lies below all that it reads. Where two kinds read each other, the earlier in the study stays above. */
function layers(all: Work[]): Work[][] {
  const depths = new Map<string, number>();
  const depthOf = (stage: string): number => {
    if (!depths.has(stage)) {
      depths.set(stage, -1);
      const place = all.findIndex((work) => work.stage === stage);
      const readBack = all.slice(place).flatMap((work) => (work.inputs.includes(stage) ? work.stage : []));
      const inputs = all[place].inputs.filter((input) => !readBack.includes(input));
      depths.set(stage, Math.max(-1, ...inputs.map(depthOf)) + 1);
    }
    return depths.get(stage) ?? 0;
  };
  return [...groupBy(all, ({ stage }) => depthOf(stage))].sort(([a], [b]) => a - b).map(([, layer]) => layer);
}

function box(work: Work, x: number, y: number, linked: boolean): Markup {
  const states = STATES.filter(({ key }) => work[key] > 0);
  const unit = (BOX.width - 20) / (work.ran + work.cached + work.missing);
  let next = 10;
  const bars = states.map(({ key, colour }) => {
    const start = next;
    const width = work[key] * unit;
    next += width;
    return markup`<rect x="${start.toFixed(1)}" y="43" width="${width.toFixed(1)}" height="4" fill="${colour}"/>`;
  });
  const body = markup`<g transform="translate(${x},${y})" text-anchor="start">
<rect width="${BOX.width}" height="${BOX.height}" rx="6" fill="white" stroke="currentColor" stroke-opacity="0.45"/>
<text x="10" y="19" font-weight="600">${work.stage}</text>
<text x="${BOX.width - 10}" y="19" text-anchor="end">${formatDuration(work.seconds)}</text>
<text x="10" y="36" font-size="${states.length > 2 ? 9 : 12}">${states.map(({ key, words }) => `${work[key]} ${words}`).join(', ')}</text>
${bars}</g>`;
  return linked ? markup`<a href="#${work.why}" tabindex="-1">${body}</a>` : body;
}

interface Place {
  x: number;
  y: number;
  depth: number;
}

/** An arrow from the foot of a box to the head of another. Unless that is in the next layer, it goes round the boxes. */
function edge(from: Place, to: Place, all: Place[]): string {
  const start = from.x + BOX.width / 2;
  const end = to.x + BOX.width / 2;
  const below = from.y + BOX.height;
  const head = `V${to.y}m-4,-5l4,5l4,-5`;
  if (to.depth === from.depth + 1) return `M${start},${below}V${below + 13}H${end}${head}`;
  const passed = all.filter(({ depth }) => (depth - from.depth) * (depth - to.depth) <= 0).map(({ x }) => x);
  const left = Math.min(...passed);
  const right = Math.max(...passed);
  const side = to.x + from.x > left + right ? 1 : -1;
  const lane = (side > 0 ? right + BOX.width : left) + side * (10 + 7 * (to.depth % 3));
  const aside = (side * BOX.width) / 3;
  return `M${start + Math.round(aside)},${below}v6H${lane}V${to.y - 9}H${end + Math.round(aside)}${head}`;
}

export function drawGraph(all: Work[], linked: boolean): Markup {
  const rows = layers(all);
  const spanOf = (count: number) => count * (BOX.width + GAP.x) - GAP.x;
  const width = spanOf(Math.max(1, ...rows.map(({ length }) => length))) + 2 * MARGIN;
  const placed = rows.flatMap((row, depth) =>
    row.map((work, k) => ({
      work,
      depth,
      x: (width - spanOf(row.length)) / 2 + k * (BOX.width + GAP.x),
      y: 12 + depth * (BOX.height + GAP.y),
    })),
  );
  const edges = placed.flatMap((to) =>
    placed.filter(({ work }) => to.work.inputs.includes(work.stage)).map((from) => edge(from, to, placed)),
  );
  return svgDocument(width, rows.length * (BOX.height + GAP.y) - GAP.y + 20, "The study's graph", [
    markup`<path d="${edges.join('')}" fill="none" stroke="currentColor" stroke-opacity="0.55" stroke-linejoin="round"/>`,
    placed.map(({ work, x, y }) => box(work, x, y, linked)),
  ]);
}
