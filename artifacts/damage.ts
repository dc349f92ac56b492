import { Failure } from '../schemas/errors.js';

/** A file of a store or a bundle is not as it was written. */
export class Damage extends Failure {
  constructor(
    readonly path: string,
    readonly reason: string,
  ) {
    super(`${path}: damaged: ${reason}`);
  }
}

export const codeOf = (error: unknown) => (error as NodeJS.ErrnoException | undefined)?.code;

export const isAbsence = (error: unknown) => ['ENOENT', 'ENOTDIR', 'ESTALE'].includes(codeOf(error) ?? '');

/** Gives undefined if `act` fails in any way. It is for looking at files where every failure means the same. */
export function unlessFailing<Value>(act: () => Value): Value | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

/** Gives undefined if `act` fails because a file is not there. Other processes may delete files at any moment. */
export function unlessAbsent<Value>(act: () => Value): Value | undefined {
  try {
    return act();
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw error;
  }
}
