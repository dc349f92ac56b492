/** The errors that users see without a stack trace. Their messages say where, what, and what to do. */

/** The command or the study is wrong, and nothing ran: exit status 2. */
export class Refusal extends Error {
  override name = 'Refusal';
}

/** A stage or a check failed on its data (a bad file, a solve that did not converge): exit status 1. */
export class Failure extends Error {
  override name = 'Failure';
}

/** A stage could not allocate memory. The same work may succeed with more, so Slurm tries it again. */
export class OutOfMemory extends Failure {}

/** Whether an error is the one that V8 throws when it cannot allocate an array. */
export const isOutOfMemory = (error: unknown) => error instanceof RangeError && /allocat|memory/i.test(error.message);

/**
 * Why work failed when its data were not at fault: memory ran out, or a signal from outside ended its process.
 * Unlike the class of an error, this can be sent to another process or written to a file.
 */
export type Interruption = 'memory' | 'signal';

/** Whether an error is not a bug: one of the above, or an error of the operating system, such as a full disk. */
export const isExpected = (error: unknown): error is Error =>
  error instanceof Refusal || error instanceof Failure || (error instanceof Error && 'syscall' in error);

/** The value of a fulfilled promise. If the promise was rejected, this throws the reason. */
export function settledValue<Value>(settled: PromiseSettledResult<Value>): Value {
  if (settled.status === 'rejected') throw settled.reason;
  return settled.value;
}
