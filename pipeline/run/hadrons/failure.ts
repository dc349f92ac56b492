/** Says why a launch of Hadrons gave no solution, and what to do. */
import { constants } from 'node:os';
import type { Interruption } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { counted } from '../../units.js';
import { ranksOf, type HadronsCommand } from './command.js';
import { explainLayout } from './layout.js';
import type { HadronsLog } from './log.js';

export interface LaunchFailure {
  message: string;
  interruption?: Interruption;
  /** Whether the cause lies in the file that was being solved, so that the files after it may still succeed. */
  isOfOneFile?: boolean;
}

/** A shell gives 126 for a file that it cannot execute, and 127 for a command that it cannot find. */
export const couldNotStart = (status: number) => status === 126 || status === 127;

/** If a signal has ended a rank, srun and the shell give its number plus 128, and MPICH's mpiexec gives its number. */
const isFrom = (status: number, signal: NodeJS.Signals) => status % 128 === constants.signals[signal];

/** `fault` is what is wrong with the file of solutions, if there is such a file. */
export function explainFailure(
  { command, lattice, log }: { command: HadronsCommand; lattice: Lattice; log: HadronsLog },
  status: number,
  fault?: string,
): LaunchFailure {
  const { signs } = log;
  const ended = `Hadrons ended with status ${status}`;
  if (couldNotStart(status))
    return { message: `the command for Hadrons could not be started (status ${status}); check its paths and modules` };
  if (signs.has('layout')) return { message: `${ended}: ${explainLayout(lattice, command)}` };
  if (signs.has('ranks')) {
    const needed = command.mpi ? `--mpi ${command.mpi.join('.')} needs` : 'a command without --mpi needs';
    const ranks = counted(ranksOf(command), 'rank');
    // Without the right plug-in of Slurm, srun starts all the processes, but each believes that it is the only rank.
    const advice = /\bsrun\b/.test(command.text) ? '; srun may need --mpi=pmi2 or --mpi=pmix to join them' : '';
    return { message: `${ended}: ${needed} ${ranks}, but Hadrons found another number${advice}` };
  }
  if (signs.has('files'))
    return { message: `${ended}: MPI could not open a file; every rank must see the store, at a path with no colon` };
  if (signs.has('module')) return { message: `${ended}: it was built without a module that docs/hadrons.md lists` };
  if (signs.has('slurm') || isFrom(status, 'SIGTERM'))
    return { message: `${ended}: it was stopped from outside`, interruption: 'signal' };
  if (signs.has('memory') || isFrom(status, 'SIGKILL'))
    return { message: `${ended}, as happens when memory runs out; give it more nodes`, interruption: 'memory' };
  if (status !== 0 && signs.has('iterations')) {
    const message = `${ended}: a solve had not converged; raise solver.maxIterations, or check the mass and m5`;
    return { message, isOfOneFile: true };
  }
  if (fault) return { message: `${ended}, and left a damaged file of solutions: ${fault}` };
  return {
    message: `${ended}, and wrote no solution${status === 0 ? '; check that the command runs HadronsXmlRun' : ''}`,
  };
}
