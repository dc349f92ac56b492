/** What a store's artifacts are worth: who needs each, and what it would cost to make again. */
import { statSync } from 'node:fs';
import { listInputs, type Digest, type Outline, type RecipeKey, type Registration } from '../schemas/record.js';
import { Damage, unlessAbsent } from './damage.js';
import { nameOf } from './folder.js';
import { keyOfNode } from './outline.js';
import type { Store } from './store.js';
import { readRegistration } from './studies.js';

/** `awaited` is an input of a stage that a study has still to run. */
const NEEDS = ['unneeded', 'needed', 'awaited'] as const;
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
export const isBulk = ({ kind }: Pick<Holding, 'kind'>) => ['gauge', 'source', 'propagator'].includes(kind);

/** What nobody needs goes first, then fields, then the rest. Within each, what is cheapest to remake for its size. */
export function byExpendability(a: Holding, b: Holding): number {
  const tier = (one: Holding) => (one.need === 'unneeded' ? 0 : (isBulk(one) ? 0 : 2) + NEEDS.indexOf(one.need));
  return tier(a) - tier(b) || a.seconds / a.bytes - b.seconds / b.bytes;
}

export function readStudies({ own }: Store): { studies: Registration[]; unreadable: Damage[] } {
  const [studies, unreadable]: [Registration[], Damage[]] = [[], []];
  for (const path of own.list('studies')) {
    try {
      const study = readRegistration(path);
      if (study) studies.push(study);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      unreadable.push(error);
    }
  }
  return { studies, unreadable };
}

function readRecords(store: Store) {
  /** For each recipe, its first output and then any others. */
  const outputs = new Map<RecipeKey, Digest[]>();
  /** A record names its parents' outputs too, so the loss of one record does not hide all that follows from it. */
  const implied = new Map<RecipeKey, Digest>();
  const facts = new Map<Digest, Pick<Holding, 'kind' | 'seconds'>>();
  for (const [key, { output, kind, made, parents, recipe }] of store.allRecords([store.own])) {
    facts.set(output, { kind, seconds: Math.max(made.seconds * made.threads, facts.get(output)?.seconds ?? 0) });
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

/**
 * Files are listed first, then studies, then records: the reverse of the order in which a run writes them. So
 * whatever other runs do meanwhile, each file that is listed is seen with its record and its study.
 * The study named `apart` is left out of what is awaited, for a run that keeps track of its own.
 */
export function readHoldings(store: Store, { apart, forgotten = [] }: { apart?: string; forgotten?: string[] } = {}) {
  const paths = store.own.list('artifacts');
  const { studies: all, unreadable } = readStudies(store);
  const studies = all.filter(({ name }) => !forgotten.includes(name));
  const { outputsOf, facts } = readRecords(store);
  const needs = new Map<Digest, Need>();
  for (const { name, outline, earlier } of studies) {
    const keep = (digest: Digest) => needs.has(digest) || needs.set(digest, 'needed');
    markNeeds(
      outline,
      outputsOf,
      name === apart ? keep : (digest, need) => (need === 'awaited' ? needs.set(digest, need) : keep(digest)),
    );
    for (const before of earlier) markNeeds(before, outputsOf, keep);
  }
  const holdings = paths.flatMap((path): Holding[] => {
    const [digest, bytes] = [nameOf<Digest>(path), unlessAbsent(() => statSync(path).size)];
    const need = needs.get(digest) ?? (unreadable.length > 0 ? 'needed' : 'unneeded');
    return bytes === undefined ? [] : [{ digest, path, bytes, kind: '', seconds: 0, ...facts.get(digest), need }];
  });
  return { holdings, studies, unreadable };
}
