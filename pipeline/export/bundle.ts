/** A study's artifacts and records as one archive. Every record goes in, so that `why` works at the other end. */
import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { bundleBytes } from '../../artifacts/bundle-write.js';
import { Refusal } from '../../schemas/errors.js';
import { requireComplete } from '../run/outcome/outputs.js';
import { registrationOf } from '../run/registration.js';
import { toStderr } from '../terminal.js';
import { counted, formatSize } from '../units.js';
import { VERSION } from '../version.js';
import { filesOf, selectContents, studyFileOf } from './contents.js';
import type { Exporter } from './exporter.js';

export const write: Exporter = async (session, { out, from }) => {
  if (out === undefined) throw new Refusal('--format bundle needs --out FILE, such as --out study.tar');
  if (!existsSync(dirname(out))) throw new Refusal(`${dirname(out)}: there is no such folder`);
  const there = statSync(out, { throwIfNoEntry: false });
  if (there && !there.isFile()) throw new Refusal(`${out}: this is not a file; a bundle is one, such as study.tar`);
  requireComplete(session);
  const { records, nodes } = selectContents(session, from);
  const { files, absent } = filesOf(session, nodes);
  const study = registrationOf(session);
  const bundle = { zedtwo: VERSION, study, studyFile: studyFileOf(session), records, artifacts: files };
  function finish([path]: string[]) {
    if (absent > 0)
      toStderr(
        `warning: ${counted(absent, 'artifact')} had been deleted from the store; the bundle has only their records`,
      );
    const what = `${counted(files.length, 'artifact')} and ${counted(records.flat().length, 'record')}`;
    toStderr(`${path}: ${what}, ${formatSize(statSync(path).size)}`);
  }
  return { files: [{ path: out, content: () => bundleBytes(bundle, /\.t?gz$/.test(out)) }], fixedNames: true, finish };
};
