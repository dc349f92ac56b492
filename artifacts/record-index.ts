/**
 * A cache of the keys, outputs and warnings of a large study's records, in one file, so that a refit need not open
 * thousands. Records never change. So a page of the index is right as long as the graph is the same up to the end of that
 * page, and its records are all still in the store.
 */
import { rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { FORMAT, type Digest, type StoredGraph, type RecipeKey, type StageRecord } from '../schemas/record.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { digestText } from './digest.js';
import { RACY_MS } from './file-digests.js';
import type { Store } from './store.js';

/** The part of a record that a cached run needs. */
export type RecordSummary = Pick<StageRecord, 'output' | 'warnings'>;

export type Entry = RecordSummary & { key: RecipeKey };

/** Nodes are indexed in whole pages, so a smaller study has no index. */
export const PAGE = 500;

/** The characters in a key or a digest. */
const LENGTH = 32;

interface Page {
  /** A digest of the page's part of the graph. */
  shape: string;
  /** Each node's key and output, with nothing between them. */
  digests: string;
  warnings: Record<number, string[]>;
}

interface SavedIndex {
  format: number;
  /** A time at which all the indexed records were in the store. */
  since: number;
  pages: Page[];
}

const pathOf = (store: Store, name: string) => store.own.path('indexes', `${digestText(name)}.json`);

export const forgetIndex = (store: Store, name: string) => rmSync(pathOf(store, name), { force: true });

function shapeOf({ steps, nodes }: StoredGraph, page: number): string {
  const own = nodes.slice(PAGE * page, PAGE * (page + 1));
  return digestText(JSON.stringify(own) + [...new Set(own.map(([step]) => steps[step]))].join());
}

function entryIn({ digests, warnings }: Page, n: number): Entry {
  const at = 2 * LENGTH * n;
  const key = digests.slice(at, at + LENGTH) as RecipeKey;
  return { key, output: digests.slice(at + LENGTH, at + 2 * LENGTH) as Digest, warnings: warnings[n] ?? [] };
}

export class RecordIndex {
  /** The pages of the saved index that are still right. They are always the first ones. */
  private readonly pages: Page[] = [];
  private readonly since = Date.now() - RACY_MS;
  /** How many records had to be read to check those pages. */
  private recordsRead = 0;

  constructor(
    private readonly store: Store,
    private readonly name: string,
    private readonly graph: StoredGraph,
  ) {
    if (graph.nodes.length < PAGE) return;
    const saved = store.ifSound(() => readCheckedJson(pathOf(store, name))) as SavedIndex | undefined;
    if (!saved) return;
    const isUnchanged = this.unchangedSince(saved.since);
    for (const [place, page] of saved.pages.entries()) {
      if (page.shape !== shapeOf(graph, place)) return;
      for (let n = 0; n < PAGE; n++) if (!isUnchanged(entryIn(page, n))) return;
      this.pages.push(page);
    }
  }

  entry(node: number): Entry | undefined {
    const page = this.pages.at(node / PAGE);
    return page && entryIn(page, node % PAGE);
  }

  /** Writes the index again, if that would save the next run some work. `entryOf` gives nothing for a node with no record. */
  update(entryOf: (node: number) => Entry | undefined): void {
    const { store, graph, since } = this;
    const pages = [...this.pages];
    while (PAGE * (pages.length + 1) <= graph.nodes.length) {
      const entries = Array.from({ length: PAGE }, (_, n) => entryOf(PAGE * pages.length + n));
      if (!entries.every((entry) => entry !== undefined)) break;
      pages.push({
        shape: shapeOf(graph, pages.length),
        digests: entries.map(({ key, output }) => key + output).join(''),
        warnings: Object.fromEntries(entries.flatMap(({ warnings }, n) => (warnings.length ? [[n, warnings]] : []))),
      });
    }
    const hasNewPages = pages.length > this.pages.length;
    const wasSlowToCheck = this.recordsRead > 0 && this.recordsRead >= (PAGE * pages.length) / 10;
    if (pages.length === 0 || !(hasNewPages || wasSlowToCheck)) return;
    const saved: SavedIndex = { format: FORMAT, since, pages };
    store.own.writeText(pathOf(store, this.name), toCheckedJson(saved), { flush: false });
  }

  /** Gives a function that tells whether an entry's record is still there. It reads the record only if its folder has changed. */
  private unchangedSince(since: number) {
    const { own } = this.store;
    const changed = new Map<string, boolean>();
    const hasChanged = (folder: string) => (statSync(folder, { throwIfNoEntry: false })?.ctimeMs ?? since) >= since;
    return ({ key, output }: Entry) => {
      const shard = key.slice(0, 2);
      if (!changed.has(shard)) changed.set(shard, hasChanged(dirname(own.recordPath(key))));
      if (!changed.get(shard)) return true;
      this.recordsRead++;
      return this.store.record(key)?.output === output;
    };
  }
}
