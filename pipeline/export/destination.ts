/** Where exports of several files go. */
import { statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import type { Study } from '../study/load.js';

export const stemOf = ({ path }: Pick<Study, 'path'>) => basename(path, extname(path));

/** `--out`, or else a folder such as `pion-csv` in the current one. */
export function outputFolder(study: Study, format: string, out?: string): string {
  const folder = out || `${stemOf(study)}-${format}`;
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() ?? true) return folder;
  throw new Refusal(`${folder}: this is a file, but --format ${format} writes a folder; choose another with --out`);
}

/** A user's name as one visible file's, with what a path cannot hold written as in a URL. */
export const asFileName = (name: string) =>
  name.replace(/^\.|[\p{Cc}/\\%]/gu, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
