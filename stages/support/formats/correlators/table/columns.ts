/** What each column of a table holds: as the study says, else as the header says, else as its numbers show. */
import { Failure } from '../../../../../schemas/errors.js';
import { groupBy } from '../../../../../schemas/collections.js';
import type { Column } from '../../../../../schemas/measurements/import.js';
import { quoted } from '../../../../../schemas/text.js';
import { isWhole, looksNumeric, type Numbers, type Row } from '../numbers.js';
import type { Sheet } from './rows.js';
import { findName, isRun, noSuchName, type Reading } from '../sample.js';

const USUAL_NAMES = {
  trajectory: /^(i|n)?(traj(ectory|ectories)?|cfg|cnfg|conf(ig(uration)?)?|sample|sweep)(id|no|nr|num(ber)?|index)?s?$/,
  t: /^(t|ta|dt|nt|x0|tau|time|slice|timeslice)$/,
  value: /^((re|real)(part)?(c|ct|corr)?|(c|ct|corr|correlator|value|val)(re|real)?)$/,
  imaginary: /^((im|imag|imaginary)(part)?(c|ct|corr)?|(c|ct|corr|correlator|value|val)(im|imag))$/,
  tag: /^(tag|channel|name|key|label)$/,
};

/** These change what the numbers mean, so a header only suggests them. */
const LIKELY_NAMES = {
  source: /^(t?(src|source|srce)(t|time|slice|pos|position)?|t0|ts|t?origin)$/,
  replica: /^(replic(a|um)|chain|stream)(id|no|nr|name)?$/,
  weight: /^(w|wt|(re)?weight(s|ing)?(factor)?|rwf?|rwfactor)$/,
  error: /^(d(c|ct|corr|y)|sd|se|sem|stat)$|^(err|sigma|std|sdev|uncert|delta|σ|δ)|(err|error|errors|sigma|std|sdev)$/,
};

type UsualRole = keyof typeof USUAL_NAMES;
type Role = UsualRole | keyof typeof LIKELY_NAMES;
const USUAL_ROLES = Object.keys(USUAL_NAMES) as UsualRole[];
const ROLES = [...USUAL_ROLES, ...Object.keys(LIKELY_NAMES)] as Role[];

/** Columns count from 0. */
export type Roles = Partial<Record<Role, number>> & { ignored: number[] };

const bare = (name: string) => name.toLowerCase().replace(/[^\p{L}\d]/gu, '');

export const usualRole = (name: string) => USUAL_ROLES.find((role) => USUAL_NAMES[role].test(bare(name)));

export const suggests = (name: string | undefined, role: keyof typeof LIKELY_NAMES) =>
  LIKELY_NAMES[role].test(bare(name?.slice(0, 100) ?? ''));

