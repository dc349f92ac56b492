/** The two errors that users see without a stack trace. Their messages say where, what, and what to do. */

/** The command or the study is wrong, and nothing ran: exit status 2. */
export class Refusal extends Error {
  override name = 'Refusal';
}

/** A stage or a check failed on its data (a bad file, a solve that did not converge): exit status 1. */
export class Failure extends Error {
  override name = 'Failure';
}

/** What the operating system turns down (a full disk, a folder that is not ours) is no bug either. */
export const isExpected = (error: unknown): error is Error =>
  error instanceof Refusal || error instanceof Failure || (error instanceof Error && 'syscall' in error);

/** Throws what was rejected. */
export function settledValue<Value>(settled: PromiseSettledResult<Value>): Value {
  if (settled.status === 'rejected') throw settled.reason;
  return settled.value;
}
