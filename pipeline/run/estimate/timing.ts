/**
 * How long each node will take. Its `cost` gives the time on the usual machine, which is corrected in three ways:
 * by the speed of this machine, by the iterations that similar nodes took, and by the time that they took.
 */
import { hostname } from 'node:os';
import { groupBy, medianBy, sumOf } from '../../../schemas/collections.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { listInputs, type StageRecord } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { isGaugeField, sampleOf, splitParams, usesKernels } from '../../plan/nodes.js';
import { sharedParams, type BatchSizeOf } from '../batches.js';
import type { CacheState } from '../cache-state.js';
import { findCheckpoint } from '../checkpoints.js';
import { usualSpeed, type MachineSpeed } from './speed.js';

/** The wall-clock seconds of one node, if its kernels have this many threads. */
export type Timing = (node: Node, threads: number) => number;

/** Seconds on one core. Threads share the time in `kernels`, and not the `serial` time. */
type Seconds = { kernels: number; serial: number };

/** The record of a task that is done, with a node that was expected to cost the same. */
export type Sample = { node: Node; record: StageRecord };

/** A worker's first task also compiles and warms up. So a few records mislead, unless their tasks were long. */
const ENOUGH_SAMPLES = 5;
const LONG_SECONDS = 20;

/** These keep `plan` quick: the records that are read for each group of similar nodes, and from the rest of the store. */
const MOST_SAMPLES = 12;
const MOST_SEARCHED = 1500;

/** Threads wait for one another, and share the memory bus. */
const speedUp = (threads: number) => Math.exp(0.9 * Math.log(threads));

const onClock = ({ kernels, serial }: Seconds, threads: number) => serial + kernels / speedUp(threads);

const iterates = ({ cost }: Node) => cost.iterations !== undefined;

/** Thousands of nodes share one object of parameters, so each object is turned into text only once. */
const paramsTexts = new WeakMap<object, string>();

/** Nodes are similar if they are of one stage and, where that iterates, also have the same parameters. */
export function groupOf(node: Node): string {
  if (!iterates(node)) return node.stage.name;
  const params = node.params as object;
  if (!paramsTexts.has(params)) paramsTexts.set(params, sharedParams(node.stage, splitParams(node).params));
  return node.stage.name + paramsTexts.get(params);
}

const inputNames = (hashed: object, unhashed?: object) => String(Object.keys({ ...hashed, ...unhashed }).sort());

/** A task that had other inputs, such as a checkpoint or no low modes, or another engine, did a different amount of work. */
const didSameWork = ({ node, record }: Sample) =>
  (node.delegated === undefined) === (record.notes.engine === undefined) &&
  inputNames(node.inputs, node.aids) === inputNames(record.recipe.inputs, record.aids);

/** Records of other studies, on this study's gauge fields, that are similar to one of the `wanted` nodes. */
function* searchStore({ store, graph, output }: CacheState, wanted: Node[]): Generator<Sample> {
  const fields = new Set(graph.nodes.filter(isGaugeField).map(output));
  let searched = 0;
  for (const [, record] of store.allRecords()) {
    if (++searched > MOST_SEARCHED) return;
    const { stage, params, inputs } = record.recipe;
    if (!listInputs(inputs).some((digest) => fields.has(digest))) continue;
    const node = wanted.find((node) => groupOf(node) === stage + sharedParams(node.stage, params));
    if (node) yield { node, record };
  }
}

/** The study's own records of the pending stages. The rest of the store is searched only for unknown iterations. */
export function findSamples(cache: CacheState, pending: Node[]): Sample[] {
  const stages = new Set(pending.map(({ stage }) => stage.name));
  const done = cache.graph.nodes.filter((node) => stages.has(node.stage.name) && cache.output(node));
  const groups = groupBy(done, groupOf);
  const samples: Sample[] = [];
  for (const node of [...groups.values()].flatMap((group) => sampleOf(group, MOST_SAMPLES))) {
    const record = cache.record(node);
    if (record) samples.push({ node, record });
  }
  const unknown = pending.filter((node) => iterates(node) && !groups.has(groupOf(node)));
  const oneOfEachGroup = [...groupBy(unknown, groupOf).values()].map(([node]) => node);
  if (unknown.length > 0) samples.push(...searchStore(cache, oneOfEachGroup));
  return samples.filter(didSameWork);
}

