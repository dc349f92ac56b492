/** A whole kind: all that the reader, the planner, the report and the exports ask of it. */
import type { z } from 'zod';
import type { ResultSpec } from '../../schemas/results/keys.js';
import type { TypedSpec } from '../../schemas/study.js';
import type { Repeatable } from '../../stages/support/analysis/subject.js';
import type { MeasurementExports } from '../export/kinds.js';
import type { Node } from '../plan/graph.js';
import type { MeasurementPlanning } from '../plan/planner.js';
import { Entry, type PlannedFit, type ResultPlanning } from '../plan/results/entry.js';
import { addFit } from '../plan/results/fit.js';
import type { SourcePlanning } from '../plan/source-kind.js';
import type { ResultViews } from '../report/findings.js';
import type { MeasurementViews } from '../report/kinds.js';

export type SourceKind<Spec extends TypedSpec = TypedSpec> = SourcePlanning<Spec>;

export type MeasurementKind<Spec extends TypedSpec = TypedSpec> = MeasurementPlanning<Spec> &
  MeasurementViews &
  MeasurementExports<Spec>;

export type ResultKind<Spec extends ResultSpec = ResultSpec> = ResultPlanning<Spec> & ResultViews<Spec>;

/** Ties the entries that a kind's functions take to its schema. */
type Keyed<Spec, Parts> = { schema: z.ZodType<Spec> } & NoInfer<Parts>;

export const defineSource = <Spec extends TypedSpec>(kind: Keyed<Spec, SourceKind<Spec>>): SourceKind<Spec> => kind;

export const defineMeasurement = <Spec extends TypedSpec>(
  kind: Keyed<Spec, MeasurementKind<Spec>>,
): MeasurementKind<Spec> => kind;

interface FitParts<Spec extends ResultSpec> extends Omit<
  ResultKind<Spec>,
  'stages' | 'origin' | 'members' | 'overlay'
> {
  stage: Repeatable;
  fit(entry: Entry, spec: Spec): PlannedFit;
}

export type FitKind<Spec extends ResultSpec = ResultSpec> = ResultKind<Spec> & { stage: Repeatable };

/** A result that is fitted to binned correlators. */
export const defineFit = <Spec extends ResultSpec>(parts: Keyed<Spec, FitParts<Spec>>): FitKind<Spec> => ({
  ...parts,
  stages: [parts.stage],
  origin: (entry, spec) => entry.originOf(addFit(parts.fit(entry, spec))),
  members: () => ({}),
  overlay: undefined,
});

type UnfittedParts<Spec extends ResultSpec> = Omit<ResultKind<Spec>, 'fit' | 'subject' | 'plateau'>;

const UNFITTED = { fit: () => undefined, subject: (_: unknown, measured: string) => measured, plateau: undefined };

/** A result that is a function of other results, and keeps their correlations: see `derive`. */
export const defineDerived = <Spec extends ResultSpec>(parts: Keyed<Spec, UnfittedParts<Spec>>): ResultKind<Spec> => ({
  ...parts,
  ...UNFITTED,
});

/** A result that repeats or compares fits. */
export const defineScan = <Spec extends ResultSpec>(
  parts: Keyed<Spec, Omit<UnfittedParts<Spec>, 'origin'> & { plan(entry: Entry, spec: Spec): Node }>,
): ResultKind<Spec> => ({ ...parts, ...UNFITTED, origin: (entry, spec) => entry.originOf(parts.plan(entry, spec)) });
