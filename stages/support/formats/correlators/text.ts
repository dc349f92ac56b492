/** Tagged text and tables. Tagged text is a table whose first column holds tags, each with rows of its own length. */
import { Failure } from '../../../../schemas/errors.js';
import { groupBy } from '../../../../schemas/collections.js';
import { quoted } from '../../../../schemas/text.js';
import { freeColumns, headerOf, inferRoles, isTaken, namedRoles, sliceOfLabel, type Roles } from './columns.js';
import { looksNumeric, Numbers, type Row } from './numbers.js';
import { sheetOf } from './rows.js';
import { chooseTags, oddOneOut, unnamedChannel, type Reading, type Sample } from './sample.js';

/** The rows of one tag, all of one length. */
interface Table {
  rows: Row[];
  header?: Row;
  roles: Roles;
  numbers: Numbers;
}

const trajectoryOf = ({ roles, numbers }: Table, row: Row) =>
  roles.trajectory === undefined ? undefined : numbers.whole(row, roles.trajectory, 'trajectory number');

/** Where the header labels slices, it gives their order and the first of them. Columns of words are left out. */
function inTimeOrder({ header, rows }: Table, free: number[]): { columns: number[]; firstTime?: number } {
  const sliceOf = (column: number) => sliceOfLabel(header?.cells[column] ?? '') ?? NaN;
  const columns = free.filter((column) => sliceOf(column) >= 0).sort((a, b) => sliceOf(a) - sliceOf(b));
  if (!header || columns.length === 0) return { columns: free };
  const firstTime = sliceOf(columns[0]);
  const odd =
    free.find((column) => Number.isNaN(sliceOf(column)) && rows.some(({ cells }) => looksNumeric(cells[column]))) ??
    columns.find((column, k) => sliceOf(column) !== firstTime + k);
  if (odd === undefined) return { columns, firstTime };
  throw new Failure(
    `line ${header.line}: column ${odd + 1}, ${quoted(header.cells[odd])}, is out of place among consecutive time ` +
      'slices; name it in columns, under trajectory, tag or ignore',
  );
}

/** One row for each sample. */
function wideSamples(table: Table, channel: string, { single }: Reading): Sample[] {
  const { rows, roles, numbers } = table;
  const free = freeColumns(roles, rows[0].cells.length);
  const { columns, firstTime } = inTimeOrder(table, roles.value === undefined ? free : [roles.value]);
  if (single && columns.length === 1) {
    return [{ channel, where: `line ${rows[0].line}`, re: rows.map((row) => numbers.value(row, columns[0])) }];
  }
  if (columns.length < 2 || roles.imaginary !== undefined) {
    throw new Failure(
      `line ${rows[0].line}: a row is neither a whole correlator nor has a time slice; ` +
        'name its columns, as in columns: { trajectory: 1, t: 2, value: 3 }',
    );
  }
  return rows.map((row) => ({
    channel,
    where: `line ${row.line}`,
    trajectory: trajectoryOf(table, row),
    firstTime,
    re: columns.map((column) => numbers.value(row, column)),
  }));
}

/** One row for each sample and slice. With no trajectory numbers, a sample ends where t stops rising. */
function longSamples(table: Table, channel: string, time: number, value: number): Sample[] {
  const { rows, numbers } = table;
  const { imaginary } = table.roles;
  const entries = rows.map((row) => ({ row, t: numbers.whole(row, time, 'time slice'), of: trajectoryOf(table, row) }));
  let block = 0;
  const blocks = entries.map(({ t }, k) => (k > 0 && t <= entries[k - 1].t ? ++block : block));
  return [...groupBy(entries.keys(), (k) => entries[k].of ?? blocks[k]).values()].map((members) => {
    const slices = members.map((k) => entries[k]).sort((a, b) => a.t - b.t);
    const [first] = slices;
    const odd = slices.findIndex(({ t }, k) => t !== first.t + k);
    if (odd > 0) {
      const [before, { row, t }] = [slices[odd - 1], slices[odd]];
      const sample = first.of === undefined ? 'this sample' : `trajectory ${first.of}`;
      throw new Failure(
        t === before.t
          ? `line ${row.line}: ${sample} has t = ${t} already on line ${before.row.line}; ` +
              'if the rows belong to different correlators, name the column that says so with columns: { tag: … }'
          : `line ${row.line}: ${sample} has no row for t = ${before.t + 1}`,
      );
    }
    return {
      channel,
      where: `line ${first.row.line}`,
      trajectory: first.of,
      firstTime: first.t,
      re: slices.map(({ row }) => numbers.value(row, value)),
      im: imaginary === undefined ? undefined : slices.map(({ row }) => numbers.value(row, imaginary)),
    };
  });
}