/** The iterations that a task took, over those that were expected. */
function iterationRatio({ node, record }: Sample): number {
  const ratio = Number(record.notes.checkIterations ?? record.notes.iterations) / Number(node.cost.iterations);
  return ratio > 0 ? ratio : 1;
}

/** The seconds that a task took, without compiling and warming up. Undefined where its record cannot tell that. */
function measuredSeconds({ node, record }: Sample, sampleCount: number): number | undefined {
  const { seconds, kernelSeconds } = record.made;
  const { serialSeconds } = node.cost;
  if (sampleCount >= ENOUGH_SAMPLES) return seconds;
  if (kernelSeconds && serialSeconds) return Math.min(seconds, kernelSeconds + serialSeconds);
  return seconds > LONG_SECONDS ? seconds : undefined;
}

export interface Calibration {
  lattice?: Lattice;
  speed: MachineSpeed;
  /** Whether the times of other machines count, as they do for a cluster's nodes. Their iterations always do. */
  anyHost?: boolean;
  batchSizeOf?: BatchSizeOf;
}

/** Without a `cache`, no records are used. */
export function calibrate(cache: CacheState | undefined, pending: Node[], calibration: Calibration): Timing {
  const { lattice, speed, anyHost, batchSizeOf = () => 1 } = calibration;
  const host = hostname();
  const samples = cache ? findSamples(cache, pending) : [];

  function ranHere({ record: { made } }: Sample): boolean {
    return (anyHost || made.host === host) && (made.backend ?? speed.backend) === speed.backend;
  }

  function expectedSeconds(node: Node, iterationFactor: number, batchSize = 1): Seconds {
    const { cost, stage, params } = node;
    if (!usesKernels(node)) return { kernels: 0, serial: cost.seconds };
    const serial = cost.serialSeconds ?? 0;
    const declared = lattice && stage.relativeKernelTime?.(params, { lattice, speed, batchSize });
    const machineFactor = declared ?? speed.seconds / usualSpeed().seconds;
    return { kernels: (cost.seconds - serial) * iterationFactor * machineFactor, serial };
  }

  /** Those of `candidates` that are similar to the node. Where there is none, all those of its stage. */
  function nearest(node: Node, candidates: Sample[]): Sample[] {
    const ofStage = candidates.filter((sample) => sample.node.stage.name === node.stage.name);
    const similar = ofStage.filter((sample) => groupOf(sample.node) === groupOf(node));
    return similar.length > 0 ? similar : ofStage;
  }

  function correctionsFor(node: Node) {
    const counted = nearest(node, samples);
    const iterationFactor = counted.length > 0 ? sumOf(counted, iterationRatio) / counted.length : 1;
    const timed = nearest(node, samples.filter(ranHere));
    const timeRatios = timed.flatMap((sample) => {
      const { threads, together } = sample.record.made;
      const expected = onClock(expectedSeconds(sample.node, iterationRatio(sample), together), threads);
      const measured = measuredSeconds(sample, timed.length);
      return measured !== undefined && expected > 0 ? measured / expected : [];
    });
    return { iterationFactor, timeFactor: medianBy(timeRatios) ?? 1 };
  }

  const corrections = new Map<string, ReturnType<typeof correctionsFor>>();

  function secondsOf(node: Node): Seconds {
    const correction = corrections.get(groupOf(node)) ?? correctionsFor(node);
    corrections.set(groupOf(node), correction);
    const { kernels, serial } = expectedSeconds(node, correction.iterationFactor, batchSizeOf(node));
    const checkpoint = cache && findCheckpoint(cache, node);
    const factor = correction.timeFactor * (1 - (checkpoint?.fractionDone ?? 0));
    return { kernels: factor * kernels, serial: factor * serial };
  }

  const known = new Map<Node, Seconds>();
  return (node, threads) => {
    if (!known.has(node)) known.set(node, secondsOf(node));
    return onClock(known.get(node) as Seconds, threads);
  };
}
