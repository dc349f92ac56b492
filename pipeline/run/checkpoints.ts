/**
 * Some stages can resume from the output of a shorter run, its checkpoint, as the gradient flow does. Their output is the
 * same as from the start, so the checkpoint is in no recipe.
 */
import { rmSync } from 'node:fs';
import { chooseToDelete, surveyArtifacts } from '../../artifacts/deletion.js';
import { keyOfRecipe } from '../../artifacts/recipe.js';
import type { Located, RemoteOutput, Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { mapInputs, type Digest, type Registration, type StageRecord } from '../../schemas/record.js';
import type { FileInput, Node } from '../plan/graph.js';
import type { CacheState } from './cache-state.js';

/** A survey reads every record, so a run spends at most this fraction of its time on surveys. */
const SURVEY_FRACTION = 0.02;

/** The shorter runs that have records, the longest first, and the fraction of the node's work that each has done. */
function* shorterRuns(cache: CacheState, node: Node) {
  const { stage } = node;
  if (!stage.checkpoints || !cache.key(node)) return;
  const inputs = mapInputs<Node | FileInput, Digest>(node.inputs, cache.digest);
  for (const { params, fractionDone } of stage.checkpoints(node.params)) {
    const recipe = { stage: stage.name, version: stage.version, params: params as Record<string, Json>, inputs };
    const key = keyOfRecipe(recipe);
    const record = cache.store.record(key);
    if (record) yield { key, file: cache.store.findOutput(key, record.output), fractionDone };
  }
}

/** The longest shorter run whose file is in the store. */
export function findCheckpoint(cache: CacheState, node: Node): { file: Located; fractionDone: number } | undefined {
  for (const { file, fractionDone } of shorterRuns(cache, node)) if (file) return { file, fractionDone };
  return undefined;
}

/** The checkpoint to fetch, if a remote store has a later one than the folders have. */
export function remoteCheckpoint(cache: CacheState, node: Node): RemoteOutput | undefined {
  for (const { key, file } of shorterRuns(cache, node)) {
    if (file) break;
    const remote = cache.store.findRemote(key);
    if (remote) return remote;
  }
  return undefined;
}

/** Once a longer run is stored, this deletes the checkpoint that it resumed from, unless a study still needs that. */
export class UsedCheckpoints {
  private readonly digests = new Set<Digest>();
  private nextSurvey = 0;

  constructor(
    private readonly store: Store,
    private readonly studyName: string,
  ) {}

  /** Call it with the record of each task that has run. */
  add({ aids }: StageRecord): void {
    if (aids?.earlier) this.digests.add(aids.earlier);
    if (performance.now() > this.nextSurvey) this.deleteUnneeded();
  }

  deleteUnneeded(): void {
    if (this.digests.size === 0) return;
    const started = performance.now();
    // The shorter run was usually asked for by the version of this study that the longer run has replaced.
    const ignores = ({ name, until }: Registration) => name === this.studyName && until !== undefined;
    const { artifacts } = surveyArtifacts(this.store, { ignores });
    const checkpoints = artifacts.filter(({ digest }) => this.digests.has(digest));
    for (const { path } of chooseToDelete(checkpoints, 'unneeded')) rmSync(path, { force: true });
    this.digests.clear();
    this.nextSurvey = started + (performance.now() - started) / SURVEY_FRACTION;
  }
}
