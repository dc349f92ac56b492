/** Where a report goes. */
import { readSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withDescriptor } from '../../artifacts/artifact-file.js';
import { Refusal } from '../../schemas/errors.js';
import { stemOf } from '../export/destination.js';
import { GENERATOR } from './page/page.js';

function isReport(path: string): boolean {
  const head = Buffer.alloc(200);
  withDescriptor(path, 'r', (descriptor) => readSync(descriptor, head, 0, head.length, 0));
  return head.includes(GENERATOR);
}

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
