/** What Hadrons prints. It tells how far a launch has come and why it failed, but no solution is accepted on its word. */
import type { Delivered } from '../../../stages/support/stage.js';
import { printable } from '../../terminal.js';
import { SAVE_MODULE, SOLVE_MODULE } from './input-xml.js';

/** mpiexec adds a dozen lines of its own after a rank has aborted. */
const LINES_SHOWN = 20;
const LONGEST_LINE = 400;

/** Lines that name the cause of a failure. */
const SIGNS = {
  layout: /Cartesian\w*\.h.*Assertion/,
  ranks: /GetShmDims failed|Assertion.*(Size ?== ?_Nprocessors|WorldSize ?== ?Nprocessors)/,
  files: /BinaryIO\.h.*Assertion `ierr ?== ?0/,
  iterations: /ConjugateGradient did NOT converge/,
  module: /object of type '.*' unknown/,
  memory: /bad_alloc|oom[-_ ]kill|out of memory/i,
  slurm: /\*\*\* STEP .* CANCELLED AT/,
};

const STEP = /Measurement step \d+\/\d+ \(module '([a-z]+)(\d+)/i;
const MIXED_ITERATIONS = /Inner CG iterations (\d+) Restarts \d+ Final CG iterations (\d+)/;
const PLAIN_ITERATIONS = /ConjugateGradient (?:Converged on iteration|did NOT converge) (\d+)/;
const RESIDUAL = /true unprec resid\[(\d+)\] (\S+)/;

/** The iterations of each column, as either solver prints them, and the residuals. */
type FileLog = Record<'mixed' | 'plain' | 'residuals', number[]>;

export class HadronsLog {
  /** For each file that has been saved, in their order: when that was, by `performance.now()`. */
  readonly savedAt: number[] = [];
  readonly signs = new Set<keyof typeof SIGNS>();
  private readonly lastLines: string[] = [];
  private readonly files: FileLog[] = [];
  private solving?: FileLog;
  private isSaving = false;

  add(line: string): void {
    if (line.trim() === '') return;
    this.lastLines.push(line.trimEnd().slice(0, LONGEST_LINE));
    if (this.lastLines.length > LINES_SHOWN) this.lastLines.shift();
    for (const [name, pattern] of Object.entries(SIGNS))
      if (pattern.test(line)) this.signs.add(name as keyof typeof SIGNS);
    const step = STEP.exec(line);
    if (step) this.beginStep(step[1], Number(step[2]));
    else if (this.solving) readSolverLine(line, this.solving);
  }

  /** What the log says of one column of a file. */
  claims(file: number, column: number): Omit<Delivered, 'values'> {
    const { mixed = [], plain = [], residuals = [] } = this.files[file] ?? {};
    // The mixed-precision solver also prints the lines of the plain one, for each of its restarts.
    const iterations = mixed.length > 0 ? mixed[column] : plain[column];
    return { iterations, claimedResidual: residuals[column] || undefined };
  }

  /** The last lines, indented. */
  get end(): string {
    return printable(this.lastLines.map((line) => `    ${line}`).join('\n'));
  }

  private beginStep(name: string, file: number): void {
    if (this.isSaving) this.savedAt.push(performance.now());
    // Hadrons has gone on, so the solver was one that may stop after so many iterations.
    this.signs.delete('iterations');
    this.isSaving = name === SAVE_MODULE;
    this.solving = name === SOLVE_MODULE ? { mixed: [], plain: [], residuals: [] } : undefined;
    if (this.solving) this.files[file] = this.solving;
  }
}

function readSolverLine(line: string, file: FileLog): void {
  const mixed = MIXED_ITERATIONS.exec(line);
  if (mixed) file.mixed.push(Number(mixed[1]) + Number(mixed[2]));
  const plain = PLAIN_ITERATIONS.exec(line);
  if (plain) file.plain.push(Number(plain[1]));
  const residual = RESIDUAL.exec(line);
  if (residual) file.residuals[Number(residual[1])] = Number(residual[2]);
}
