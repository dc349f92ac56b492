/** Where exports of several files go. */
import { statSync } from 'node:fs';
import { Refusal } from '../../schemas/errors.js';
import { stemOf } from '../files/names.js';
import type { Study } from '../study/load.js';

/** `--out`, or else a folder such as `pion-csv` in the current one. */
export function outputFolder(study: Study, format: string, out?: string): string {
  const folder = out || `${stemOf(study)}-${format}`;
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() ?? true) return folder;
  throw new Refusal(`${folder}: this is a file, but --format ${format} writes a folder; choose another with --out`);
}
