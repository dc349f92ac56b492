/** Keeps a store's artifacts under `--max-size` during a run, by making room before each stage starts. */
import { rmSync } from 'node:fs';
import { mostFileBytes } from '../../../artifacts/file-size.js';
import { byExpendability, isBulk, readHoldings, type Holding } from '../../../artifacts/holdings.js';
import { keyOfNode } from '../../../artifacts/outline.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Digest, StageRecord } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { formatSize } from '../../units.js';
import { isCostly, readBy } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';

/** The room that is kept for a node's output. */
export const fileBytes = ({ cost }: Node) => mostFileBytes(cost.disk);

const RESCAN_MS = 2000;

export class SizeCap {
  private held = new Map<Digest, Holding>();
  /** Those of `held` that a run may ever delete: fields. Correlators and results are tiny, and cost the most. */
  private expendable = new Set<Holding>();
  private bytes = 0;
  private readonly reserved = new Set<Node>();
  private readonly makers = new Map<Digest, Set<Node>>();
  private nextScan = 0;
  private warned = false;

  /** `isAwaited` tells whether this run has still to read a node's output. */
  constructor(
    private readonly cache: CacheState,
    readonly cap: number,
    private readonly study: string | undefined,
    private readonly isAwaited: (node: Node) => boolean,
    private readonly warn: (message: string) => void,
  ) {
    for (const node of cache.graph.nodes) this.know(node, cache.output(node));
  }

  know(node: Node, digest: Digest | undefined): void {
    if (digest) this.makers.set(digest, (this.makers.get(digest) ?? new Set<Node>()).add(node));
  }

  /**
   * False where the node must wait for a running one. With nothing running it is let in, even over the cap.
   * It takes no room that the `earlier` nodes will want: their fields are used, and freed, before its own.
   */
  reserve(node: Node, earlier: Node[]): boolean {
    const passed = earlier.filter((one) => !this.reserved.has(one));
    if (this.reserved.size > 0 && passed.length > 0) {
      const withPassed = { ...node, cost: { ...node.cost, disk: node.cost.disk + sumOf(passed, fileBytes) } };
      this.free(withPassed);
      if (this.excess(withPassed) > 0) return false;
    }
    if (this.excess(node) > 0 || performance.now() > this.nextScan) this.free(node);
    if (this.excess(node) > 0) {
      if (this.reserved.size > 0) return false;
      if (!this.cache.output(node)) this.freeAwaited(node);
      this.complain(node);
    }
    this.reserved.add(node);
    return true;
  }

  release(node: Node, record?: StageRecord): void {
    this.reserved.delete(node);
    if (!record) return;
    const { output: digest, bytes, kind, made } = record;
    this.know(node, digest);
    const path = this.cache.store.own.artifactPath(digest);
    if (!this.held.has(digest))
      this.hold({ digest, path, bytes, kind, seconds: made.seconds * made.threads, need: 'needed' });
  }

  /** At the end of a run, with what others have added meanwhile. */
  settle(): void {
    this.nextScan = 0;
    this.free();
    this.complain();
  }

  private excess = (coming?: Node) =>
    this.bytes + sumOf([...this.reserved, ...(coming ? [coming] : [])], fileBytes) - this.cap;

  private makersOf = ({ digest }: Holding) => [...(this.makers.get(digest) ?? [])];

  private hold(holding: Holding) {
    this.held.set(holding.digest, holding);
    this.bytes += holding.bytes;
    if (isBulk(holding)) this.expendable.add(holding);
  }

  private scan() {
    const started = performance.now();
    [this.held, this.expendable, this.bytes] = [new Map(), new Set(), 0];
    for (const holding of readHoldings(this.cache.store, { apart: this.study }).holdings) this.hold(holding);
    this.learnMakers();
    this.nextScan = performance.now() + Math.max(RESCAN_MS, 50 * (performance.now() - started));
  }

  /**
   * A worker, or another run, stores a file before this run hears of it. Without its maker it would pass for spare.
   * Its record was written first, so every file that has been listed is found here.
   */
  private learnMakers() {
    const { graph, outline, store, output } = this.cache;
    const outputs: (Digest | undefined)[] = [];
    for (const node of graph.nodes) {
      const isNews = !output(node) || this.reserved.has(node);
      const key = isNews && keyOfNode(outline, node.id, (input) => outputs[input]);
      const stored = key ? [...store.records(key)].map((record) => record.output) : [];
      for (const digest of stored) this.know(node, digest);
      outputs[node.id] = output(node) ?? stored[0];
    }
  }

  private evict(candidates: Holding[], coming?: Node) {
    for (const holding of candidates.sort(byExpendability)) {
      if (this.excess(coming) <= 0) return;
      rmSync(holding.path, { force: true });
      this.held.delete(holding.digest);
      this.expendable.delete(holding);
      this.bytes -= holding.bytes;
    }
  }

  private free(coming?: Node) {
    if (performance.now() > this.nextScan) this.scan();
    if (this.excess(coming) <= 0) return;
    const spare = [...this.expendable].filter((holding) => !this.makersOf(holding).some(this.isAwaited));
    // What another study awaits is not worth deleting while waiting might do.
    this.evict(
      spare.filter(({ need }) => need !== 'awaited' || this.reserved.size === 0),
      coming,
    );
  }

  /** The last resort, if it is enough: what this run will read again, but can remake without a solve. */
  private freeAwaited(coming: Node) {
    const inputs = new Set(readBy(coming));
    const cheap = [...this.expendable].filter((one) =>
      this.makersOf(one).every((node) => !isCostly(node) && !inputs.has(node)),
    );
    if (sumOf(cheap, ({ bytes }) => bytes) >= this.excess(coming)) this.evict(cheap, coming);
  }

  private complain(coming?: Node) {
    if (this.warned || this.excess(coming) <= 0) return;
    this.warned = true;
    const what = 'what is left is correlators, results and fields still to be used';
    this.warn(`the store goes over --max-size ${formatSize(this.cap)} by ${formatSize(this.excess(coming))}: ${what}`);
  }
}
