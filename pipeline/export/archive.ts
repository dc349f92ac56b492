/** All that a bundle and a crate have in common: a project's files, and its part of the store. */
import type { BundleContent } from '../../artifacts/bundle-write.js';
import { CacheState } from '../run/cache-state.js';
import { fetchFiles } from '../run/fetch.js';
import { requireComplete } from '../run/outcome/outputs.js';
import { registrationOf } from '../run/registration.js';
import type { Session } from '../run/session.js';
import { counted } from '../units.js';
import { planWholeProject } from '../upkeep/whole-project.js';
import { VERSION } from '../version.js';
import { filesOf, selectContents } from './contents.js';
import type { ExportOptions } from './exporter.js';
import { projectFilesOf } from './project-files.js';

/**
 * Takes all that the session's targets are made from. Without `only`, it also takes whatever else has been computed of the
 * studies that it names, so that a reader can use any of their measurements. `top` is the project's top folder.
 */
export async function gatherArchive(session: Session, { from, only }: Pick<ExportOptions, 'from' | 'only'>) {
  requireComplete(session);
  const whole = planWholeProject(session);
  const { graph, targets } = whole;
  const isSessionEnough = only !== undefined || graph === session.plan.graph;
  const work = isSessionEnough
    ? session
    : { cache: new CacheState(graph, session.store, { within: targets }), targets };
  const { records, nodes } = selectContents(work, from);
  await fetchFiles(work.cache, nodes);
  const { files: artifacts, absent } = filesOf(work, nodes);
  const { top, project, warnings } = projectFilesOf(session, whole.studies);
  warnings.push(...whole.warnings);
  if (absent > 0)
    warnings.push(`${counted(absent, 'artifact')} had been deleted from the store; the archive has only their records`);
  const content: BundleContent = { zedtwo: VERSION, study: registrationOf(session), project, records, artifacts };
  return { content, top, warnings };
}
