/** Writes what an exporter has to give. It replaces no study and no input, and names what it leaves stale. */
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { groupBy } from '../../schemas/collections.js';
import { streamOutputFile } from '../files/output-file.js';
import { toStderr, printable } from '../terminal.js';
import { firstFew } from '../plan/numbered-files.js';
import { fetchFiles } from '../run/fetch.js';
import type { Session } from '../run/session.js';
import { vanishedWarnings } from '../run/vanished.js';
import { counted } from '../units.js';
import { ProtectedFiles } from '../upkeep/protected-files.js';
import type { Exporter, ExportOptions } from './exporter.js';
import type { ExportKinds } from './kinds.js';

/** What the files of one series share: their extension, or where that is a number, all before it. */
const seriesOf = (name: string) => /^(.*\.)\d+$/.exec(name)?.[1] ?? /\.[^.]*$/.exec(name)?.[0] ?? name;

/** Files beside those just written that a script, looking for `*.h5`, would take for part of this export. */
function warnOfStale(written: string[], planned: string[], guard: ProtectedFiles) {
  const fresh = new Set(written.map((path) => join(path)));
  for (const [folder, paths] of groupBy(planned, dirname)) {
    if (!paths.some((path) => fresh.has(join(path)))) continue;
    const series = new Set(paths.map((path) => seriesOf(basename(path))));
    const stale = readdirSync(folder)
      .filter((name) => series.has(seriesOf(name)) && !fresh.has(join(folder, name)))
      .filter((name) => !guard.objection(join(folder, name)))
      .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
    if (stale.length === 0) continue;
    const what = `${folder} also holds ${counted(stale.length, 'file')} that this export did not write`;
    toStderr(printable(`warning: ${what}: ${firstFew(stale)}; delete what is left from an earlier one`));
  }
}

export async function deliver(
  exporter: Exporter,
  session: Session<ExportKinds>,
  options: ExportOptions,
): Promise<void> {
  for (const warning of vanishedWarnings(session.past)) toStderr(`warning: ${warning}`);
  await fetchFiles(session.cache, session.targets);
  const { files, fixedNames, prepare, finish } = await exporter(session, options);
  const guard = ProtectedFiles.of(session);
  const planned = files.map(({ path }) => path);
  guard.refuseAny(planned);
  if ((await prepare?.()) === false) return;
  const written: string[] = [];
  for (const { path, content } of files) {
    const pieces = await content();
    if (!pieces) continue;
    await streamOutputFile(path, pieces);
    written.push(path);
  }
  if (!fixedNames) warnOfStale(written, planned, guard);
  finish?.(written);
}
