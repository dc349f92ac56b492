/** The keys by which a study stands for many: its variables, the studies that it names, and its variants. */
import { z } from 'zod';
import { filePath } from './values.js';

const vars = z.record(
  z.string(),
  z.unknown().refine((value) => z.json().safeParse(value).success, 'a number must be finite'),
);

const linkedStudy = z.strictObject({
  study: filePath.describe("That study's file."),
  vars: vars.optional().describe('New values for some of the `vars` of that study.'),
});

export const projectKeys = {
  vars: vars.optional().describe('[Variables](projects.md#variables), by name. `$name` stands for the value.'),
  studies: z
    .record(z.string(), linkedStudy)
    .optional()
    .describe('[Other studies](projects.md#several-studies), by name. `A.mPi` is then the result `mPi` of `A`.'),
  variants: z
    .record(z.string(), vars)
    .optional()
    .describe('[Variations of the analysis](projects.md#variants), by name. Each gives other values to some `vars`.'),
};
