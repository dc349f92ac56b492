/** `zedtwo gc`. */
import { deleteGarbage, findGarbage } from '../../artifacts/collect.js';
import { readStudies } from '../../artifacts/holdings.js';
import type { Store } from '../../artifacts/store.js';
import { forget, studyName } from '../../artifacts/studies.js';
import { groupBy, sumOf } from '../../schemas/collections.js';
import { Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import { formatTable } from '../terminal.js';
import { counted, formatDuration, formatSize } from '../units.js';

/** A study is named as `list` shows it, or by the path of its file. */
function registeredNames(store: Store, given: string[]): string[] {
  const names = given.length > 0 ? readStudies(store).studies.map(({ name }) => name) : [];
  return given.map((one) => {
    const found = [studyName(store, one), one].find((name) => names.includes(name));
    if (found === undefined)
      throw new Refusal(`--forget: no study "${one}" is registered${suggest(one, names, 'Registered')}`);
    return found;
  });
}

export function collectGarbage(store: Store, options: { maxSize?: number; forget?: string[]; dryRun: boolean }) {
  const { maxSize, dryRun } = options;
  const forgotten = registeredNames(store, options.forget ?? []);
  const { garbage, kept, studies } = findGarbage(store, { maxSize, forgotten });
  if (!dryRun) {
    for (const name of forgotten) forget(store, name);
    deleteGarbage(garbage);
  }
  return { dryRun, forgotten, studies, freed: sumOf(garbage, ({ bytes }) => bytes), kept, files: garbage };
}

export function formatCollection({
  dryRun,
  forgotten,
  studies,
  freed,
  kept,
  files,
}: ReturnType<typeof collectGarbage>) {
  const rows = [...groupBy(files, ({ kind, needed }) => `${kind}${needed ? ', for --max-size' : ''}`)].map(
    ([kind, all]) => [
      kind,
      all.length,
      formatSize(sumOf(all, ({ bytes }) => bytes)),
      formatDuration(sumOf(all, ({ seconds }) => seconds)),
    ],
  );
  const keeping = `${formatSize(kept)} kept for ${counted(studies.length, 'study', 'studies')}`;
  return [
    ...forgotten.map((name) => `${dryRun ? 'would forget' : 'forgot'} ${name}`),
    ...(dryRun ? files.map(({ path }) => path) : []),
    ...(rows.length > 0 ? [formatTable(['kind', 'files', 'size', 'core time'], rows, [1, 2, 3])] : []),
    `${dryRun ? 'would free' : 'freed'} ${formatSize(freed)} in ${counted(files.length, 'file')}; ${keeping}`,
  ].join('\n');
}
