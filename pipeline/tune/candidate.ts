/** What `tune` needs of a way to save work. */
import type { Json } from '../../schemas/artifact.js';
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { Source } from '../study/kinds.js';

/** One source of the study, and the few trial solves on which the ways to save work are compared. */
export interface TunedSource {
  source: Source;
  /** The name of the measurement, or of the result that makes it. */
  measurement: string;
  lattice: Lattice;
  action: FermionAction;
  tolerance: number;
  /** The positions × hits that the measurement uses on each configuration. `tune --json` gives it under this name. */
  shots: number;
  /** A channel on this source whose meaning depends on the action, so that no other action may be tried. */
  boundToAction?: string;
  /** The measurement's lightest quark. */
  lightest: {
    mass: number;
    /** The names of the quarks of that mass. Absent if they are also the lightest in the study. */
    quarks?: string[];
    /** The fraction of the measurement's solves that are of this mass. */
    share: number;
    /** How many solves of the whole study would share one set of low modes for this mass, on one gauge configuration. */
    solves: number;
    /** The study's own `solver.deflation.vectors`, if it deflates this mass. */
    vectors?: number;
  };
  /** Plans the trial solves and their contractions. By default they are plain: exact, and with no deflation. */
  trial(approximation?: Approximation, deflation?: DeflationSpec): Node;
}

export interface Effort {
  /** Iterations × Ls. */
  work: number;
  /** The time that those iterations take on this machine. */
  time: number;
}

/** The measurement that a trial gave, and the effort of all its solves. */
export interface Trial extends Effort {
  data: Measurement;
  solves: number;
  /** The effort of finding one set of low modes. Zero without deflation. */
  setUp: Effort;
}

export interface Verdict {
  /** To be merged into the study. */
  keys: Record<string, Json>;
  /** The work of a solve, relative to a plain one. */
  work: number;
  /** The scatter of the change that it makes to a correlator, relative to the correlator's scatter between sources. */
  scatter: number;
  /** How many times less work, and less time in the solver, should give the same error. */
  gain: number;
  timeGain: number;
}

export interface Candidate {
  label: string;
  /** Gives a `measurement`, which is compared with that of the plain trial. */
  node: Node;
  /** If this candidate's exact solves would not be plain: the node of the candidate that makes them that way. */
  exact?: Node;
  /** Undefined where the trials cannot tell. */
  judge(tried: Trial, plain: Trial, exact: Trial): Verdict | undefined;
}

export interface Method {
  name: string;
  /** Why the method cannot help this source. Undefined if it may. */
  whyNot(subject: TunedSource): string | undefined;
  candidates(subject: TunedSource): Candidate[];
}
