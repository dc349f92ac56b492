/** The two errors that users see without a stack trace. Their messages say where, what, and what to do. */

/** The command or the study is wrong, and nothing ran: exit status 2. */
export class Refusal extends Error {
  override name = 'Refusal';
}

/** A stage or a check failed on its data (a bad file, a solve that did not converge): exit status 1. */
export class Failure extends Error {
  override name = 'Failure';
}
