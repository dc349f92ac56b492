/** What the planner knows of a measurement. */
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Selection } from '../../schemas/results/keys.js';
import type { Sink } from '../../schemas/smearing.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import type { TypedSpec } from '../../schemas/study.js';
import type { Signal } from '../../stages/support/analysis/two-point.js';
import type { Configurations } from '../../stages/support/data/configurations.js';
import type { Measurement, PositionAndHit } from '../../stages/support/data/measurement.js';
import type { Source } from '../study/kinds.js';
import type { Node } from './graph.js';

/** The part of an entry of `results` that selects data, with ways to report a mistake in it. */
export interface Selector {
  selection: Selection;
  refuse(key: string, message: string): never;
  /** Refuses if there is a problem. */
  check(key: string, problem: string | undefined | false): void;
}

/** What a measurement's kind tells the results that use it. */
export interface MeasurementTraits {
  /** Its entry in the study, with its source and quarks looked up. Other kinds read only its `type`. */
  spec: TypedSpec;
  /** Where the symmetries of the action put a channel's signal, such as in the real part. Null if only the data can tell. */
  signal(channel: string): Signal;
  /** Whether its channels fall with the distance from a source, so that they have masses. */
  isTwoPoint: boolean;
  /** For a channel that is an exception to that: the reason, and what to do instead. */
  whyNoMass?(channel: string): string | false;
  /** Absent where its kind offers no choice. */
  sink?: Sink;
  /** Whether a channel's second half in time is another state, as for a baryon. If so, only the first is fitted, unfolded. */
  isForwardOnly?(channel: string): boolean;
  /** Set if its channels are not correlators in time: the only types of result that can use them. */
  onlyFor?: string[];
  /** Set for a gradient flow: the `interval` between its flow times or the list of them, and the lattice's shortest extent. */
  flow?: { interval?: number; flowTimes?: number[]; extent?: number };
  /** Set for other programs' data: what the study says of them, which their files do not. */
  imported?: { quarkMasses?: [number, number]; sourceVolume?: number };
  /** Dividing by this gives the normalisation of a point source. */
  divisor: number;
  /** Whether the study lists its channels, so that a message may advise adding one. */
  choosesChannels: boolean;
  /** Those of `probes` that the entry's `origins`, `times` and `hits` keep. Refuses what cannot be selected. */
  selectProbes(entry: Selector, measured: PlannedMeasurement, probes: PositionAndHit[]): PositionAndHit[];
  /** In words, what a channel measures. Fits of one type that share it estimate the same number. */
  subject(channel: string): string;
  /** In words, where its quarks come from. */
  sourceLabel: string;
}

export interface PlannedMeasurement
  extends MeasurementTraits, Pick<Measurement, 'trajectories' | 'replicas' | 'standIns' | 'probes' | 'channels' | 'T'> {
  /** Gives a `measurement` artifact, whose trajectories, replicas, probes, channels and T are those here. */
  node: Node;
  /** Absent where it solves for nothing. */
  source?: Source;
  /** Whether the configuration in this row has the probe. Absent where all have all. */
  hasProbe?(row: number, probe: PositionAndHit): boolean;
  /** Like `node`, but with only these trajectories, so that a failure on any other does not stop the results that read it. */
  nodeFor(trajectories: number[]): Node;
  /** For `tune`: some rows and probes, solved in the given way, with no correction. Absent where `source` is. */
  trial?(rows: number[], probes: PositionAndHit[], approximation?: Approximation, deflation?: DeflationSpec): Node;
  /** A channel whose meaning depends on the action, so that approximate solves must not use another action. */
  boundToAction?: string;
  /** The distinct inversions behind these trajectories (by number) and probes. By default, behind all. */
  inversions(trajectories?: number[], probes?: PositionAndHit[]): Node[];
}

/** Some channels of a measurement, on some of its configurations and probes. */
export interface Selected extends Configurations {
  measured: PlannedMeasurement;
  channels: string[];
  probes: PositionAndHit[];
}
