/** `run --max-size`: keeps the store's artifacts under a cap, by deleting fields before each task starts. */
import { rmSync } from 'node:fs';
import {
  artifactFacts,
  chooseToDelete,
  surveyArtifacts,
  type Need,
  type StoredArtifact,
} from '../../../artifacts/deletion.js';
import { mostFileBytes } from '../../../artifacts/file-size.js';
import { keyOfNode } from '../../../artifacts/stored-graph.js';
import type { Store } from '../../../artifacts/store.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Digest, StageRecord } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { describeNode, isCostly, isField, readBy } from '../../plan/nodes.js';
import { formatSize } from '../../units.js';
import type { CacheState } from '../cache-state.js';

/** The room that is kept for a node's output. */
export const fileBytes = ({ cost }: Node) => mostFileBytes(cost.disk);

/** The least time between two surveys of the store, which show what other runs have added. */
const SURVEY_MS = 2000;

/** The headers of one HDF5 file. */
const SMALLEST_FILE = 4096;

/** The fields that must be in the store together for a node to run. */
const fieldBytes = (node: Node) =>
  sumOf([...new Set([node, ...readBy(node)])].filter(isField), ({ cost }) => cost.disk);

function whyTooSmall(cap: number, nodes: Node[], store: Store): string | undefined {
  const widest = nodes.reduce((most, node) => (fieldBytes(node) > fieldBytes(most) ? node : most), nodes[0]);
  if (widest && fieldBytes(widest) > cap)
    return `one stage (${describeNode(widest)}) needs ${formatSize(fieldBytes(widest))} in the store at once`;
  if (cap < SMALLEST_FILE) return 'no artifact fits in that';
  const larger = surveyArtifacts(store).artifacts.find(
    (one) => one.isField && one.need !== 'unneeded' && one.bytes > cap,
  );
  return larger && `a single ${larger.kind} file in the store has ${formatSize(larger.bytes)}`;
}

/**
 * Why a cap is refused, or undefined. A mistyped cap, such as 200 for 200G, would have a run delete every field in the
 * store. `nodes` are all that the targets are made from, cached or not.
 */
export function capRefusal(cap: number, nodes: Node[], store: Store): string | undefined {
  const reason = whyTooSmall(cap, nodes, store);
  const unit = cap > 0 && cap < SMALLEST_FILE ? `; a size with no unit is in bytes: did you mean ${cap}G?` : '';
  return reason && `--max-size ${formatSize(cap)} is too small: ${reason}${unit}`;
}

export class SizeCap {
  private readonly stored = new Set<Digest>();
  private storedBytes = 0;
  /** A run deletes only fields. Correlators and results are tiny, and cost the most to remake. */
  private readonly fields = new Set<StoredArtifact>();
  /** The running nodes, for whose outputs room is kept. */
  private readonly reserved = new Set<Node>();
  /** The nodes of this run's graph that give each artifact. */
  private readonly makers = new Map<Digest, Set<Node>>();
  private nextSurvey = 0;
  private hasWarned = false;

  /** `isAwaited` tells whether this run has still to read a node's output. For `running`, see `SurveyOptions`. */
  constructor(
    private readonly cache: CacheState,
    readonly cap: number,
    private readonly running: string | undefined,
    private readonly isAwaited: (node: Node) => boolean,
    private readonly warn: (message: string) => void,
  ) {
    for (const node of cache.graph.nodes) this.noteMaker(node, cache.output(node));
  }

  noteMaker(node: Node, digest: Digest | undefined): void {
    if (digest) this.makers.set(digest, (this.makers.get(digest) ?? new Set<Node>()).add(node));
  }

  /**
   * Makes room for a node's output, or returns false if the node must wait until a running one ends. When nothing is
   * running, the node may start even if it takes the store over the cap.
   *
   * `earlier` are the unfinished nodes before it in the order of work. It must leave room for those, since their fields
   * will be used, and can be deleted, before its own.
   */
  reserve(node: Node, earlier: Node[]): boolean {
    const isAnyRunning = this.reserved.size > 0;
    const overtaken = isAnyRunning ? earlier.filter((other) => !this.reserved.has(other)) : [];
    const bytes = mostFileBytes(node.cost.disk + sumOf(overtaken, fileBytes));
    this.deleteUsedFields(bytes);
    if (this.excess(bytes) > 0) {
      if (isAnyRunning) return false;
      if (!this.cache.output(node)) this.deleteCheapFields(node);
      this.warnIfOver(bytes);
    }
    this.reserved.add(node);
    return true;
  }

