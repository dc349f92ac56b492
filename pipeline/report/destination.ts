/** Where a report goes. */
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readHead } from '../../artifacts/descriptor.js';
import { Refusal } from '../../schemas/errors.js';
import { stemOf } from '../files/names.js';
import { GENERATOR } from './page/page.js';

const isReport = (path: string) => readHead(path, 200).includes(GENERATOR);

/** `pion.html` beside `pion.yaml`, unless `out` says otherwise. A slip of the finger must not cost the user a file. */
export function reportPath(study: string, out?: string): string {
  const name = `${stemOf({ path: study })}.html`;
  const isFolder = out?.endsWith('/') || (out && statSync(out, { throwIfNoEntry: false })?.isDirectory());
  const path = out && !isFolder ? out : join(out || dirname(study), name);
  const found = statSync(path, { throwIfNoEntry: false });
  const meant = path === out && /\.html?$/i.test(path);
  if (found && (!found.isFile() || (found.size > 0 && !meant && !isReport(path))))
    throw new Refusal(`${path}: this exists and is not a report; name another file with --out`);
  return path;
}
