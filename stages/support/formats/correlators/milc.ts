/**
 * MILC's corrfile. Headers stand between `---` and `...`. One with a `JobID` describes the quarks of the correlators
 * that follow; one with a `correlator` is followed by T rows of t, re and im. Each run appends to the file.
 */
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { linesOf, requireTextWithinLimit } from '../limits.js';
import { printedNumber, requireWholeLastNumber, type Row } from './numbers.js';
import { chosenSamples, rankOf, type Reading, type Sample } from './sample.js';

export const isMilc = (text: string) => /^---\s*\n\s*(JobID|correlator):/m.test(text.slice(0, 2 ** 14));

interface Block {
  line: number;
  header: Map<string, string>;
  closed: boolean;
  rows: Row[];
}

function blocksOf(lines: string[]): Block[] {
  const blocks: Block[] = [];
  for (const [index, whole] of lines.entries()) {
    const text = whole.trim();
    const block = blocks.at(-1);
    if (text === '---') blocks.push({ line: index + 1, header: new Map(), closed: false, rows: [] });
    else if (!block || text === '' || text.startsWith('#')) continue;
    else if (block.closed) block.rows.push({ line: index + 1, cells: text.split(/\s+/) });
    else if (text === '...') block.closed = true;
    else block.header.set(text.split(':', 1)[0], text.slice(text.indexOf(':') + 1).trim());
  }
  const open = blocks.find(({ closed }) => !closed);
  if (open)
    throw new Failure(`line ${open.line}: this header has no end; the file is cut off or damaged, so copy it again`);
  return blocks;
}

/** A wall states its slice, and a point its four coordinates. */
function sourceOf({ header }: Block): { time?: number; place: string } {
  const place = [...header].find(([key]) => /_source_(t0|origin)$/.test(key))?.[1] ?? '';
  const time = Number(place.match(/[^\s,[\]]+/g)?.at(-1));
  return { time: Number.isInteger(time) && time >= 0 ? time : undefined, place };
}

function valuesOf({ line, rows }: Block, T: number): Pick<Sample, 'where' | 're' | 'im'> {
  const pairs = rows.map(({ line, cells }, t) => {
    if (cells.length === 3 && cells[0] === String(t))
      return cells.slice(1).map((x) => printedNumber(x, `line ${line}`));
    throw new Failure(`line ${line}: ${quoted(cells.join(' '))} is not the row of t = ${t}; the file is damaged`);
  });
  if (rows.length === 0 || (T > 0 && rows.length !== T)) {
    throw new Failure(
      `line ${rows.at(-1)?.line ?? line}: this correlator ends after ${rows.length} ${T > 0 ? `of ${T} ` : ''}` +
        'time slices; the file is cut off or damaged, so copy it again',
    );
  }
  return { where: `line ${line}`, re: pairs.map(([re]) => re), im: pairs.map(([, im]) => im) };
}

function entriesOf(blocks: Block[]) {
  const entries = [];
  let quarks: Block | undefined;
  for (const block of blocks) {
    const correlator = block.header.get('correlator');
    if (correlator === undefined) {
      if (block.rows.length > 0 || block === blocks.at(-1)) {
        throw new Failure(`line ${block.line}: no correlator follows this header; the file is cut off or damaged`);
      }
      quarks = block;
      continue;
    }
    const T = Number(quarks?.header.get('lattice_size')?.match(/\d+/g)?.[3]);
    const name = block.header.get('correlator_key') ?? correlator;
    const about = { job: quarks?.header.get('JobID'), ...sourceOf(quarks ?? block) };
    entries.push({ name, correlator, momentum: block.header.get('momentum'), ...about, ...valuesOf(block, T) });
  }
  return entries;
}

export function readMilc(text: string, reading: Reading): Sample[] {
  requireTextWithinLimit('words', text, /\s+/);
  const lines = linesOf(text);
  // A job that was run again has appended the same numbers.
  const runs = groupBy(entriesOf(blocksOf(lines)), ({ name, place, job, re, im }) =>
    [name, place, job, re, im].join(' '),
  );
  const entries = [...runs.values()].map(([first]) => first);
  requireWholeLastNumber(lines);
  // Where the file is not that of one trajectory, another job or a correlator that comes again starts a configuration.
  let configuration = 0;
  let seen = new Set<string>();
  let hits = new Map<number | undefined, Map<string, number>>();
  const numbered = entries.map((entry, k) => {
    const key = `${entry.name} ${entry.place}`;
    if (!reading.single && (seen.has(key) || (k > 0 && entry.job !== entries[k - 1].job))) {
      [configuration, seen, hits] = [configuration + 1, new Set(), new Map()];
    }
    seen.add(key);
    return { ...entry, configuration, hit: rankOf(hits, entry.time, entry.place) };
  });
  if (configuration > 0 && reading.columns?.trajectory !== false) {
    reading.warn(
      `the file states no trajectories, and its ${configuration + 1} runs are each taken as a configuration; confirm ` +
        'that with columns: { trajectory: false }, or give each configuration a file and name them with {trajectory}',
    );
  }
  return chosenSamples(
    numbered,
    reading,
    ({ where, re, im, time, hit, configuration, momentum }) => ({
      where,
      re,
      im,
      source: time,
      hit,
      trajectory: configuration,
      fromSource: true,
      // Only mesons are written with a momentum.
      isBaryon: momentum === undefined,
    }),
    ({ correlator, momentum }) => (momentum ? [correlator, momentum] : [correlator]),
  );
}