function requireOneLength(rows: Row[], header?: Row): void {
  const { usual, odd } = oddOneOut(header ? [header, ...rows] : rows, ({ cells }) => cells.length);
  if (!odd) return;
  const [count, expected] = [odd.cells.length, usual.cells.length];
  const hint = odd === rows[0] && !header ? `; if it is a title, pass over it with skip: ${odd.line}` : '';
  throw new Failure(
    `line ${odd.line}: this row is too ${count < expected ? 'short' : 'long'}: it has ${count} columns, ` +
      `where line ${usual.line} has ${expected}${hint}`,
  );
}

function samplesOf(table: Table, reading: Reading, tag?: string): Sample[] {
  const { rows, header, roles } = table;
  const channel = () => tag ?? unnamedChannel(reading);
  const { t } = roles;
  if (t === undefined) return wideSamples(table, channel(), reading);
  const values = roles.value === undefined ? freeColumns(roles, rows[0].cells.length) : [roles.value];
  if (values.length === 1) return longSamples(table, channel(), t, values[0]);
  if (!header || tag !== undefined || values.length === 0 || roles.imaginary !== undefined) {
    throw new Failure(
      `line ${rows[0].line}: it is not clear which column holds the values; ` +
        `say so, as in columns: { value: ${(values[0] ?? 2) + 1} }`,
    );
  }
  const names = values.map((column) => header.cells[column]);
  return chooseTags(names, reading).flatMap(([name, label]) =>
    longSamples(table, name, t, values[names.indexOf(label)]),
  );
}

function startsWithTags(rows: Row[], { tag }: Reading): boolean {
  const words = rows.filter(({ cells }) => !looksNumeric(cells[0])).length;
  const asked = (one: string) => rows.filter(({ cells }) => cells[0] === one).length > 1;
  return words >= Math.min(rows.length, Math.max(2, rows.length / 2)) || (tag?.every(asked) ?? false);
}

export function readText(text: string, reading: Reading): Sample[] {
  const sheet = sheetOf(text, reading);
  const header = headerOf(sheet, reading);
  for (const { cells, written } of sheet.rows) {
    while (cells.length < Math.min(written, header?.cells.length ?? 0)) cells.push('');
  }
  const numbers = new Numbers(
    sheet.rows.map(({ line, cells }) => ({ line, cells: cells.length > 2 ? cells.slice(1) : cells })),
    reading.decimal,
  );
  const named = namedRoles(header, sheet.rows[0], reading);
  if (named.tag === undefined && !isTaken(named, 0) && startsWithTags(sheet.rows, reading)) named.tag = 0;
  const read = (rows: Row[], tag?: string) => {
    requireOneLength(rows, header);
    return samplesOf({ rows, header, numbers, roles: inferRoles(named, rows, numbers, reading) }, reading, tag);
  };
  const { tag: column } = named;
  if (column === undefined) return read(sheet.rows);
  const groups = groupBy(sheet.rows, ({ cells }) => cells[column] ?? '');
  const untagged = [...groups].find(
    ([tag, rows]) => tag === '' || (looksNumeric(tag) && !/^\d+$/.test(tag) && rows.length === 1 && !reading.single),
  );
  if (untagged) throw new Failure(`line ${untagged[1][0].line}: this row has no tag`);
  return chooseTags([...groups.keys()], reading).flatMap(([channel, tag]) => read(groups.get(tag) ?? [], channel));
}
