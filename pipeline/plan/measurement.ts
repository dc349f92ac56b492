/** What the planner knows of a measurement, and what results may ask of the planner. */
import type { ImportSpec } from '../../schemas/measurements/import.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { BkSpec, MesonSpec, QuarkSpec, SourceSpec, ThreePointSpec } from '../../schemas/study-measurements.js';
import type { Probe } from '../../stages/support/data/measurement.js';
import type { Study } from '../study/load.js';
import type { Graph, Node } from './graph.js';

/** The name is for messages only, and never enters a recipe. */
export type Quark = QuarkSpec & { name: string };
export type Source = SourceSpec & { name: string };

type Resolved<Spec, Parts> = Omit<Spec, keyof Parts> & Parts;

export type Meson = Resolved<MesonSpec, { source: Source; quarks: [Quark, Quark] }>;
export type Bk = Resolved<BkSpec, { source: Source; quarks: [Quark, Quark]; hitPairs: 'same' | 'distinct' }>;
export type ThreePoint = Resolved<ThreePointSpec, { source: Source; initial: Quark; final: Quark; spectator: Quark }>;

/** A measurement on the ensemble, with its quarks and source looked up. */
export type Contraction = Meson | Bk | ThreePoint;

export interface PlannedMeasurement {
  /** Gives a `measurement` artifact, whose trajectories, probes, channels and T are those below. */
  node: Node;
  spec: Contraction | ImportSpec;
  trajectories: number[];
  probes: Probe[];
  /** In a canonical order; a meson's `spec.channels` has the study's. */
  channels: string[];
  T: number;
  /** The distinct inversions behind these trajectories (by number) and probes. By default, behind all. */
  inversions(trajectories?: number[], probes?: Probe[]): Node[];
}

export interface Planner {
  study: Study;
  graph: Graph;
  /** Absent where the study has no ensemble. */
  lattice?: Lattice;
  /** The study's own measurements, by name. */
  measurements: ReadonlyMap<string, PlannedMeasurement>;
  warnings: string[];
  /** A quark or a source of the study. An unknown name is refused at `key`, with the nearest one. */
  quark(name: string, key: readonly PropertyKey[]): Quark;
  source(name: string, key: readonly PropertyKey[]): Source;
  /** Adds a measurement for the entry at `key`, such as ['results', 'kl3']. Work that is planned already is shared. */
  measure(spec: Contraction, key: readonly string[]): PlannedMeasurement;
}
