/** Text that a study gives for its figures and tables. It is only ever shown, and is in no recipe. */
import { z } from 'zod';

const oneLine = (what: string, most: number) =>
  z
    .string()
    .trim()
    .max(most, `${what} has at most ${most} characters`)
    .refine((text) => !/\p{Cc}/u.test(text), `${what} is one line of text`);

export const label = oneLine('a label', 200);

export const unit = oneLine('a unit', 40).optional();
