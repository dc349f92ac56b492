/** All that a bundle and a crate have in common: a project's files, and its part of the store. */
import type { BundleContent } from '../../artifacts/bundle-write.js';
import { fetchFiles } from '../run/fetch.js';
import { registrationOf } from '../run/registration.js';
import type { Session } from '../run/session.js';
import { counted } from '../units.js';
import { VERSION } from '../version.js';
import { filesOf, selectContents } from './contents.js';
import type { ExportOptions } from './exporter.js';
import { projectFilesOf } from './project-files.js';

/** `top` is the project's top folder. */
export async function gatherArchive(session: Session, { from, only }: Pick<ExportOptions, 'from' | 'only'>) {
  const { whole, work, records, nodes } = selectContents(session, { from, only });
  await fetchFiles(work.cache, nodes);
  const { files: artifacts, absent } = filesOf(work, nodes);
  const { top, project, warnings } = projectFilesOf(session, whole.studies);
  warnings.push(...whole.warnings);
  if (absent > 0)
    warnings.push(`${counted(absent, 'artifact')} had been deleted from the store; the archive has only their records`);
  const content: BundleContent = { zedtwo: VERSION, study: registrationOf(session), project, records, artifacts };
  return { content, top, warnings };
}
