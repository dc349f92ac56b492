/** A study's lock: what is known of its input files, so that the study can be planned without them. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { codeOf, isAbsence, unlessFailing } from '../../artifacts/damage.js';
import { checksumText } from '../../artifacts/digest.js';
import { canonicalJson } from '../../artifacts/recipe.js';
import type { Json } from '../../schemas/artifact.js';
import { Refusal } from '../../schemas/errors.js';
import { digest, FORMAT, refuseNewerFormat } from '../../schemas/record.js';
import { decodeText } from '../../schemas/text.js';
import { stemOf } from '../files/names.js';

const lockedFile = z.object({
  /** As the study gives it: absolute, or from the study's folder. */
  path: z.string(),
  /** These two are for people and scripts. Planning takes them from the path. */
  trajectory: z.number().optional(),
  replica: z.string().optional(),
  /** Absent for a file that a pattern matches, but that the study leaves out. Such a file is not read, to save time. */
  digest: digest.optional(),
  /** What planning reads from the file, such as its lattice. A fact about several files is kept with the first of them. */
  facts: z.record(
    z.string(),
    z.custom<Json>((value) => value !== undefined),
  ),
});
export type LockedFile = z.infer<typeof lockedFile>;

const lock = z.object({ format: z.int(), files: z.array(lockedFile.extend({ check: z.string() })) });

/** It is of the values and not of the text, so a lock survives other line ends and a formatter. */
const checksumOf = ({ digest, facts }: LockedFile) => checksumText(canonicalJson({ digest: digest ?? null, facts }));

/** `pion.lock` for `pion.yaml`. */
export const lockPathOf = (study: string) => join(dirname(study), `${stemOf({ path: study })}.lock`);

/** JSON with one line for each file, so that a diff of two locks shows which files have changed. */
export function serialiseLock(files: LockedFile[]): string {
  const lines = files.map((file) => {
    const { path, trajectory, replica, digest, facts } = file;
    return JSON.stringify({ path, trajectory, replica, digest, check: checksumOf(file), facts });
  });
  return `{"format":${FORMAT},"files":[${lines.map((line) => `\n${line}`).join()}\n]}\n`;
}

/** Gives no files if there is no lock. */
export function readLock(path: string): LockedFile[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    if (isAbsence(error)) return [];
    throw new Refusal(`${path}: this lock cannot be read (${codeOf(error)})`);
  }
  // An empty file of this name is most likely one that a script passes to flock.
  if (bytes.length === 0) return [];
  const data = unlessFailing(() => JSON.parse(decodeText(bytes)) as { format?: unknown } | null);
  refuseNewerFormat(data?.format, path);
  const advice = 'restore it from a copy, or delete it and run zedtwo lock where the files are';
  const files = lock.safeParse(data).data?.files;
  if (!files) throw new Refusal(`${path}: this is damaged, or is not a lock of zedtwo; ${advice}`);
  const damaged = files.find((file) => file.check !== unlessFailing(() => checksumOf(file)));
  if (!damaged) return files;
  throw new Refusal(`${path}: the entry of ${JSON.stringify(damaged.path)} does not match its checksum; ${advice}`);
}
