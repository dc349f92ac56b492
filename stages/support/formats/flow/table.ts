/** Tables with a row for each configuration and flow time, such as tmLQCD's gradflow. */
import { Failure } from '../../../../schemas/errors.js';
import { listed } from '../../../../schemas/text.js';
import { Numbers, type Row } from '../correlators/numbers.js';
import { NeedsKeys, type Reading } from '../correlators/sample.js';
import { indexOf, namedRoles, suggests, type Table } from '../correlators/table/columns.js';
import { labelsOf } from '../correlators/table/labels.js';
import { requireOneLength } from '../correlators/table/read.js';
import { sheetOf, type Sheet } from '../correlators/table/rows.js';
import { warnOfUnusedColumns } from '../correlators/table/unused.js';
import { collectSamples } from '../limits.js';
import { channelOf, chooseObservables, observableNamed, OBSERVABLES, plainName } from './observables.js';
import type { FlowObservable, FlowSample } from './observables.js';

const FLOW_TIME = /^(flow(t|time|tau)|(t|tau|τ)(f|fl|flow|gf|wf))(a2)?$/;
/** These name the time slices of a correlator too. */
const ANY_TIME = /^(t|tau|τ|time)(a2)?$/;
/** tmLQCD's columns that follow from the others. */
const DERIVED = /^(p|wsym)$/;

export const isGradflow = (text: string) => /^\s*traj\s+t\s+P\s+Eplaq\s+Esym\s/.test(text.slice(0, 100));

const namesIn = (header: Row | undefined, names: RegExp) =>
  [...(header?.cells.keys() ?? [])].filter((column) => names.test(plainName(header?.cells[column] ?? '')));

