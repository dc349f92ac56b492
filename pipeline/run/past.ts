/** What a store remembers of a study: how it was last run, and with which files. */
import { fileDigests, identities } from '../../artifacts/outline.js';
import type { Step } from '../../artifacts/recipe.js';
import { leftBehind, readRegistration } from '../../artifacts/studies.js';
import { formerName } from '../../artifacts/study-names.js';
import { listInputs, type Registration } from '../../schemas/record.js';
import { usesKernels } from '../plan/nodes.js';
import type { Study } from '../study/load.js';
import { outlineOf, type CacheState } from './cache-state.js';
import { knownFiles, type KnownFiles } from './vanished.js';

export interface Past extends KnownFiles {
  /** The registration that a run would replace. */
  last?: Registration;
  /** What the study is filed under, if that is not its name now. */
  formerName?: string;
}

interface Subject {
  study: Study;
  cache: CacheState;
  name: string;
  purpose?: string;
}

/**
 * Whether the study has all the files and solves of a registration, so that no other study loses by its taking that
 * over. Files that have vanished from its own patterns are excused, with their solves.
 */
function covers({ study, cache }: Subject, registration: Registration): boolean {
  const { files, vanished } = knownFiles([registration], study, cache);
  const had = new Set(files.values());
  const away = new Set<unknown>(vanished.map(({ path }) => files.get(path)));
  const present = new Set(identities(outlineOf(cache.graph, files)));
  return [registration.outline, ...registration.earlier].every((outline) => {
    const isCostly = outline.steps.map((step) => usesKernels({ stage: { name: (JSON.parse(step) as Step).stage } }));
    const excused = new Set(away);
    const hasSolves = identities(outline).every((identity, node) => {
      const [step, inputs] = outline.nodes[node];
      if (listInputs(inputs).some((input) => excused.has(input))) excused.add(node);
      return !isCostly[step] || excused.has(node) || present.has(identity);
    });
    return hasSolves && [...fileDigests(outline)].every((digest) => had.has(digest));
  });
}

/** The study's own registration, under its name or its former one. */
function ownRegistration(subject: Subject): Registration | undefined {
  const { study, cache, name } = subject;
  const own = readRegistration(cache.store, { name });
  if (own) return leftBehind(cache.store, own) ? undefined : own;
  const former = formerName(cache.store, study.path);
  const found = former === undefined ? undefined : readRegistration(cache.store, { name: former });
  return found && (leftBehind(cache.store, found) === name || covers(subject, found)) ? found : undefined;
}

export function readPast(subject: Subject): Past {
  const { study, cache, name, purpose } = subject;
  const own = ownRegistration(subject);
  const last = purpose === undefined ? own : readRegistration(cache.store, { name: own?.name ?? name, purpose });
  const all = [...new Set([own, last])].filter((one) => one !== undefined);
  return { last, formerName: own?.name === name ? undefined : own?.name, ...knownFiles(all, study, cache) };
}
