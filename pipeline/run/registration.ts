/** Tells the store what a study needs, and what it needed before, for `gc` to keep. */
import { dirname, relative, resolve } from 'node:path';
import { commonStart, distinct, excerpt, identities } from '../../artifacts/outline.js';
import { leftBehind, readRegistration, register, rename } from '../../artifacts/studies.js';
import { realPath } from '../../artifacts/study-names.js';
import type { Json } from '../../schemas/artifact.js';
import { FORMAT, type Outline, type Registration } from '../../schemas/record.js';
import { ancestry, readBy } from '../plan/nodes.js';
import { outlineOf } from './cache-state.js';
import type { Session } from './session.js';
import { filesFrom } from './vanished.js';

/** As it goes into a bundle: with nothing of this machine's folders. */
export function registrationOf({ name, study, cache }: Session): Registration {
  return { format: FORMAT, name, spec: study.spec as Json, outline: cache.outline, earlier: [] };
}

/** A file that this run does not read, or cannot, is taken to be as it was. */
function outlineToKeep({ store, name, purpose, plan, targets, cache, past }: Session): Outline {
  const { graph } = plan;
  const allRead = [...past.files].every(([path, digest]) => cache.files.get(path) === digest);
  const whole = allRead ? cache.outline : outlineOf(graph, past.files);
  if (purpose === undefined) return whole;
  // What the study itself needs is left to its own registration, and so goes when the study has moved on.
  const own = readRegistration(store, { name });
  const shared = new Set(own && identities(own.outline));
  const used = new Set(ancestry(graph, targets, readBy));
  const wanted = identities(whole).map((identity, node) => used.has(graph.nodes[node]) && !shared.has(identity));
  return excerpt(whole, wanted, (node) => cache.output(graph.nodes[node]));
}

/** The part of `before` that `now` lacks. The rest is kept with `now`, and so for longer. */
function dropped(before: Outline, now: Outline, { cache, purpose }: Session): Outline[] {
  const common = commonStart(before, now);
  if (common === before.nodes.length) return [];
  // Only the study's own outline numbers its nodes as the graph does.
  const isOwn = purpose === undefined;
  const known = isOwn ? cache.graph.nodes.slice(0, common).map(cache.key) : [];
  const places = new Map(identities(now, known).map((identity, node) => [identity, node]));
  const all = identities(before, known);
  const wanted = all.map((identity) => identity !== undefined && !places.has(identity));
  const outputOf = (node: number) => {
    const place = isOwn ? places.get(all[node]) : undefined;
    return place === undefined ? undefined : cache.output(cache.graph.nodes[place]);
  };
  return wanted.includes(true) ? [excerpt(before, wanted, outputOf)] : [];
}

/** Makes the session's name its own: a study that bore it before the store moved gets its new one. */
function settleName({ store, name, past }: Session) {
  const bearer = readRegistration(store, { name });
  const elsewhere = bearer && leftBehind(store, bearer);
  if (elsewhere) rename(store, name, elsewhere);
  if (past.formerName !== undefined) rename(store, past.formerName, name);
}

export function registerSession(session: Session): void {
  const { store, study, name, purpose, past } = session;
  settleName(session);
  const folder = dirname(study.path);
  const now: Registration = {
    ...registrationOf(session),
    outline: outlineToKeep(session),
    purpose,
    place: { folder, store: realPath(store.own.root) },
    files: filesFrom(folder, past),
    vanished: past.vanished.map(({ path }) => relative(folder, path)),
  };
  const before = readRegistration(store, { name, purpose });
  if (before) {
    const lost = dropped(before.outline, now.outline, session);
    const known = new Set(before.vanished?.map((path) => resolve(folder, path)));
    const hasJustVanished = past.vanished.some(({ path }) => !known.has(path));
    if (past.vanished.length > 0) now.earlier = distinct([...before.earlier, ...(hasJustVanished ? lost : [])]);
    const [outline, ...earlier] = [
      ...(hasJustVanished ? [] : lost),
      ...(past.vanished.length > 0 ? [] : before.earlier),
    ];
    const until = new Date().toISOString();
    if (outline) register(store, { format: FORMAT, name, purpose, until, spec: before.spec, outline, earlier });
  }
  register(store, now);
}
