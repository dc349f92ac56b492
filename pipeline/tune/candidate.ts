/** What `tune` needs of a way to save work. */
import type { Json } from '../../schemas/artifact.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { PlannedMeasurement } from '../plan/measurement.js';
import type { Source } from '../study/kinds.js';

/** One source of the study, and the few solves by which it is judged. */
export interface Subject {
  source: Source;
  /** The name of the measurement, or of the result that makes it. */
  measurement: string;
  action: FermionAction;
  tolerance: number;
  /** The places and hits that the measurement uses on each configuration. */
  shots: number;
  /** A channel measured on this source that allows no other action. */
  boundToAction?: string;
  /** Plans those few solves and their contractions; by default, exactly. */
  trial(approximation?: Parameters<NonNullable<PlannedMeasurement['trial']>>[2]): Node;
}

/** What came of a trial. */
export interface Tried {
  data: Measurement;
  /** Iterations × Ls, over its solves. */
  work: number;
  /** The same, with each Ls weighed by what an iteration takes on this machine. */
  time: number;
}

export interface Verdict {
  /** To be merged into the study. */
  keys: Record<string, Json>;
  /** Of a solve, relative to a plain one. */
  work: number;
  /** Of the change that it makes to a correlator, relative to that between sources. */
  scatter: number;
  /** How many times less work, and less time in the solver, should give the same error. */
  gain: number;
  timeGain: number;
}

export interface Candidate {
  label: string;
  /** Gives a `measurement` that is set beside the subject's plain trial. */
  node: Node;
  /** Undefined where the trials cannot tell. */
  judge(tried: Tried, plain: Tried): Verdict | undefined;
}

export interface Method {
  name: string;
  /** Why it has nothing to offer, if so. */
  whyNot(subject: Subject): string | undefined;
  candidates(subject: Subject): Candidate[];
}
