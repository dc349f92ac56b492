/** Tagged text and tables. Tagged text is a table whose first column holds tags, each with rows of its own length. */
import { Failure } from '../../../../../schemas/errors.js';
import { groupBy } from '../../../../../schemas/collections.js';
import { collectSamples } from '../../limits.js';
import { looksNumeric, Numbers, type Row } from '../numbers.js';
import { chooseTags, NeedsKeys, oddOneOut, unnamedChannel, type Reading, type Sample } from '../sample.js';
import { freeColumns, headerOf, inferRoles, isTaken, namedRoles, type Table } from './columns.js';
import { exportedLayout, exportedSamples } from './exported.js';
import { longSamples } from './long.js';
import { meansIn } from './means.js';
import { sheetOf, type Sheet } from './rows.js';
import { taggedSamples } from './tags.js';
import { warnOfUnusedColumns } from './unused.js';
import { transposedSamples, wideSamples } from './wide.js';

export function requireOneLength(rows: Row[], header?: Row): void {
  const { usual, odd } = oddOneOut(header ? [header, ...rows] : rows, ({ cells }) => cells.length);
  if (!odd) return;
  const count = odd.cells.length;
  const expected = usual.cells.length;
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
  if (values.length === 1) return longSamples(table, channel(), t, values[0], reading);
  if (!header || tag !== undefined || values.length === 0 || roles.imaginary !== undefined) {
    const [value = 3, imaginary] = values.map((column) => column + 1);
    const message = `line ${rows[0].line}: it is not clear which column holds the values; say so, as in columns: { value: ${value} }`;
    if (header || values.length !== 2) throw new Failure(message);
    const trajectory = roles.trajectory === undefined ? {} : { trajectory: roles.trajectory + 1 };
    const columns = { ...reading.columns, ...trajectory, t: t + 1, value, imaginary };
    throw new NeedsKeys(`${message}, with imaginary: ${imaginary} if those are the imaginary parts`, { columns });
  }
  const names = values.map((column) => header.cells[column]);
  const numbered = names.length > 3 && new Set(names.map((name) => name.replace(/\d+/, '#'))).size === 1;
  const once = roles.trajectory === undefined && new Set(rows.map(({ cells }) => cells[t])).size === rows.length;
  if (numbered && once && !reading.single && !reading.tag && reading.transposed === undefined) {
    throw new NeedsKeys(
      `line ${header.line}: each row is a time slice, and each column seems to be a sample; ` +
        'set transposed: true, or false if the columns are different correlators',
      { transposed: true },
    );
  }
  return collectSamples(chooseTags(names, reading), ([name, label]) =>
    longSamples(table, name, t, values[names.indexOf(label)], reading),
  );
}

function startsWithTags(rows: Row[], { tag }: Reading): boolean {
  const words = rows.filter(({ cells }) => !looksNumeric(cells[0])).length;
  const asked = (one: string) => rows.filter(({ cells }) => cells[0] === one).length > 1;
  return words >= Math.min(rows.length, Math.max(2, rows.length / 2)) || (tag?.every(asked) ?? false);
}

function samplesOfAnyLayout(table: Table, reading: Reading, tag?: string): Sample[] {
  if (reading.transposed) return transposedSamples(table, tag ?? unnamedChannel(reading), reading);
  const means = meansIn(table, reading, tag);
  if (means) return means;
  return samplesOf({ ...table, roles: inferRoles(table.roles, table.rows, table.numbers, reading) }, reading, tag);
}

function readSheet(sheet: Sheet, reading: Reading): Sample[] {
  const header = headerOf(sheet, reading);
  for (const { cells, written } of sheet.rows) {
    while (cells.length < Math.min(written, header?.cells.length ?? 0)) cells.push('');
  }
  const numbers = new Numbers(
    sheet.rows.map(({ line, cells }) => ({ line, cells: cells.length > 2 ? cells.slice(1) : cells })),
    reading.decimal,
  );
  const named = namedRoles(header, sheet.rows[0], reading);
  // A spacer: a column with neither a name nor values.
  const isSpacer = (column: number) => !header?.cells[column] && sheet.rows.every(({ cells }) => !cells[column]);
  named.ignored.push(...freeColumns(named, header?.cells.length ?? 0).filter(isSpacer));
  if (named.tag === undefined && !isTaken(named, 0) && !sheet.blank.includes(0) && startsWithTags(sheet.rows, reading))
    named.tag = 0;
  const whole = { rows: sheet.rows, header, numbers, roles: named };
  const layout = exportedLayout(whole);
  if (layout) {
    requireOneLength(sheet.rows, header);
    return exportedSamples(whole, layout, reading);
  }
  // A file of a pattern has its trajectory from its name.
  const except = new Set(reading.single ? [] : reading.except);
  const read = (rows: Row[], tag?: string) => {
    requireOneLength(rows, header);
    const given = { rows, header, numbers, roles: named, except };
    const samples = samplesOfAnyLayout(given, reading, tag);
    warnOfUnusedColumns(given, samples, reading);
    return samples;
  };
  const { tag: column } = named;
  if (column === undefined) return read(sheet.rows);
  const groups = groupBy(sheet.rows, ({ cells }) => cells[column] ?? '');
  const untagged = [...groups].find(
    ([tag, rows]) => tag === '' || (looksNumeric(tag) && !/^\d+$/.test(tag) && rows.length === 1 && !reading.single),
  );
  if (untagged) throw new Failure(`line ${untagged[1][0].line}: this row has no tag`);
  return taggedSamples(groups, reading, read);
}

/** Whether no time slice is lost if the blank columns only line the others up. */
function losesNothing({ rows: [{ cells }], blank }: Sheet, [first]: Sample[], { T, firstTime }: Reading): boolean {
  if (!first.unlabelled || firstTime !== undefined) return true;
  const { length } = first.re;
  if (T !== undefined) return length === T || length === (T >> 1) + 1;
  const among = blank.filter((column) => cells.slice(column).filter(Boolean).length < length);
  return among.length === 0 || among.length >= length - 1;
}

export function readTable(text: string, reading: Reading): Sample[] {
  const sheet = sheetOf(text, reading);
  if (sheet.blank.length === 0) return readSheet(sheet, reading);
  const warnings: string[] = [];
  const attempt = (one: Sheet) => {
    warnings.length = 0;
    try {
      return readSheet(one, { ...reading, warn: (message) => warnings.push(message) });
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  };
  let found = attempt(sheet);
  if (found instanceof Failure) {
    const aligned = attempt(sheetOf(text, reading, true));
    if (aligned instanceof Failure || !losesNothing(sheet, aligned, reading)) {
      const column = sheet.blank[0] + 1;
      throw new Failure(
        `${found.message}; column ${column} is empty in every row: if it is no time slice, set columns: ` +
          `{ ignore: ${column} }, and if it is the first one, firstTime: 1 as well`,
      );
    }
    found = aligned;
  }
  warnings.forEach((message) => reading.warn(message));
  return found;
}
