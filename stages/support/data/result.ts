import { z } from 'zod';
import type { ArtifactType, StageContext } from '../stage.js';
import { binRows, configurationsAt, type Binning, type Configurations } from './configurations.js';
import { namedAxes, numbersOf } from './datasets.js';
import type { Dataset, Json } from '../../../schemas/artifact.js';

/** What `run --json` prints of a result. Each type of result adds keys of its own. */
export interface Summary {
  value: number;
  error: number;
  /** What a careful reader should know before quoting it. */
  warnings: string[];
  [key: string]: Json;
}

/** The output of every analysis stage. */
export interface Result {
  /** The `type` of the result in the study. */
  type: string;
  summary: Summary;
  /** The jackknife or bootstrap samples of `summary.value`; empty where it has none. */
  samples: Float64Array;
  /** Curves and tables behind the summary, such as the effective mass. */
  details: Record<string, Dataset>;
  /** Its numbers with errors, for other results to use: see `observable/artifact.ts`. */
  observables?: { index: string; matrix: Dataset };
}

export const result: ArtifactType<Result> = {
  kind: 'result',
  encode: ({ type, summary, samples, details, observables }) => ({
    attributes: {
      type,
      value: summary.value,
      error: summary.error,
      summary: JSON.stringify(summary),
      ...(observables && { observables: observables.index }),
    },
    datasets: {
      ...details,
      samples: { type: 'float64', shape: [samples.length], axes: ['sample'], data: samples },
      ...(observables && { observables: observables.matrix }),
    },
  }),
  decode(artifact) {
    const { observables: matrix, ...datasets } = artifact.datasets;
    return {
      type: z.string().parse(artifact.attributes.type),
      summary: JSON.parse(z.string().parse(artifact.attributes.summary)) as Summary,
      samples: datasets.samples ? numbersOf(artifact, 'samples') : new Float64Array(),
      details: Object.fromEntries(Object.entries(datasets).filter(([name]) => name !== 'samples')),
      ...(matrix && { observables: { index: z.string().parse(artifact.attributes.observables), matrix } }),
    };
  },
};

/** A result without its tables and `samples`, which take most of the time to read. A global fit has hundreds of inputs. */
export const resultNumbers: ArtifactType<Result> = { ...result, onlyDatasets: ['observables'] };

/** Tells the user the warnings of a result. */
export function announced(found: Result, context: Pick<StageContext, 'warn'>): Result {
  for (const warning of found.summary.warnings) context.warn(warning);
  return found;
}

/** One row of a curve or table in `details`. NaN marks an entry that has no value. */
export type Row = Record<string, number>;

/** A part of a result. */
export interface Findings {
  summary: Record<string, Json>;
  tables: Record<string, Row[]>;
  warnings: string[];
}

export const mergeFindings = (...all: Partial<Findings>[]): Findings => ({
  summary: Object.assign({}, ...all.map(({ summary }) => summary)),
  tables: Object.assign({}, ...all.map(({ tables }) => tables)),
  warnings: all.flatMap(({ warnings }) => warnings ?? []),
});

/** Lays tables out as one dataset for each column, named `table.column`. */
export function tableDatasets(tables: Record<string, Row[]>): Record<string, Dataset> {
  const columns = Object.entries(tables).flatMap(([table, rows]) =>
    Object.keys(rows[0] ?? {}).map((column): [string, Dataset] => [
      `${table}.${column}`,
      { type: 'float64', ...namedAxes({ row: rows.length }), data: Float64Array.from(rows, (row) => row[column]) },
    ]),
  );
  return Object.fromEntries(columns);
}

const columnsOf = ({ details }: Result, table: string) =>
  Object.entries(details)
    .filter(([name]) => name.startsWith(`${table}.`))
    .map(([name, { data }]) => [name.slice(table.length + 1), data] as const);

/** The rows of one table of a result; none if it has no such table. */
export function tableOf(of: Result, table: string): Row[] {
  const columns = columnsOf(of, table);
  return Array.from(columns[0]?.[1] ?? [], (_, row) =>
    Object.fromEntries(columns.map(([column, data]) => [column, data[row]])),
  );
}

/** The jackknife or bootstrap samples of every quantity of a result, under its key in the summary. */
export const samplesOf = (of: Result): Record<string, Float64Array> => ({
  ...(of.samples.length > 0 && { value: of.samples }),
  ...Object.fromEntries(columnsOf(of, 'resampled').map(([name, data]) => [name, Float64Array.from(data)])),
});

/** The value on the whole ensemble of a quantity of `samplesOf`, whose name is a path such as `points.0.q2`. */
export function centralValue({ summary }: Result, quantity: string): number {
  return quantity
    .split('.')
    .reduce<unknown>((within, key) => (within as Record<string, unknown>)[key], summary) as number;
}

/** The configurations in the bins of a result; undefined if it has none. */
function binningOf(of: Result): Binning | undefined {
  const rows = tableOf(of, 'configurations');
  if (rows.length === 0) return undefined;
  const names = of.summary.replicas as string[] | undefined;
  return {
    trajectories: rows.map(({ trajectory }) => trajectory),
    ...(names && { replicas: rows.map(({ replica }) => names[replica]) }),
    size: rows.length / (rows[rows.length - 1].bin + 1),
  };
}

/** The configurations in each bin of a result. */
export function binsOf(of: Result): Configurations[] {
  const binning = binningOf(of);
  return binning ? binRows(binning).map((rows) => configurationsAt(binning, rows)) : [];
}

/** Whether the samples of these results belong together one by one: the same bins, resampled in the same way. */
export function sameSamples(results: Result[]): boolean {
  const scheme = (of: Result) => JSON.stringify([binsOf(of), of.summary.errors, of.summary.seed, of.samples.length]);
  return results[0].samples.length > 0 && binsOf(results[0]).length > 0 && new Set(results.map(scheme)).size === 1;
}
