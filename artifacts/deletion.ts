/**
 * The one rule for which artifacts may be deleted. `surveyArtifacts` finds out who needs each file, and
 * `chooseToDelete` picks from those. `gc`, `run --max-size` and the removal of old checkpoints all use these two.
 */
import { statSync } from 'node:fs';
import {
  coreSecondsOf,
  listInputs,
  type Digest,
  type StoredGraph,
  type RecipeKey,
  type Registration,
  type StageRecord,
} from '../schemas/record.js';
import { unlessAbsent } from './damage.js';
import { nameOf } from './folder.js';
import { keysOfNodes } from './stored-graph.js';
import type { Store } from './store.js';
import { readStudies } from './studies.js';

/**
 * How much an artifact is needed, from least to most:
 * - `unneeded`: by no registered study;
 * - `earlier`: only by an earlier version of a study;
 * - `needed`: by a study as it is now;
 * - `awaited`: as the input of a task that has still to run.
 */
const NEEDS = ['unneeded', 'earlier', 'needed', 'awaited'] as const;
export type Need = (typeof NEEDS)[number];

const rankOf = (need: Need) => NEEDS.indexOf(need);

/** What a record says of an artifact, whether its file is there or not. */
export interface ArtifactFacts {
  /** Empty for a file that has no record. */
  kind: string;
  isField: boolean;
  /** The core time that it took to make. */
  seconds: number;
  inputs: Digest[];
}

export interface StoredArtifact extends ArtifactFacts {
  digest: Digest;
  path: string;
  bytes: number;
  need: Need;
}

/** Records before release 0.3 do not say `isField`. These were all the kinds of field then, so the list never grows. */
const FIELDS_OF_OLD_RECORDS = ['gauge', 'flowed', 'source', 'propagator', 'modes'];

const NO_RECORD: ArtifactFacts = { kind: '', isField: false, seconds: 0, inputs: [] };

export function artifactFacts(record: StageRecord): ArtifactFacts {
  const { kind, isField, recipe } = record;
  return {
    kind,
    isField: isField ?? FIELDS_OF_OLD_RECORDS.includes(kind),
    seconds: coreSecondsOf(record),
    inputs: listInputs(recipe.inputs),
  };
}

function readRecords(store: Store) {
  /** For each recipe, its first output and then any others. */
  const outputs = new Map<RecipeKey, Digest[]>();
  /** A record names its parents' outputs too, so the loss of one record does not hide all that follows from it. */
  const implied = new Map<RecipeKey, Digest>();
  const facts = new Map<Digest, ArtifactFacts>();
  for (const [key, record] of store.allRecords({ ownOnly: true })) {
    const { output, parents, recipe } = record;
    const own = artifactFacts(record);
    // Several recipes can give the same artifact. The slowest of them counts.
    facts.set(output, { ...own, seconds: Math.max(own.seconds, facts.get(output)?.seconds ?? 0) });
    outputs.set(key, outputs.has(key) ? [...store.records(key)].map((other) => other.output) : [output]);
    for (const [name, keys] of Object.entries(parents)) {
      const digests = [recipe.inputs[name]].flat();
      [keys].flat().forEach((parent, place) => implied.set(parent, digests[place]));
    }
  }
  const outputsOf = (key?: RecipeKey) => (key ? (outputs.get(key) ?? [implied.get(key) ?? []].flat()) : []);
  return { outputsOf, facts };
}

export interface SurveyOptions {
  /** A study that is being run. Its run knows best what it awaits, so here its artifacts are at most `needed`. */
  running?: string;
  /** Registrations that are treated as if they were not there. */
  ignores?: (registration: Registration) => boolean;
}

/**
 * Files are listed first, then studies, then records: the reverse of the order in which a run writes them. So
 * whatever other runs do meanwhile, each file that is listed is seen with its record and its study.
 */
export function surveyArtifacts(store: Store, { running, ignores = () => false }: SurveyOptions = {}) {
  const paths = store.own.list('artifacts');
  const { studies: registrations, unreadable } = readStudies(store);
  const { outputsOf, facts } = readRecords(store);
  const needs = new Map<Digest, Need>();

  function raiseNeed(digests: Digest[], need: Need) {
    for (const digest of digests) if (rankOf(need) > rankOf(needs.get(digest) ?? 'unneeded')) needs.set(digest, need);
  }

  /** Marks the outputs of a graph with `ofOutputs`, and the inputs of its nodes that have no output yet with `ofInputs`. */
  function markGraph(graph: StoredGraph, ofOutputs: Need, ofInputs = ofOutputs) {
    const outputs = keysOfNodes(graph, (key) => outputsOf(key)[0]).map(outputsOf);
    for (const [node, [, inputs]] of graph.nodes.entries()) {
      raiseNeed(outputs[node], ofOutputs);
      if (outputs[node].length > 0) continue;
      for (const input of listInputs(inputs)) if (typeof input === 'number') raiseNeed(outputs[input] ?? [], ofInputs);
    }
  }

  for (const { name, outline, earlier, until } of registrations.filter((one) => !ignores(one))) {
    const need = until ? 'earlier' : 'needed';
    markGraph(outline, need, until || name === running ? need : 'awaited');
    for (const graph of earlier) markGraph(graph, need);
  }

  // A registration that cannot be read may need any file.
  const needOfTheRest = unreadable.length > 0 ? 'needed' : 'unneeded';
  const artifacts = paths.flatMap((path): StoredArtifact[] => {
    const digest = nameOf<Digest>(path);
    const bytes = unlessAbsent(() => statSync(path).size);
    const need = needs.get(digest) ?? needOfTheRest;
    return bytes === undefined ? [] : [{ ...(facts.get(digest) ?? NO_RECORD), digest, path, bytes, need }];
  });
  return { artifacts, facts, registrations, unreadable };
}

/** Unneeded files go first, then fields, and last the small correlators and results that the fields were made for. */
function tierOf({ need, isField }: StoredArtifact): number {
  if (need === 'unneeded') return 0;
  return isField ? rankOf(need) : NEEDS.length + rankOf(need);
}

/**
 * Chooses enough of the `candidates` to free so many `bytes`, or as many as it may. None is chosen that is needed more
 * than `upTo`. Within a tier, the artifact that is quickest to remake for its size goes first.
 */
export function chooseToDelete(candidates: StoredArtifact[], upTo: Need, bytes = Infinity): StoredArtifact[] {
  const allowed = candidates.filter(({ need }) => rankOf(need) <= rankOf(upTo));
  allowed.sort((a, b) => tierOf(a) - tierOf(b) || a.seconds / a.bytes - b.seconds / b.bytes);
  const chosen: StoredArtifact[] = [];
  let freed = 0;
  for (const artifact of allowed) {
    if (freed >= bytes) break;
    chosen.push(artifact);
    freed += artifact.bytes;
  }
  return chosen;
}