/** A quick test, so that a table of correlators is not split into cells twice. */
const mentionsObservable = (text: string) =>
  text
    .slice(0, 2 ** 14)
    .match(/(?<![\d.])\p{L}[^\s,;|"]*/gu)
    ?.some(observableNamed);

/** The nearest line above the data that has a name for each column, one of which is known. */
function headerOf({ rows, titles, comments }: Sheet, { columns = {} }: Reading): Row | undefined {
  const asked = Object.values(columns).flat();
  const isKnown = (name: string) => observableNamed(name) !== undefined || asked.includes(name);
  const candidates = [...titles, ...comments].filter(({ cells }) => cells.some(isKnown));
  const widths = [rows[0], rows[rows.length - 1]].map(({ cells }) => cells.length);
  return candidates.find(({ cells }) => widths.includes(cells.length));
}

/** Undefined if this is no flow: the times of a correlator are whole numbers. */
function timeColumn({ rows, header, numbers }: Omit<Table, 'roles'>, { columns }: Reading): number | undefined {
  if (columns?.flowTime) return indexOf(columns.flowTime, header?.cells, rows[0]);
  const hasFractions = (column: number) => rows.some(({ cells }) => numbers.parse(cells[column]) % 1 > 0);
  return namesIn(header, FLOW_TIME).at(0) ?? namesIn(header, ANY_TIME).find(hasFractions);
}

/** The column of each observable: as the study says, and for its other channels as the header says. */
function observableColumns({ rows, header, roles }: Table, { columns = {} }: Reading): Map<FlowObservable, number> {
  const stated = OBSERVABLES.flatMap((observable) => {
    const column = columns[observable];
    return column ? [[observable, indexOf(column, header?.cells, rows[0])] as const] : [];
  });
  const found = new Map(stated);
  const taken = [...roles.ignored, ...found.values()];
  for (const [column, name] of (header?.cells ?? []).entries()) {
    const observable = observableNamed(name);
    if (!observable || taken.includes(column)) continue;
    if (stated.some(([other]) => channelOf(other) === channelOf(observable))) continue;
    const earlier = found.get(observable);
    if (earlier !== undefined)
      throw new Failure(
        `line ${header?.line}: columns ${earlier + 1} and ${column + 1} could both be the ${observable}; ` +
          `choose with columns: { ${observable}: … }`,
      );
    found.set(observable, column);
  }
  if (found.size > 0) return found;
  throw new Failure(`line ${rows[0].line}: say what the columns hold, in columns: any of ${listed([...OBSERVABLES])}`);
}

/** The rows of each configuration, in the order of their flow times. A time that comes again starts another flow. */
function flowsIn(table: Table, time: number) {
  type Flow = { labels: ReturnType<typeof labelsOf>; rows: Map<number, Row> };
  const flows: Flow[] = [];
  const latest = new Map<string, Flow>();
  for (const row of table.rows) {
    const labels = labelsOf(table, row);
    const key = `${labels.trajectory} ${labels.replica}`;
    const flowTime = table.numbers.value(row, time);
    let flow = latest.get(key);
    if (!flow || flow.rows.has(flowTime)) {
      flow = { labels, rows: new Map() };
      flows.push(flow);
      latest.set(key, flow);
    }
    if (labels.weight !== flow.labels.weight)
      throw new Failure(`line ${row.line}: this row has another weight than the earlier ones of its configuration`);
    flow.rows.set(flowTime, row);
  }
  return flows.map(({ labels, rows }) => ({ labels, rows: [...rows].sort(([a], [b]) => a - b) }));
}

/** Chains whose trajectories coincide would otherwise pass for repeated measurements. */
function requireChainsNamed({ header, roles }: Table, flows: ReturnType<typeof flowsIn>, { columns }: Reading): void {
  const column = header?.cells.findIndex((name) => suggests(name, 'replica')) ?? -1;
  if (column < 0 || roles.replica !== undefined || roles.ignored.includes(column)) return;
  if (new Set(flows.map(({ labels }) => labels.trajectory)).size === flows.length) return;
  throw new NeedsKeys(
    `line ${header?.line}: column ${column + 1} seems to name Markov chains; give it as columns: { replica: ${column + 1} }, or ignore it there`,
    { columns: { ...columns, replica: column + 1 } },
  );
}

/** Undefined for a table of any other kind. */
export function readFlowTable(text: string, reading: Reading): FlowSample[] | undefined {
  const { columns = {} } = reading;
  const isStated = Boolean(columns.flowTime) || OBSERVABLES.some((observable) => columns[observable]);
  if (!isStated && (columns.t || columns.value || reading.flowInterval || !mentionsObservable(text))) return undefined;
  const sheet = sheetOf(text, reading);
  const { rows } = sheet;
  const header = headerOf(sheet, reading);
  if (!isStated && !header?.cells.some(observableNamed)) return undefined;
  const numbers = new Numbers(rows, reading.decimal);
  const time = timeColumn({ rows, header, numbers }, reading);
  if (time === undefined && !isStated) return undefined;
  if (time === undefined) throw new Failure('say which column holds the flow times, as in columns: { flowTime: 2 }');
  requireOneLength(rows, header);

  const { trajectory, replica, weight, ignored } = namedRoles(header, rows[0], {
    ...reading,
    columns: { ...columns, t: time + 1 },
  });
  const table = { rows, header, numbers, roles: { trajectory, replica, weight, t: time, ignored } };
  const found = observableColumns(table, reading);
  const chosen = chooseObservables([...found.keys()], reading);
  const flows = flowsIn(table, time);
  requireChainsNamed(table, flows, reading);
  const samples = collectSamples(flows, (flow) => {
    const flowTimes = flow.rows.map(([flowTime]) => flowTime);
    const where = `line ${flow.rows[0][1].line}`;
    return chosen.map((channel) => {
      const re = flow.rows.map(([, row]) => numbers.value(row, found.get(channel) as number));
      return { channel, where, ...flow.labels, flowTimes, re };
    });
  });
  // R and pandas count the rows in a first column that has no name.
  const counter = header?.cells[0] === '' ? [0] : [];
  const known = [...ignored, ...counter, ...found.values(), ...namesIn(header, DERIVED)];
  warnOfUnusedColumns({ ...table, roles: { ...table.roles, ignored: known } }, samples, { ...reading, tag: undefined });
  return samples;
}