/** The slice in a label such as `7`, `t7`, `t=7` or `C(7)`. `V7` and `col7` only count columns. */
export function sliceOfLabel(label: string): number | undefined {
  const digits = /^(?:(?:c|corr|re|value)?[\s_([]*(?:t|time|tau)?[\s_=]*)(\d+)[)\]]?$/i.exec(label.slice(0, 40))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The nearest line above the data that names columns. R and pandas leave the first column without a name. */
export function headerOf({ rows, titles, comments }: Sheet, { columns = {} }: Reading): Row | undefined {
  const width = rows[0].cells.length;
  const asked = Object.values(columns).flat();
  const wanted = asked.flatMap((one) => (typeof one === 'string' ? [one.toLowerCase()] : []));
  const isName = (cell: string) =>
    usualRole(cell) !== undefined || sliceOfLabel(cell) !== undefined || wanted.includes(cell.toLowerCase());
  const fits = ({ cells }: Row) =>
    [rows[0], rows[rows.length - 1]].some((row) => row.cells.length <= cells.length && cells.length <= row.written) &&
    cells.some((cell) => isName(cell) && !(looksNumeric(cell) && cells.filter(looksNumeric).length < 3));
  const header = [...titles, ...comments].find(fits);
  const [nearest] = titles;
  if (header || !nearest) return header;
  // Numbers that count no slices are those of a title, such as the lattice's extents.
  const numbers = nearest.cells.filter(looksNumeric).map(Number);
  const strays = numbers.length > Math.max(2, width / 2) && isRun(numbers) ? 0 : numbers.length;
  if (nearest.cells.filter(isName).length - strays < Math.max(2, nearest.cells.length - 1)) return undefined;
  // Plainly a header, though of another length than the rows. Unless that is R's doing, it will be reported.
  return nearest.cells.length === width - 1 ? { ...nearest, cells: ['', ...nearest.cells] } : nearest;
}

export function indexOf(column: Column, names: string[] | undefined, { line, cells }: Row): number {
  if (typeof column === 'number') {
    if (column <= cells.length) return column - 1;
    throw new Failure(`line ${line}: there is no column ${column}, since the row has ${cells.length}`);
  }
  if (!names) {
    throw new Failure(
      `line ${line}: no header with ${cells.length} names, ${quoted(column)} among them, is above this row; ` +
        'give columns by their numbers, from 1',
    );
  }
  const name = findName(column, names);
  if (name === undefined) throw noSuchName('column', column, names);
  if (names.indexOf(name) === names.lastIndexOf(name)) return names.indexOf(name);
  throw new Failure(`two columns are named ${quoted(name)}; give the one you mean by its number, from 1`);
}

/** The roles that the study or the header gives. */
export function namedRoles(header: Row | undefined, first: Row, { columns = {} }: Reading): Roles {
  const find = (column: Column) => indexOf(column, header?.cells, first);
  const roles: Roles = { ignored: (columns.ignore ?? []).map(find) };
  for (const role of ROLES) {
    const column = columns[role];
    if (!column) continue;
    const index = find(column);
    if (isTaken(roles, index)) throw new Failure(`columns gives column ${index + 1} two meanings`);
    roles[role] = index;
  }
  for (const role of USUAL_ROLES.filter((one) => header && columns[one] === undefined)) {
    const names = header?.cells ?? [];
    const found = freeColumns(roles, names.length).filter((index) => usualRole(names[index]) === role);
    if (found.length > 1) {
      throw new Failure(
        `line ${header?.line}: both ${quoted(names[found[0]])} and ${quoted(names[found[1]])} could be the ` +
          `${role} column; choose with columns: { ${role}: … }`,
      );
    }
    roles[role] = found[0];
  }
  if (header?.cells[0] === '' && roles.trajectory !== undefined && !isTaken(roles, 0)) roles.ignored.push(0);
  return roles;
}

/** The rows of one tag, all of one length. */
export interface Table {
  rows: Row[];
  header?: Row;
  roles: Roles;
  numbers: Numbers;
  /** The trajectories that the study leaves out. */
  except?: Set<number>;
}

export const isTaken = (roles: Roles, index: number) =>
  roles.ignored.includes(index) || ROLES.some((role) => roles[role] === index);

export const freeColumns = (roles: Roles, width: number) =>
  Array.from({ length: width }, (_, index) => index).filter((index) => !isTaken(roles, index));

const distinct = (numbers: number[]) => [...new Set(numbers)].sort((a, b) => a - b);

/** No number twice, and in rising order or evenly spaced: values of a correlator are neither. */
function likeTrajectories(numbers: number[]): boolean {
  const sorted = distinct(numbers);
  if (sorted.length < numbers.length) return false;
  const even = sorted.every((number, k) => number === sorted[0] + k * (sorted[1] - sorted[0]));
  return even || sorted.every((number, k) => number === numbers[k]);
}

/** How much the mean of `values` varies from one key to another: far more with t than with the trajectory. */
function variation(keys: number[], values: number[]): number {
  const groups = [...groupBy(keys.keys(), (row) => keys[row]).values()];
  const means = groups.map((rows) => rows.reduce((sum, row) => sum + values[row], 0) / rows.length);
  return means.reduce((a, b) => Math.max(a, b)) - means.reduce((a, b) => Math.min(a, b));
}

/** Finds columns of trajectories and time slices that have no name: whole numbers, to the left of the values. */
export function inferRoles(named: Roles, rows: Row[], numbers: Numbers, reading: Reading): Roles {
  const free = freeColumns(named, rows[0].cells.length);
  const read = (column: number) => rows.map(({ cells }) => numbers.parse(cells[column]));
  const count = free.findIndex((column) => read(column).some((value) => !isWhole(value) && !Number.isNaN(value)));
  const leading = count < 0 && named.value !== undefined ? free : free.slice(0, Math.max(count, 0));
  const counters = leading.filter((column) => distinct(read(column)).length > 1);
  const roles = { ...named };
  const lacksTrajectory = roles.trajectory === undefined && reading.columns?.trajectory !== false;
  if (counters.length === 0 || (!lacksTrajectory && roles.t !== undefined)) return roles;

  const narrow = free.length - leading.length <= 2;
  if (roles.t === undefined && narrow) {
    const repeats = (column: number) => reading.single || distinct(read(column)).length < rows.length;
    let times = counters.filter((column) => isRun(distinct(read(column))) && repeats(column));
    if (times.length === 2) {
      const spreads = times.map((column) => variation(read(column), read(named.value ?? free[count])));
      times = times.filter((_, k) => spreads[k] > 5 * spreads[1 - k]);
    }
    if (times.length === 1) roles.t = times[0];
  }
  const others = counters.filter((column) => column !== roles.t);
  const mayRepeat = [roles.t, roles.source, roles.replica].some((column) => column !== undefined);
  if (lacksTrajectory && others.length === 1 && (mayRepeat || likeTrajectories(read(others[0])))) {
    roles.trajectory = others.pop();
  }
  if (roles.t !== undefined && others.length === 0) {
    roles.ignored = [...roles.ignored, ...leading.filter((column) => !counters.includes(column))];
  }
  if (others.length > 0 && reading.columns?.trajectory !== false) {
    throw new Failure(
      `line ${rows[0].line}: column ${others[0] + 1} holds only whole numbers, which could be trajectories, time ` +
        'slices, source times, replicas or values; say which, as in columns: { trajectory: 1, t: 2, value: 3 } or { trajectory: false }',
    );
  }
  for (const role of ['trajectory', 't'] as const) {
    const column = roles[role];
    if (column === undefined || column === named[role]) continue;
    reading.warn(`column ${column + 1} is taken as ${role}; confirm that with columns: { ${role}: ${column + 1} }`);
  }
  return roles;
}
