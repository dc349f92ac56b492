/** The table that `export --format csv` writes. A correlator is named by two columns, `measurement` and `channel`. */
import { groupBy } from '../../../../../schemas/collections.js';
import { quoted } from '../../../../../schemas/text.js';
import type { Row } from '../numbers.js';
import { chooseByParts, NeedsKeys, type Reading, type Sample } from '../sample.js';
import { freeColumns, type Table } from './columns.js';
import { longSamples } from './long.js';
import { meansIn } from './means.js';
import { warnOfUnusedColumns } from './unused.js';

/** The columns that every such table has. */
type Layout = Record<'measurement' | 'tag' | 't' | 'value', number>;

/** Those that the export may write, and that have no role in other tables unless the study gives one. */
const OWN_COLUMNS = ['measurement', 'replica', 'weight', 'error', 'flowtime'];

/** A column to which the study has given no other meaning. */
const columnNamed = ({ header, roles }: Table, name: string) =>
  freeColumns(roles, header?.cells.length ?? 0).find((column) => header?.cells[column].toLowerCase() === name);

/** Undefined for a table of any other kind. */
export function exportedLayout(table: Table): Layout | undefined {
  const measurement = columnNamed(table, 'measurement');
  const { tag, t, value } = table.roles;
  if (measurement === undefined || tag === undefined || t === undefined || value === undefined) return undefined;
  return { measurement, tag, t, value };
}

/** The export puts an apostrophe before text that a spreadsheet would run as a formula. */
const textIn = ({ cells }: Row, column: number) => cells[column].replace(/^'(?=\s*[=+\-@])/, '');

/** The rows of one correlator. They leave empty the columns that only other measurements need. */
function samplesOf(whole: Table, rows: Row[], { t, value }: Layout, channel: string, reading: Reading): Sample[] {
  const roles = { ...whole.roles };
  for (const role of ['trajectory', 'replica', 'weight', 'error'] as const) {
    const column = roles[role] ?? (role === 'trajectory' ? undefined : columnNamed(whole, role));
    const isFilled = column !== undefined && rows.some(({ cells }) => cells[column] !== '');
    roles[role] = isFilled ? column : undefined;
  }
  const table = { ...whole, rows, roles };
  return meansIn(table, reading, channel) ?? withFlowTimes(longSamples(table, channel, t, value, reading), table, t);
}

/** The rows of a gradient flow have the flow time of each t. */
function withFlowTimes(samples: Sample[], table: Table, t: number): Sample[] {
  const { rows, numbers } = table;
  const column = columnNamed(table, 'flowtime');
  if (column === undefined || !rows[0].cells[column]) return samples;
  const times = new Map(rows.map((row) => [numbers.value(row, t), numbers.value(row, column)]));
  return samples.map((sample) => ({
    ...sample,
    flowTimes: Array.from(sample.re, (_, k) => times.get((sample.firstTime ?? 0) + k) ?? NaN),
  }));
}

function requireAllOrNoneWeighted(samples: Sample[]): void {
  const weighted = samples.filter(({ weight }) => weight !== undefined);
  const plain = samples.find(({ weight }) => weight === undefined);
  if (weighted.length === 0 || !plain) return;
  throw new NeedsKeys(
    `${plain.where}: ${quoted(plain.channel)} has no weights, but ${quoted(weighted[0].channel)} has; ` +
      'import them as two measurements, each with its tag',
    { tag: [...new Set(weighted.map(({ channel }) => channel))] },
  );
}

export function exportedSamples(table: Table, layout: Layout, reading: Reading): Sample[] {
  const groups = groupBy(table.rows, (row) => `${textIn(row, layout.measurement)}/${textIn(row, layout.tag)}`);
  const rowsOf = (name: string) => groups.get(name) ?? [];
  const channelOf = (name: string) => textIn(rowsOf(name)[0], layout.tag);
  const names = [...groups.keys()];
  const byChannel = groupBy(names, channelOf);
  // Channels keep their own names, unless two measurements share one.
  const areDistinct = byChannel.size === names.length;
  const choose = (tag: string): [string, string] => {
    const exact = byChannel.get(tag) ?? [];
    if (exact.length === 1) return [tag, exact[0]];
    return groups.has(tag) ? [tag, tag] : chooseByParts(names, { ...reading, tag: [tag] })[0];
  };
  const chosen = (reading.tag ?? (areDistinct ? [...byChannel.keys()] : names)).map(choose);
  const samples = chosen.flatMap(([channel, name]) => samplesOf(table, rowsOf(name), layout, channel, reading));
  requireAllOrNoneWeighted(samples);
  const own = OWN_COLUMNS.flatMap((name) => columnNamed(table, name) ?? []);
  warnOfUnusedColumns(
    { ...table, roles: { ...table.roles, ignored: [...table.roles.ignored, ...own] } },
    samples,
    reading,
  );
  return samples;
}
