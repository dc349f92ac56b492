/** What the planner needs of the kinds, beside what the reader of a study does. */
import type { Family } from '../study/kinds.js';
import type { MeasurementPlanning } from './planner.js';
import type { ResultPlanning } from './results/entry.js';
import type { SourcePlanning } from './source-kind.js';

export interface PlanKinds {
  sources: Family<SourcePlanning>;
  measurements: Family<MeasurementPlanning>;
  results: Family<ResultPlanning>;
  /** The files that those of them come from which are not built in, as absolute paths. */
  plugins: string[];
  /** With the local files that they import. */
  pluginFiles: string[];
}
