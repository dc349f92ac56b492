import type { Lattice } from '../../../schemas/lattice.js';
import { sliceVolume } from '../lattice/geometry.js';

/** The `mostThreads` of a stage whose launches divide up the sites of one time slice, and not those of the lattice. */
export const threadsOnOneSlice = (sitesPerThread: number) => (lattice: Lattice) =>
  sliceVolume(lattice) / sitesPerThread;
