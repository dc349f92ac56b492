/** What the kinds of source share. */
import type { Gauge } from '../physics.js';
import { selection } from '../values.js';

export interface SourceTraits {
  /**
   * One column, and so one inversion, for each explicit spin and colour: 12 (column 3 β + c), 4 (column β, with noise in
   * colour) or 1 (noise in spin and colour).
   */
  columns: 1 | 4 | 12;
  /** It covers a time slice, and so has no momentum. Otherwise it sits on one site. */
  wall: boolean;
  /** The gauge in which it has a meaning: Coulomb for a wall that is the same on every site, Landau for a plane wave. */
  gauge: Gauge;
  /** Each hit is different. */
  noisy: boolean;
}

export const wallTimes = selection
  .prefault([0])
  .describe('The time slices of the walls: a list or `{ from, to, step }`.');