  /** Ends a reservation. `record` is that of the output, if the node gave one. */
  release(node: Node, record?: StageRecord): void {
    this.reserved.delete(node);
    if (!record) return;
    const { output: digest, bytes } = record;
    this.noteMaker(node, digest);
    const path = this.cache.store.own.artifactPath(digest);
    if (!this.stored.has(digest)) this.count({ ...artifactFacts(record), digest, path, bytes, need: 'needed' });
  }

  /** At the end of a run: gets the store under the cap, counting what other runs have added meanwhile. */
  settle(): void {
    this.nextSurvey = 0;
    this.deleteUsedFields(0);
    this.warnIfOver(0);
  }

  /** By how much the store would be over the cap, with the outputs of the running nodes and so many more bytes. */
  private excess = (bytes: number) => this.storedBytes + sumOf([...this.reserved], fileBytes) + bytes - this.cap;

  private makersOf = ({ digest }: StoredArtifact) => [...(this.makers.get(digest) ?? [])];

  private count(artifact: StoredArtifact) {
    this.stored.add(artifact.digest);
    this.storedBytes += artifact.bytes;
    if (artifact.isField) this.fields.add(artifact);
  }

  private survey() {
    const started = performance.now();
    this.stored.clear();
    this.fields.clear();
    this.storedBytes = 0;
    for (const artifact of surveyArtifacts(this.cache.store, { running: this.running }).artifacts) this.count(artifact);
    this.findNewMakers();
    this.nextSurvey = performance.now() + Math.max(SURVEY_MS, 50 * (performance.now() - started));
  }

  /**
   * A worker, or another run, stores a file before this run hears of it. With no known maker, the file would seem to be
   * awaited by nobody. Its record is written before the file, so this finds the maker of every file that was surveyed.
   */
  private findNewMakers() {
    const { graph, storedGraph, store, output } = this.cache;
    const outputs: (Digest | undefined)[] = [];
    for (const node of graph.nodes) {
      const mayBeNew = !output(node) || this.reserved.has(node);
      const key = mayBeNew && keyOfNode(storedGraph, node.id, (input) => outputs[input]);
      const recorded = key ? [...store.records(key)].map((record) => record.output) : [];
      for (const digest of recorded) this.noteMaker(node, digest);
      outputs[node.id] = output(node) ?? recorded[0];
    }
  }

  private delete(candidates: StoredArtifact[], upTo: Need, bytes: number) {
    for (const field of chooseToDelete(candidates, upTo, bytes)) {
      rmSync(field.path, { force: true });
      this.stored.delete(field.digest);
      this.fields.delete(field);
      this.storedBytes -= field.bytes;
    }
  }

  /** Makes room for so many bytes, by deleting fields that this run will not read again. */
  private deleteUsedFields(bytes: number) {
    if (performance.now() > this.nextSurvey) this.survey();
    const excess = this.excess(bytes);
    if (excess <= 0) return;
    const used = [...this.fields].filter((field) => !this.makersOf(field).some(this.isAwaited));
    // While nodes are running, waiting for them may make room, which is better than deleting what another study awaits.
    this.delete(used, this.reserved.size > 0 ? 'needed' : 'awaited', excess);
  }

  /** The last resort, and only if it makes enough room: fields that this run will read again, but can remake cheaply. */
  private deleteCheapFields(next: Node) {
    const inputs = new Set(readBy(next));
    const isDispensable = (node: Node) => !isCostly(node) && !inputs.has(node);
    const cheap = [...this.fields].filter((field) => this.makersOf(field).every(isDispensable));
    const excess = this.excess(fileBytes(next));
    if (sumOf(cheap, ({ bytes }) => bytes) >= excess) this.delete(cheap, 'awaited', excess);
  }

  private warnIfOver(bytes: number) {
    const excess = this.excess(bytes);
    if (this.hasWarned || excess <= 0) return;
    this.hasWarned = true;
    const reason = 'it now holds only correlators, results, and files that this run has still to read';
    this.warn(`the store goes over --max-size ${formatSize(this.cap)} by ${formatSize(excess)}: ${reason}`);
  }
}
