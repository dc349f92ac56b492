/**
 * What the records of a large study say, in one file, so that a refit need not open thousands. It holds nothing that the
 * records do not. They never change, so it is right for as long as the outline begins as it did and they are all there.
 */
import { rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { FORMAT, type Digest, type Outline, type RecipeKey, type StageRecord } from '../schemas/record.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { digestText } from './digest.js';
import { RACY_MS } from './file-digests.js';
import type { Store } from './store.js';

/** The part of a record that a cached run needs. */
export type RecordSummary = Pick<StageRecord, 'output' | 'warnings'>;

export type Entry = RecordSummary & { key: RecipeKey };

/** Nodes are indexed in whole pages, so a smaller study has no index. */
export const PAGE = 500;

/** Of a key or a digest. */
const LENGTH = 32;

interface Page {
  /** Of its part of the outline. */
  shape: string;
  /** Each node's key and output, with nothing between them. */
  digests: string;
  warnings: Record<number, string[]>;
}

interface Filed {
  format: number;
  /** A time at which none of its records had gone. */
  since: number;
  pages: Page[];
}

const pathOf = (store: Store, name: string) => store.own.path('indexes', `${digestText(name)}.json`);

export const forgetIndex = (store: Store, name: string) => rmSync(pathOf(store, name), { force: true });

function shapeOf({ steps, nodes }: Outline, page: number): string {
  const own = nodes.slice(PAGE * page, PAGE * (page + 1));
  return digestText(JSON.stringify(own) + [...new Set(own.map(([step]) => steps[step]))].join());
}

function entryIn({ digests, warnings }: Page, n: number): Entry {
  const at = 2 * LENGTH * n;
  const key = digests.slice(at, at + LENGTH) as RecipeKey;
  return { key, output: digests.slice(at + LENGTH, at + 2 * LENGTH) as Digest, warnings: warnings[n] ?? [] };
}

export class RecordIndex {
  /** Those of the outline's first pages whose records are all there. */
  private readonly pages: Page[] = [];
  private readonly since = Date.now() - RACY_MS;
  /** How many records had to be read. */
  private doubted = 0;

  constructor(
    private readonly store: Store,
    private readonly name: string,
    private readonly outline: Outline,
  ) {
    if (outline.nodes.length < PAGE) return;
    const filed = store.ifSound(() => readCheckedJson(pathOf(store, name))) as Filed | undefined;
    if (!filed) return;
    const isUnchanged = this.unchangedSince(filed.since);
    for (const [place, page] of filed.pages.entries()) {
      if (page.shape !== shapeOf(outline, place)) return;
      for (let n = 0; n < PAGE; n++) if (!isUnchanged(entryIn(page, n))) return;
      this.pages.push(page);
    }
  }

  entry(node: number): Entry | undefined {
    const page = this.pages.at(node / PAGE);
    return page && entryIn(page, node % PAGE);
  }

  /** Files it anew, if that would spare the next run some work. `entryOf` is for nodes whose records are in this store. */
  update(entryOf: (node: number) => Entry | undefined): void {
    const { store, outline, since } = this;
    const pages = [...this.pages];
    while (PAGE * (pages.length + 1) <= outline.nodes.length) {
      const entries = Array.from({ length: PAGE }, (_, n) => entryOf(PAGE * pages.length + n));
      if (!entries.every((entry) => entry !== undefined)) break;
      pages.push({
        shape: shapeOf(outline, pages.length),
        digests: entries.map(({ key, output }) => key + output).join(''),
        warnings: Object.fromEntries(entries.flatMap(({ warnings }, n) => (warnings.length ? [[n, warnings]] : []))),
      });
    }
    if (pages.length === 0 || (pages.length === this.pages.length && this.doubted < (PAGE * pages.length) / 10)) return;
    const filed: Filed = { format: FORMAT, since, pages };
    store.own.writeText(pathOf(store, this.name), toCheckedJson(filed), { flush: false });
  }

  /** A record is read only if its folder has changed. */
  private unchangedSince(since: number) {
    const { own } = this.store;
    const changed = new Map<string, boolean>();
    const hasChanged = (folder: string) => (statSync(folder, { throwIfNoEntry: false })?.ctimeMs ?? since) >= since;
    return ({ key, output }: Entry) => {
      const shard = key.slice(0, 2);
      if (!changed.has(shard)) changed.set(shard, hasChanged(dirname(own.recordPath(key))));
      if (!changed.get(shard)) return true;
      this.doubted++;
      return this.store.record(key)?.output === output;
    };
  }
}
