/** A project's studies, locks, artifacts and records as one archive. */
import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { bundleBytes } from '../../artifacts/bundle-write.js';
import { Refusal } from '../../schemas/errors.js';
import { toStderr } from '../terminal.js';
import { counted, formatSize } from '../units.js';
import { gatherArchive } from './archive.js';
import type { Exporter } from './exporter.js';

export const write: Exporter = async (session, { out, only, from = 'all' }) => {
  if (out === undefined) throw new Refusal('--format bundle needs --out FILE, such as --out study.tar');
  if (!existsSync(dirname(out))) throw new Refusal(`${dirname(out)}: there is no such folder`);
  const there = statSync(out, { throwIfNoEntry: false });
  if (there && !there.isFile()) throw new Refusal(`${out}: this is not a file; a bundle is one, such as study.tar`);
  const { content, warnings } = await gatherArchive(session, { from, only });
  function finish([path]: string[]) {
    for (const warning of warnings) toStderr(`warning: ${warning}`);
    const { artifacts, records } = content;
    const what = `${counted(artifacts.length, 'artifact')} and ${counted(records.flat().length, 'record')}`;
    toStderr(`${path}: ${what}, ${formatSize(statSync(path).size)}`);
  }
  const bytes = () => bundleBytes(content, /\.t?gz$/.test(out));
  return { files: [{ path: out, content: bytes }], fixedNames: true, finish };
};
