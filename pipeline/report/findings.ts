/** A result as the report sees it, and what the report needs of its kind. */
import type { ResultSpec } from '../../schemas/results/keys.js';
import type { Symmetry } from '../../stages/support/analysis/two-point.js';
import type { PositionAndHit } from '../../stages/support/data/measurement.js';
import type { Result, Summary } from '../../stages/support/data/result.js';
import type { PlannedMeasurement } from '../plan/measurement.js';
import type { Entry } from '../plan/results/entry.js';
import type { Origin } from '../plan/results/origin.js';
import { numberIn } from '../results/fields.js';
import type { ResultText } from '../results/present.js';
import { interval, type CurveStyle, type Figure, type Why } from './chart.js';
import type { Ensembles } from './ensembles.js';
import type { Table } from './table.js';

/** What a fit was made on. */
export interface Basis extends Pick<PlannedMeasurement, 'source' | 'sourceLabel' | 'T'> {
  /** In words, what was measured. Fits of one type that share it estimate the same number. */
  subject: string;
  channels: string[];
  probes: PositionAndHit[];
  inversions: number;
}

export interface Finding<Spec extends ResultSpec = ResultSpec> extends Result {
  name: string;
  /** Its entry in the study that defines it. */
  entry: Entry;
  origin: Origin;
  /** Those of the whole report. */
  ensembles: Ensembles;
  spec: Spec;
  kind: ResultViews;
  why: Why;
  /** The value and its error, in the paper's notation. */
  quoted: string;
  /** Absent for averages, scans and comparisons. */
  basis?: Basis;
  /** The results that it averages or compares, with its own selections applied; undefined for a typed value. */
  members: (Finding | undefined)[];
}

/** The curve in t by which a fit is judged. */
export interface PlateauView<Spec extends ResultSpec = ResultSpec> {
  style(spec: Spec): CurveStyle;
  /** How the data were folded, unless the summary says. */
  symmetry: Symmetry;
  /** What the curve is fitted to, where that is not the result itself but a step on the way. */
  step?(finding: Finding): { name: string; value: number; error: number };
}

/** How several scans of the same number are drawn together. */
export interface Overlay {
  /** What they must also share. */
  shared(scan: Finding): unknown;
  figures(name: string, subject: string, scans: Finding[], all: Finding[]): Figure[];
}

export interface ResultViews<Spec extends ResultSpec = ResultSpec> extends ResultText<Spec> {
  /** What to call its value on an axis, such as `B_{K}`. */
  symbol(finding: Finding<Spec>): string;
  /** In words, what a fit estimates, given what its first channel measures. */
  subject(spec: Spec, measured: string): string;
  plateau: PlateauView<Spec> | undefined;
  overlay: Overlay | undefined;
  /** The results and typed values that it lists, by the input of its stage that has the results. */
  members(spec: Spec): Record<string, (string | object)[]>;
  figures(finding: Finding<Spec>, all: Finding[]): Figure[];
  /** One table or several. Without notes of its own, the first gets those of the text. */
  table(finding: Finding<Spec>): Table | Table[] | undefined;
}

export const intervalOf = (summary: Summary) =>
  'errorPlus' in summary
    ? interval(summary.value, numberIn(summary, 'errorMinus'), numberIn(summary, 'errorPlus'))
    : interval(summary.value, summary.error);

/** What to call a result's value on an axis. */
export const symbolOf = (finding?: Finding) => finding?.origin.label ?? finding?.kind.symbol(finding) ?? 'value';

/** The fit that a scan repeats. */
export const scannedBy = ({ entry, spec }: Finding, all: Finding[]) =>
  all.find((other) => other.entry.planner === entry.planner && other.entry.name === spec.of);
