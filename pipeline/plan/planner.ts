/** What a kind may ask of the planner, and what the planner needs of each kind of measurement. */
import type { Lattice } from '../../schemas/lattice.js';
import type { TypedSpec } from '../../schemas/study.js';
import type { Stage } from '../../stages/support/stage.js';
import type { MeasurementChecks, Source, StudyKinds } from '../study/kinds.js';
import type { Link, Study } from '../study/load.js';
import type { ContractionPlan } from './contractions.js';
import type { DataSets } from './data-sets.js';
import type { Ensemble } from './ensemble.js';
import { Graph } from './graph.js';
import type { PlannedMeasurement } from './measurement.js';
import type { Home, Origin } from './results/origin.js';
import type { Quark } from './source-hit.js';

export interface Planner<Kinds extends StudyKinds = StudyKinds> {
  study: Study<Kinds>;
  graph: Graph;
  /** Absent where the study has no ensemble. */
  lattice?: Lattice;
  ensemble?: Ensemble;
  /** The study's own measurements, by name. */
  measurements: ReadonlyMap<string, PlannedMeasurement>;
  warnings: string[];
  /** The ensembles that its measurements belong to. */
  dataSets: DataSets;
  /** The results that are planned already, by name and by what selects from them. */
  origins: Map<string, Origin>;
  home: Home;
  /** Plans the measurements of another study, into the same graph. */
  otherStudy(link: Link): Planner<Kinds>;
  /** A quark or a source of the study. An unknown name is refused at `key`, with the nearest one. */
  quark(name: string, key: readonly PropertyKey[]): Quark;
  source(name: string, key: readonly PropertyKey[]): Source;
  /** Adds a measurement for the entry at `key`, such as ['results', name]. Work that is planned already is shared. */
  measure(contraction: ContractionPlan, key: readonly string[]): PlannedMeasurement;
}

export interface MeasurementPlanning<Spec extends TypedSpec = TypedSpec> extends MeasurementChecks<Spec> {
  /** The stages that it may add to a graph, apart from `SHARED_STAGES`. Workers and batch jobs look them up here. */
  stages: Stage[];
  /** `key` leads to the entry in the study. A contraction goes through `planner.measure`. */
  plan(planner: Planner, spec: Spec, key: readonly string[]): PlannedMeasurement;
}
