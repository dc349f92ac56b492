/** Tables of means and errors: a row for each time slice, and no samples. */
import { Failure } from '../../../../../schemas/errors.js';
import { isWhole } from '../numbers.js';
import { chooseTags, isRun, unnamedChannel, type Reading, type Sample } from '../sample.js';
import { freeColumns, suggests, type Table } from './columns.js';

/** Pairs of the columns of means and of errors: as named, or else the last two of three, if the third is never negative. */
function pairsOf({ rows, header, roles, numbers }: Table, free: number[]): number[][] {
  const withMean = (error: number) => [
    roles.value ?? free.findLast((k) => k < error) ?? free.filter((k) => k !== error)[0],
    error,
  ];
  if (roles.error !== undefined) return [withMean(roles.error)];
  const named = free.filter((column) => suggests(header?.cells[column], 'error'));
  if (named.length > 0) return named.slice(0, roles.value === undefined ? undefined : 1).map(withMean);
  const errors = rows.map(({ cells }) => numbers.parse(cells[free[free.length - 1]]));
  const three = free.length === (roles.value === undefined ? 2 : 1) && roles.imaginary === undefined;
  const positive = !errors.some((error) => error < 0) && errors.some((error) => error > 0);
  return (!header || roles.value !== undefined) && three && positive && rows.length > 3
    ? [withMean(free[free.length - 1])]
    : [];
}

/** Undefined for a table of any other kind. */
export function meansIn(table: Table, reading: Reading, tag?: string): Sample[] | undefined {
  const { rows, header, roles, numbers } = table;
  const stated = roles.error !== undefined;
  if (reading.single || roles.trajectory !== undefined) return undefined;
  const columns = freeColumns(roles, rows[0].cells.length);
  const time = roles.t ?? columns[0];
  const sorted = rows.map((row) => ({ row, t: numbers.parse(row.cells[time]) })).sort((a, b) => a.t - b.t);
  const times = sorted.map(({ t }) => t);
  if (!isWhole(times[0]) || !isRun(times)) {
    if (!stated || new Set(times).size < times.length) return undefined;
    throw new Failure(`line ${rows[0].line}: the time slices in column ${time + 1} do not follow one another`);
  }
  const free = columns.filter((column) => column !== time);
  const pairs = pairsOf(table, free).filter(([mean, error]) => mean !== undefined && mean !== error);
  if (pairs.length === 0) return undefined;
  const names = pairs.map(([mean]) => header?.cells[mean] ?? '');
  const chosen = pairs.length > 1 && !tag ? chooseTags(names, reading) : [[tag ?? unnamedChannel(reading), names[0]]];
  return chosen.map(([channel, name]) => {
    const [mean, error] = pairs[names.indexOf(name)];
    const [re, errors] = [mean, error].map((column) => sorted.map(({ row }) => numbers.value(row, column)));
    const negative = sorted[errors.findIndex((one) => one < 0)];
    if (negative) throw new Failure(`line ${negative.row.line}, column ${error + 1}: an error cannot be negative`);
    return { channel, where: `line ${rows[0].line}`, firstTime: numbers.value(sorted[0].row, time), re, errors };
  });
}
