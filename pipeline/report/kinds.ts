/** What the report needs of each kind, beside what the planner does. All of it is plain data: a kind draws nothing. */
import type { PlanKinds } from '../plan/kinds.js';
import type { MeasurementPlanning } from '../plan/planner.js';
import type { ResultPlanning } from '../plan/results/entry.js';
import type { Family } from '../study/kinds.js';
import type { Figure } from './chart.js';
import type { Unfitted } from './figures/unfitted.js';
import type { ResultViews } from './findings.js';

export interface MeasurementViews {
  /** Plots of the channels that no fit shows. */
  figures(unfitted: Unfitted): Figure[];
}

export interface ReportKinds extends PlanKinds {
  measurements: Family<MeasurementPlanning & MeasurementViews>;
  results: Family<ResultPlanning & ResultViews>;
}
