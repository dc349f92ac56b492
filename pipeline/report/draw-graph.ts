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
    placed
      .filter(({ work }) => to.work.inputs.includes(work.stage))
      .map((from) => {
        const [x, y, below] = [to.x + BOX.width / 2, to.y, from.y + BOX.height];
        if (to.depth === from.depth + 1)
          return `M${from.x + BOX.width / 2},${below}v3C${from.x + BOX.width / 2},${y - 8} ${x},${below + 4} ${x},${y - 5}v5m-4,-5l4,5l4,-5`;
        // One that skips a layer goes round the boxes, on the side where it ends.
        const side = x > width / 2 || (x === width / 2 && (to.depth - from.depth) % 2) ? 1 : -1;
        const [start, end] = [from, to].map((one) => one.x + (side > 0 ? BOX.width : 0));
        const turn = width / 2 + side * (width / 2 - MARGIN + 10 + 4 * Math.min(4, Math.abs(to.depth - from.depth)));
        const outer =
          side > 0
            ? Math.min(
                turn,
                Math.max(
                  ...placed.filter(({ depth }) => depth >= from.depth && depth <= to.depth).map((one) => one.x),
                ) +
                  BOX.width +
                  22,
              )
            : Math.max(
                turn,
                Math.min(
                  ...placed.filter(({ depth }) => depth >= from.depth && depth <= to.depth).map((one) => one.x),
                ) - 22,
              );
        return `M${start},${from.y + 34}H${outer}V${y + 20}H${end}m${5 * side},-4l${-5 * side},4l${5 * side},4`;
      }),
  );
  return svgDocument(width, rows.length * (BOX.height + GAP.y) - GAP.y + 16, "The study's graph", [
    markup`<path d="${edges.join('')}" fill="none" stroke="currentColor" stroke-opacity="0.55" stroke-linejoin="round"/>`,
    placed.map(({ work, x, y }) => box(work, x, y, linked)),
  ]);
}
