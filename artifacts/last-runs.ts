/** What a store remembers of each study's last runs: for its report, and for `diff`. */
import { rmSync } from 'node:fs';
import type { Json } from '../schemas/artifact.js';
import { FORMAT, type Digest, type RecipeKey } from '../schemas/record.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { digestText } from './digest.js';
import type { Store } from './store.js';

/** The recipe key of each of a study's measurements and results, after a run. */
export interface Snapshot {
  /** When a run first gave these keys. */
  at: string;
  spec: Json;
  /** What the other studies of its project said, by their names. */
  otherSpecs?: Record<string, Json>;
  /** The digests of the input files, by their paths from the study's folder. */
  files: Record<string, Digest>;
  measurements: Record<string, RecipeKey>;
  results: Record<string, RecipeKey>;
  /** Those that the latest run left out or failed to make. Their keys are from an earlier run, and may be out of date. */
  notRun?: Record<'measurements' | 'results', string[]>;
}

export interface LastRuns {
  /** The recipes that the last run computed. The rest of what it used was cached. */
  ran: RecipeKey[];
  /** The snapshots of the last two runs that differ, the later one first. */
  snapshots: Snapshot[];
}

const pathOf = (store: Store, name: string) => store.own.path('runs', `${digestText(name)}.json`);

export function readLastRuns(store: Store, name: string): LastRuns {
  const { ran = [], snapshots = [] } = (store.ifSound(() => readCheckedJson(pathOf(store, name))) ??
    {}) as Partial<LastRuns>;
  return { ran, snapshots };
}

export const writeLastRuns = (store: Store, name: string, runs: LastRuns) =>
  store.own.updateText(pathOf(store, name), toCheckedJson({ format: FORMAT, ...runs }));

export const forgetRuns = (store: Store, name: string) => rmSync(pathOf(store, name), { force: true });
