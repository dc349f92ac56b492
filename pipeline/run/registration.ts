/**
 * Registers a study in its store before it runs. `gc` keeps the artifacts of all registered graphs, so this file decides
 * what is kept:
 * - the study's present graph, until it is replaced or the study is forgotten;
 * - the work on input files that have vanished, for as long as they are missing (the registration's `earlier`);
 * - the work that an edit has dropped, for `gc --older-than` (a separate registration, with `until`).
 */
import { dirname, relative, resolve } from 'node:path';
import { commonStart, distinct, excerpt, identities } from '../../artifacts/stored-graph.js';
import { nameAfterStoreMoved, readRegistration, register, rename } from '../../artifacts/studies.js';
import { realPath } from '../../artifacts/study-names.js';
import type { Json } from '../../schemas/artifact.js';
import { FORMAT, type StoredGraph, type Registration } from '../../schemas/record.js';
import { ancestry, readBy } from '../plan/nodes.js';
import { toStoredGraph } from './cache-state.js';
import type { Session } from './session.js';
import { filesFrom } from './vanished.js';

/** The registration as it goes into a bundle, with none of this machine's paths. */
export function registrationOf({ name, study, cache }: Session): Registration {
  return { format: FORMAT, name, spec: study.spec as Json, outline: cache.storedGraph, earlier: [] };
}

function graphToRegister({ store, name, purpose, plan, targets, cache, past }: Session): StoredGraph {
  const { graph } = plan;
  // A file that this run does not read, or cannot read, is assumed to have its last known digest.
  const hasReadAll = [...past.files].every(([path, digest]) => cache.files.get(path) === digest);
  const whole = hasReadAll ? cache.storedGraph : toStoredGraph(graph, past.files);
  if (purpose === undefined) return whole;

  // Work for another purpose registers only the nodes that it adds. Those that it shares with the study are left to the
  // study's own registration, so that they are freed when the study no longer needs them.
  const ofStudy = readRegistration(store, { name });
  const shared = new Set(ofStudy && identities(ofStudy.outline));
  const used = new Set(ancestry(graph, targets, readBy));
  const isAdded = identities(whole).map((identity, node) => used.has(graph.nodes[node]) && !shared.has(identity));
  return excerpt(whole, isAdded, (node) => cache.output(graph.nodes[node]));
}

/** The nodes of `before` that are not in `now`, as a graph. Undefined if there are none. */
function droppedWork(before: StoredGraph, now: StoredGraph, { cache, purpose }: Session): StoredGraph | undefined {
  const common = commonStart(before, now);
  if (common === before.nodes.length) return undefined;
  // With a purpose, `now` is an excerpt, whose nodes are numbered differently from those of the session's graph.
  const matchesGraph = purpose === undefined;
  const knownKeys = matchesGraph ? cache.graph.nodes.slice(0, common).map(cache.key) : [];
  const placesNow = new Map(identities(now, knownKeys).map((identity, node) => [identity, node]));
  const identitiesBefore = identities(before, knownKeys);
  const isDropped = identitiesBefore.map((identity) => identity !== undefined && !placesNow.has(identity));
  if (!isDropped.includes(true)) return undefined;
  return excerpt(before, isDropped, (node) => {
    const place = matchesGraph ? placesNow.get(identitiesBefore[node]) : undefined;
    return place === undefined ? undefined : cache.output(cache.graph.nodes[place]);
  });
}

/** Sorts the work that the study no longer has: what waits for vanished files to return, and what may expire. */
function sortOldWork(before: Registration, now: StoredGraph, session: Session) {
  const { vanished } = session.past;
  const folder = dirname(session.study.path);
  const waiting: StoredGraph[] = [];
  const expiring: StoredGraph[] = [];

  const dropped = droppedWork(before.outline, now, session);
  const vanishedBefore = new Set(before.vanished?.map((path) => resolve(folder, path)));
  const hasJustVanished = vanished.some(({ path }) => !vanishedBefore.has(path));
  // If files have vanished since the last run, that is taken to be why the work was dropped. Otherwise an edit is.
  if (dropped && hasJustVanished) waiting.push(dropped);
  else if (dropped) expiring.push(dropped);
  // The work that was waiting goes on waiting, until no file is missing any longer.
  if (vanished.length > 0) waiting.unshift(...before.earlier);
  else expiring.push(...before.earlier);
  return { waiting: distinct(waiting), expiring };
}

/** Names are paths from the store, so they change when it moves. This brings the study's registrations under its name. */
function updateNames({ store, name, past }: Session) {
  // Another study may have had this name before the move. It gets its own new name first.
  const registered = readRegistration(store, { name });
  const nameOfOther = registered && nameAfterStoreMoved(store, registered);
  if (nameOfOther) rename(store, name, nameOfOther);
  if (past.formerName !== undefined) rename(store, past.formerName, name);
}

export function registerSession(session: Session): void {
  const { store, study, name, purpose, past } = session;
  updateNames(session);
  const folder = dirname(study.path);
  const now: Registration = {
    ...registrationOf(session),
    outline: graphToRegister(session),
    purpose,
    otherSpecs: session.plan.otherSpecs,
    place: { folder, store: realPath(store.own.root) },
    files: filesFrom(folder, past),
    vanished: past.vanished.map(({ path }) => relative(folder, path)),
  };
  const before = readRegistration(store, { name, purpose });
  if (before) {
    const { waiting, expiring } = sortOldWork(before, now.outline, session);
    now.earlier = waiting;
    // The earlier version is written first, so that a `gc` at any moment finds the old work in one of the two.
    const [outline, ...earlier] = expiring;
    const until = new Date().toISOString();
    if (outline) register(store, { format: FORMAT, name, purpose, until, spec: before.spec, outline, earlier });
  }
  register(store, now);
}
