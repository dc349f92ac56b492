/** Tables whose cells are a matrix of samples and time slices. */
import { Failure } from '../../../../../schemas/errors.js';
import { quoted } from '../../../../../schemas/text.js';
import { requireWithinLimit } from '../../limits.js';
import { isWhole, looksNumeric, type Row } from '../numbers.js';
import { isRun, NeedsKeys, type Reading, type Sample } from '../sample.js';
import { freeColumns, sliceOfLabel, type Table } from './columns.js';
import { correlatorAt, labelsOf } from './labels.js';

/** The columns of real parts and of imaginary parts. */
function partsOf(columns: number[], { line }: Row, { interleaved }: Reading): number[][] {
  if (!interleaved) return [columns];
  if (columns.length % 2 === 0) return [0, 1].map((part) => columns.filter((_, k) => k % 2 === part));
  throw new Failure(`line ${line}: ${columns.length} values cannot be pairs (re, im); see interleaved and columns`);
}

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
  const place = `line ${header.line}: column ${odd + 1}, ${quoted(header.cells[odd])},`;
  if (odd === free[1] && /^im|im(ag)?[\W\d]*$/i.test(header.cells[odd])) {
    throw new NeedsKeys(`${place} seems to hold imaginary parts; set interleaved: true`, { interleaved: true });
  }
  throw new Failure(
    `${place} is out of place among consecutive time slices; name it in columns, under trajectory, source, replica, ` +
      'weight, tag or ignore',
  );
}

/** One row for each sample. In the file of one configuration, the sample may run down a column instead. */
export function wideSamples(table: Table, channel: string, reading: Reading): Sample[] {
  const { rows, roles, numbers, header } = table;
  const free = roles.value === undefined ? freeColumns(roles, rows[0].cells.length) : [roles.value];
  const [real, imaginary] = roles.value === undefined ? partsOf(free, rows[0], reading) : [free];
  const { columns, firstTime } = imaginary
    ? { columns: real, firstTime: sliceOfLabel(header?.cells[real[0]] ?? '') }
    : inTimeOrder(table, real);
  if (reading.single && columns.length === 1) {
    const down = (column: number) => rows.map((row) => numbers.value(row, column));
    const second = roles.imaginary ?? imaginary?.[0];
    const im = second === undefined ? undefined : down(second);
    return [{ channel, where: `line ${rows[0].line}`, re: down(columns[0]), im, unlabelled: true }];
  }
  if (columns.length < 2 || roles.imaginary !== undefined) {
    throw new Failure(
      `line ${rows[0].line}: a row is neither a whole correlator nor has a time slice; ` +
        'name its columns, as in columns: { trajectory: 1, t: 2, value: 3 }',
    );
  }
  requireWithinLimit('samples', rows.length);
  return rows.map((row) => ({
    channel,
    where: `line ${row.line}`,
    ...labelsOf(table, row),
    firstTime,
    re: columns.map((column) => correlatorAt(table, row, column)),
    im: imaginary?.map((column) => correlatorAt(table, row, column)),
    unlabelled: true,
  }));
}

/** One row for each slice, which the first column may count. A header may give each column's trajectory. */
export function transposedSamples(table: Table, channel: string, reading: Reading): Sample[] {
  const { rows, roles, numbers, header } = table;
  const free = freeColumns(roles, rows[0].cells.length).filter((k) => rows.some(({ cells }) => looksNumeric(cells[k])));
  const down = (column: number) => rows.map((row) => numbers.value(row, column));
  const counts = (column: number) => isWhole(down(column)[0]) && isRun(down(column));
  const time = roles.t ?? (counts(free[0]) ? free[0] : undefined);
  if (time !== undefined && !counts(time)) {
    throw new Failure(`line ${rows[0].line}: the time slices in column ${time + 1} do not follow one another`);
  }
  const [real, imaginary] = partsOf(
    free.filter((column) => column !== time),
    rows[0],
    reading,
  );
  const labels = real.map((column) => Number(/\d+(?=\D*$)/.exec(header?.cells[column].slice(-40) ?? '')?.[0]));
  const numbered =
    reading.columns?.trajectory !== false && labels.every(isWhole) && new Set(labels).size === real.length;
  return real.map((column, k) => ({
    channel,
    where: `column ${column + 1}`,
    trajectory: numbered ? labels[k] : undefined,
    firstTime: time === undefined ? undefined : numbers.value(rows[0], time),
    re: down(column),
    im: imaginary && down(imaginary[k]),
  }));
}
