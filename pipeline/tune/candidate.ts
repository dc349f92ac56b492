/** What `tune` needs of a way to save work. */
import type { Json } from '../../schemas/artifact.js';
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { Source } from '../study/kinds.js';

/** One source of the study, and the few solves by which it is judged. */
export interface Subject {
  source: Source;
  /** The name of the measurement, or of the result that makes it. */
  measurement: string;
  lattice: Lattice;
  action: FermionAction;
  tolerance: number;
  /** The places and hits that the measurement uses on each configuration. */
  shots: number;
  /** A channel measured on this source that allows no other action. */
  boundToAction?: string;
  /** The measurement's lightest quark. */
  lightest: {
    mass: number;
    /** Its names, unless it is the study's lightest too. */
    quarks?: string[];
    /** Its part of the measurement's solves. */
    share: number;
    /** All that the study solves on one of its operators, on one field. */
    solves: number;
  };
  /** Plans those few solves and their contractions; by default, exactly and with no deflation. */
  trial(approximation?: Approximation, deflation?: DeflationSpec): Node;
}

export interface Effort {
  /** Iterations × Ls. */
  work: number;
  /** The same, with each Ls weighed by what an iteration takes on this machine. */
  time: number;
}

/** What came of a trial, and what all its solves took. */
export interface Tried extends Effort {
  data: Measurement;
  solves: number;
  /** Of finding one set of low modes. Zero where there is none. */
  setUp: Effort;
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
  /** Another candidate's node, where that is how this one would make its exact solves. */
  exact?: Node;
  /** Undefined where the trials cannot tell. */
  judge(tried: Tried, plain: Tried, exact: Tried): Verdict | undefined;
}

export interface Method {
  name: string;
  /** Why it has nothing to offer, if so. */
  whyNot(subject: Subject): string | undefined;
  candidates(subject: Subject): Candidate[];
}
