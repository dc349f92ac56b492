/** What the planner needs from the kinds of source, measurement and result. */
import type { Family } from '../study/kinds.js';
import type { MeasurementPlanning } from './planner.js';
import type { ResultPlanning } from './results/entry.js';
import type { SourcePlanning } from './source-kind.js';

export interface PlanKinds {
  sources: Family<SourcePlanning>;
  measurements: Family<MeasurementPlanning>;
  results: Family<ResultPlanning>;
  /** The absolute paths of the plug-ins that define further kinds. */
  plugins: string[];
  /** The plug-ins, and the local files that they import. */
  pluginFiles: string[];
}
