/** The study's graph as SVG: a box for each kind of stage, from the gauge fields down to the results. */
import { groupBy } from '../run/nodes.js';
import { formatDuration } from '../units.js';
import { markup, type Markup } from './markup.js';
import { COLOURS, svgDocument } from './svg.js';
import type { Work } from './work.js';

const BOX = { width: 196, height: 54 };
const GAP = { x: 16, y: 22 };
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
      const inputs = all.find((work) => work.stage === stage)?.inputs ?? [];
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
    const [start, width] = [next, work[key] * unit];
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

/** An arrow as a path. One that does not end on the next layer goes round the boxes: forwards on the right, back on the left. */
function edge(from: Place, to: Place, all: Place[]): string {
  if (to.depth === from.depth + 1) {
    const [start, end, below] = [from.x + BOX.width / 2, to.x + BOX.width / 2, from.y + BOX.height];
    return `M${start},${below}V${below + 9}H${end}V${to.y}m-4,-5l4,5l4,-5`;
  }
  const side = to.depth > from.depth ? 1 : -1;
  const wall = ({ x }: Place) => x + (side > 0 ? BOX.width : 0);
  const passed = all.filter(({ depth }) => (depth - from.depth) * (depth - to.depth) <= 0);
  const lane = side * (Math.max(...passed.map((place) => side * wall(place))) + 12 + 6 * (to.depth % 3));
  return `M${wall(from)},${from.y + 36}H${lane}V${to.y + 18}H${wall(to)}m${5 * side},-4l${-5 * side},4l${5 * side},4`;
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
      y: 8 + depth * (BOX.height + GAP.y),
    })),
  );
  const edges = placed.flatMap((to) =>
    placed.filter(({ work }) => to.work.inputs.includes(work.stage)).map((from) => edge(from, to, placed)),
  );
  return svgDocument(width, rows.length * (BOX.height + GAP.y) - GAP.y + 16, "The study's graph", [
    markup`<path d="${edges.join('')}" fill="none" stroke="currentColor" stroke-opacity="0.55" stroke-linejoin="round"/>`,
    placed.map(({ work, x, y }) => box(work, x, y, linked)),
  ]);
}
