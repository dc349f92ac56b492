/** What the exports need of each kind, beside what the report does. */
import type { TypedSpec } from '../../schemas/study.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { HadronsSeries } from '../../stages/support/formats/correlators/hadrons.js';
import type { MeasurementPlanning } from '../plan/planner.js';
import type { MeasurementViews, ReportKinds } from '../report/kinds.js';
import type { Family } from '../study/kinds.js';

export interface MeasurementExports<Spec extends TypedSpec = TypedSpec> {
  /** Where it can be written as meson correlators: gives its channels in the order of the study. */
  mesonOrder: { of(spec: Spec, measured: string[]): string[] }['of'] | undefined;
  /** Where Hadrons has another module for it: the name of its list of results, and the labels of each channel. */
  hadronsModule?: { name: string; info(channel: string): Record<string, string | number> };
  /** Where Hadrons has it as series of real numbers: those of each configuration, which go beside its mesons. */
  hadronsSeries?(data: Measurement): HadronsSeries[] | undefined;
}

export interface ExportKinds extends ReportKinds {
  measurements: Family<MeasurementPlanning & MeasurementViews & MeasurementExports>;
}
