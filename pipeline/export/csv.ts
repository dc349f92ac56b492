/** Two tidy tables: a row for each value of a correlator, and a row for each result. Then the study's own tables. */
import { join } from 'node:path';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Result } from '../../stages/support/data/result.js';
import { toCsv } from '../report/table.js';
import { ownTable } from '../report/tables/own.js';
import { channelByTrajectory, flowTimesOf, meansAndErrors } from '../results/by-trajectory.js';
import { readMeasurements, readResults, readTables, requireComplete, type Stored } from '../run/outcome/outputs.js';
import { outputFolder } from './destination.js';
import type { Exporter } from './exporter.js';
import { tableFileNames } from './file-names.js';
import { namesTable, tablesExport } from './table.js';
import type { Cell } from '../files/csv.js';

/** Columns that are there only if some measurement needs them. */
const EXTRAS = {
  replica: ({ replicas }: Measurement) => replicas,
  error: ({ standIns }: Measurement) => standIns,
  flowTime: flowTimesOf,
  weight: ({ weights }: Measurement) => weights,
};
type Extra = keyof typeof EXTRAS;

const COLUMNS = ['measurement', 'channel', 'trajectory', 't', 're', 'im'];

/** A table of means and errors has one row for each slice, with no trajectory. */
function* correlatorRows(measurements: Record<string, Stored<Measurement>>, more: Extra[]): Generator<Cell[]> {
  const extras = (cells: Partial<Record<Extra, Cell>>) => more.map((name) => cells[name]);
  for (const [name, { value }] of Object.entries(measurements)) {
    const flowTimes = flowTimesOf(value);
    for (const channel of value.channels) {
      if (value.standIns) {
        for (const [t, [mean, error]] of meansAndErrors(value, channel).entries()) {
          if (!Number.isNaN(mean)) yield [name, channel, undefined, t, mean, 0, ...extras({ error })];
        }
        continue;
      }
      for (const [row, slices] of channelByTrajectory(value, channel).entries()) {
        const replica = value.replicas?.[row];
        const weight = value.weights?.[row];
        for (const [t, [re, im]] of slices.entries()) {
          if (!Number.isNaN(re))
            yield [
              name,
              channel,
              value.trajectories[row],
              t,
              re,
              im,
              ...extras({ replica, weight, flowTime: flowTimes?.[t] }),
            ];
        }
      }
    }
  }
}

/** All of a summary that fits in a cell. */
function resultCells(name: string, { value: { type, summary }, digest }: Stored<Result>): Record<string, Cell> {
  const [tMin, tMax] = Array.isArray(summary.range) ? summary.range.map(Number) : [];
  const plain = Object.entries(summary).filter(([, value]) => typeof value !== 'object');
  const warnings = summary.warnings.join('; ');
  return { ...Object.fromEntries(plain), result: name, type, tMin, tMax, warnings, artifact: digest };
}

const FIRST = ['result', 'type', 'value', 'error', 'errorPlus', 'errorMinus', 'chi2', 'dof', 'pValue', 'tMin', 'tMax'];

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const pathOf = (name: string) =>
    namesTable(out)
      ? out.replace(/\.csv$/i, `-${name}$&`)
      : join(outputFolder(session.study, 'csv', out), `${name}.csv`);
  const paths = [namesTable(out) ? out : pathOf('correlators'), pathOf('results')];
  const measurements = await readMeasurements(session);
  const results = Object.entries(await readResults(session)).map(([name, stored]) => resultCells(name, stored));
  const header = [...new Set([...FIRST, ...results.flatMap(Object.keys)])];
  const rows = results.map((cells) => header.map((key) => cells[key]));
  const more = (Object.keys(EXTRAS) as Extra[]).filter((name) =>
    Object.values(measurements).some(({ value }) => EXTRAS[name](value)),
  );
  const tidy = tablesExport(
    [paths[0], [...COLUMNS, ...more], correlatorRows(measurements, more)],
    [paths[1], header, rows],
  );
  const own = Object.entries(await readTables(session)).map(([name, table]) => ownTable(name, table));
  const files = tableFileNames(own).map((name, k) => ({ path: pathOf(name), content: () => [toCsv(own[k])] }));
  return { ...tidy, files: [...tidy.files, ...files] };
};
