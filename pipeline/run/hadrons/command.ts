/** The user's command for Hadrons: what zedtwo fills in, and what it reads from it. */
import { Refusal } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { shellQuote } from '../../../schemas/text.js';
import type { Engine } from '../../plan/graph.js';

export interface HadronsCommand {
  /** A line for /bin/sh, with `{xml}` in it. */
  text: string;
  /** The ranks along x, y, z and t, if the command states them with `--mpi`. */
  mpi?: number[];
}

/** In place of a command, this overrides the site profile, so that zedtwo's own solver is used. */
const NONE = 'none';

const EXAMPLE = "'mpiexec -n 2 HadronsXmlRun {xml} --mpi 1.1.1.2'";

const mpiIn = (text: string) => /\s--mpi\s+["']?(\d[^\s"']*)/.exec(text)?.[1];

/** Why a text is neither a command for Hadrons nor `none`, if it is not. */
export function commandProblem(text: string): string | undefined {
  if (text.trim() === NONE) return undefined;
  if (!text.includes('{xml}')) return `the command needs {xml} where Hadrons takes its input file, as in ${EXAMPLE}`;
  if (/\s--grid\b/.test(text)) return 'leave out --grid, since zedtwo appends it for each lattice';
  const mpi = mpiIn(text);
  if (mpi !== undefined && !/^[1-9]\d*(\.[1-9]\d*){3}$/.test(mpi))
    return `--mpi ${mpi} must give the ranks along x, y, z and t, as in ${EXAMPLE}`;
  return undefined;
}

/** The options of a session and of a run, for the text of `--hadrons`. `where` names that text in a refusal. */
export function solverFor(given: string | undefined, where: string): { engine: Engine; hadrons?: HadronsCommand } {
  const text = given?.trim() ?? NONE;
  if (text === NONE) return { engine: 'zedtwo', hadrons: undefined };
  const problem = commandProblem(text);
  if (problem) throw new Refusal(`${where}: ${problem}`);
  return { engine: 'hadrons', hadrons: { text, mpi: mpiIn(text)?.split('.').map(Number) } };
}

export const ranksOf = ({ mpi = [] }: HadronsCommand) => mpi.reduce((product, count) => product * count, 1);

/** The path is quoted for the shell, so any quotes that the user has put around `{xml}` are dropped. */
export function commandLine({ text }: HadronsCommand, xml: string, lattice: Lattice): string {
  return `${text.replace(/(["']?)\{xml\}\1/g, () => shellQuote(xml))} --grid ${lattice.join('.')}`;
}
