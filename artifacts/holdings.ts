/** What a store's artifacts are worth: who needs each, and what it would cost to make again. */
import { statSync } from 'node:fs';
import { listInputs, type Digest, type Outline, type RecipeKey } from '../schemas/record.js';
import { unlessAbsent } from './damage.js';
import { nameOf } from './folder.js';
import { keyOfNode } from './outline.js';
import type { Store } from './store.js';
import { readStudies } from './studies.js';

/** `earlier` is needed only by an earlier version of a study. `awaited` is an input of a stage that has still to run. */
const NEEDS = ['unneeded', 'earlier', 'needed', 'awaited'] as const;
export type Need = (typeof NEEDS)[number];

export interface Holding {
  digest: Digest;
  path: string;
  bytes: number;
  /** Empty for a file that has no record. */
  kind: string;
  /** Of one core. */
  seconds: number;
  need: Need;
}

/** Fields over the lattice: nearly all of a store's size. The rest is small, and is what they were made for. */
export const isBulk = ({ kind }: Pick<Holding, 'kind'>) =>
  ['gauge', 'flowed', 'source', 'propagator', 'modes'].includes(kind);

/** What nobody needs goes first, then fields, then the rest. Within each, what is cheapest to remake for its size. */
export function byExpendability(a: Holding, b: Holding): number {
  const tier = (one: Holding) =>
    one.need === 'unneeded' ? 0 : (isBulk(one) ? 0 : NEEDS.length) + NEEDS.indexOf(one.need);
  return tier(a) - tier(b) || a.seconds / a.bytes - b.seconds / b.bytes;
}

/** What the records say of an artifact, whether its file is there or not. */
export type Facts = Pick<Holding, 'kind' | 'seconds'> & { inputs: Digest[] };

function readRecords(store: Store) {
  /** For each recipe, its first output and then any others. */
  const outputs = new Map<RecipeKey, Digest[]>();
  /** A record names its parents' outputs too, so the loss of one record does not hide all that follows from it. */
  const implied = new Map<RecipeKey, Digest>();
  const facts = new Map<Digest, Facts>();
  for (const [key, { output, kind, made, parents, recipe }] of store.allRecords([store.own])) {
    const seconds = Math.max(made.seconds * made.threads, facts.get(output)?.seconds ?? 0);
    facts.set(output, { kind, seconds, inputs: listInputs(recipe.inputs) });
    outputs.set(key, outputs.has(key) ? [...store.records(key)].map((record) => record.output) : [output]);
    for (const [name, keys] of Object.entries(parents)) {
      const digests = [recipe.inputs[name]].flat();
      [keys].flat().forEach((parent, place) => implied.set(parent, digests[place]));
    }
  }
  const outputsOf = (key: RecipeKey) => outputs.get(key) ?? [implied.get(key) ?? []].flat();
  return { outputsOf, facts };
}

function markNeeds(outline: Outline, outputsOf: (key: RecipeKey) => Digest[], mark: (one: Digest, need: Need) => void) {
  const outputs: Digest[][] = [];
  for (const [node, [, inputs]] of outline.nodes.entries()) {
    const key = keyOfNode(outline, node, (input) => outputs[input]?.[0]);
    outputs.push(key ? outputsOf(key) : []);
    for (const digest of outputs[node]) mark(digest, 'needed');
    if (outputs[node].length > 0) continue;
    for (const input of listInputs(inputs)) {
      if (typeof input === 'number') for (const digest of outputs[input] ?? []) mark(digest, 'awaited');
    }
  }
}

export interface Outlook {
  /** A study that is left out of what is awaited, for a run that keeps track of its own. */
  apart?: string;
  /** Studies that count for nothing. */
  forgotten?: string[];
  /** In seconds: an earlier version that was replaced longer ago counts for nothing. */
  olderThan?: number;
}

/**
 * Files are listed first, then studies, then records: the reverse of the order in which a run writes them. So
 * whatever other runs do meanwhile, each file that is listed is seen with its record and its study.
 */
export function readHoldings(store: Store, { apart, forgotten = [], olderThan = Infinity }: Outlook = {}) {
  const paths = store.own.list('artifacts');
  const { studies: all, unreadable } = readStudies(store);
  const remembered = all.filter(({ name }) => !forgotten.includes(name));
  const hasExpired = (until?: string) => until !== undefined && Date.now() - Date.parse(until) >= 1000 * olderThan;
  const studies = remembered.filter(({ until }) => !hasExpired(until));
  const { outputsOf, facts } = readRecords(store);
  const needs = new Map<Digest, Need>();
  const upTo = (most: Need) => (digest: Digest, need: Need) => {
    const rank = Math.min(NEEDS.indexOf(need), NEEDS.indexOf(most));
    if (rank > NEEDS.indexOf(needs.get(digest) ?? 'unneeded')) needs.set(digest, NEEDS[rank]);
  };
  for (const { name, outline, earlier, until } of studies) {
    markNeeds(outline, outputsOf, upTo(until ? 'earlier' : name === apart ? 'needed' : 'awaited'));
    for (const before of earlier) markNeeds(before, outputsOf, upTo(until ? 'earlier' : 'needed'));
  }
  const holdings = paths.flatMap((path): Holding[] => {
    const digest = nameOf<Digest>(path);
    const bytes = unlessAbsent(() => statSync(path).size);
    const need = needs.get(digest) ?? (unreadable.length > 0 ? 'needed' : 'unneeded');
    const { kind = '', seconds = 0 } = facts.get(digest) ?? {};
    return bytes === undefined ? [] : [{ digest, path, bytes, kind, seconds, need }];
  });
  return { holdings, facts, studies, expired: remembered.filter(({ until }) => hasExpired(until)), unreadable };
}
