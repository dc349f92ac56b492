/** How long each stage will take: its cost on a usual machine, corrected by this one's speed and by the store's records. */
import { hostname } from 'node:os';
import { groupBy, middleOf, sumOf } from '../../../schemas/collections.js';
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeAction } from '../../../schemas/physics.js';
import type { StageRecord } from '../../../schemas/record.js';
import { latticeSpacing } from '../../../stages/gauge/generate/spacing.js';
import * as solver from '../../../stages/propagators/invert/cost.js';
import type { Node } from '../../plan/graph.js';
import { familyOf, isInversion, usesKernels } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';
import { headStartOf } from '../head-start.js';
import type { Together } from './company.js';
import {
  distance,
  kindName,
  kindOf,
  originOf,
  recordedSolves,
  sampleOf,
  type RecordedSolve,
} from './recorded-solves.js';
import { usualSpeed, type MachineSpeed } from './speed.js';

/** The seconds on the clock of one node, where its kernels have this many threads. */
export type Timing = (node: Node, threads: number) => number;

/** On one core: what threads share, and what they do not. */
type Seconds = { kernels: number; beside: number };
type Made = StageRecord['made'];

/** A process's first stage of a kind also compiles and warms up, so few records say little, unless they are long. */
const ENOUGH_RECORDS = 5;
const LONG_SECONDS = 20;
const MOST_RECORDS = 12;

/** Threads wait for one another, and share the memory bus. */
const speedUp = (threads: number) => Math.exp(0.9 * Math.log(threads));

const areTelling = (all: Made[]) => all.length >= ENOUGH_RECORDS || all.some(({ seconds }) => seconds > LONG_SECONDS);

function fromCost(node: Node, speed: MachineSpeed): Seconds {
  if (!usesKernels(node)) return { kernels: 0, beside: node.cost.seconds };
  return { kernels: (node.cost.seconds * speed.seconds) / usualSpeed().seconds, beside: 0 };
}

function spacingOf(solve: Node): number {
  const { stage, params } = originOf(solve);
  if (stage.name === 'load.unit') return 0;
  const { action, beta } = params as { action: GaugeAction; beta: number };
  return familyOf(stage.name) === 'generate' ? latticeSpacing(action, beta) : solver.USUAL_SPACING;
}

export interface Calibration {
  lattice?: Lattice;
  speed: MachineSpeed;
  /** Whether the times of other machines count, as they do for a cluster's nodes. Their iterations always do. */
  anyHost?: boolean;
  together?: Together;
}

/** Without a cache, nothing is known of records. */
export function calibrate(cache: CacheState | undefined, pending: Node[], calibration: Calibration): Timing {
  const { lattice, speed, anyHost, together = () => 1 } = calibration;
  const host = hostname();
  const isAlike = (made: Made) => (anyHost || made.host === host) && (made.backend ?? speed.backend) === speed.backend;
  const solves = cache ? recordedSolves(cache, pending) : [];

  function ofSolve(node: Node, lattice: Lattice): Seconds {
    const kind = kindOf(node);
    const expected = (problem: solver.Problem) => solver.expectedIterations(lattice, problem, spacingOf(node));
    const kernelsOf = (problem: solver.Problem, iterations: number, company = 1) =>
      (iterations + solver.extraIterations(problem)) * solver.iterationSeconds(lattice, problem.action, speed, company);
    const nearest = (all: RecordedSolve[]) => {
      const least = all.reduce((found, one) => Math.min(found, distance(kind, one)), Infinity);
      return all.filter((one) => distance(kind, one) <= least + 1e-9);
    };

    // One that was stopped says nothing of how hard the system is.
    const counted = nearest(solves.filter(({ stopAfter }) => stopAfter === undefined));
    const hardness = counted.length > 0 ? sumOf(counted, (one) => one.iterations / expected(one)) / counted.length : 1;
    const timed = nearest(solves.filter(({ made }) => isAlike(made)));
    const isTelling = areTelling(timed.map(({ made }) => made));
    const usual = solver.secondsBesideKernels(lattice);
    const besides = timed.flatMap(({ made }) => (made.kernelSeconds ? made.seconds - made.kernelSeconds : []));
    const beside = besides.length >= ENOUGH_RECORDS ? (middleOf(besides) ?? usual) : Math.min(usual, ...besides);
    const paces = timed.flatMap((one) => {
      const { seconds, threads, kernelSeconds = isTelling ? seconds - beside : 0 } = one.made;
      return kernelSeconds > 0
        ? (kernelSeconds * speedUp(threads)) / kernelsOf(one, one.iterations, one.made.together)
        : [];
    });
    const iterations = Math.min(kind.stopAfter ?? Infinity, hardness * expected({ ...kind, stopAfter: undefined }));
    return { kernels: kernelsOf(kind, iterations, together(node)) * (middleOf(paces) ?? 1), beside };
  }

  /** How the records of a stage compare with its cost. */
  function paceOf(nodes: Node[]): number {
    const samples = sampleOf(nodes, MOST_RECORDS).flatMap((node) => {
      const record = cache?.record(node);
      // One that had a head start did only a part of the work.
      const made = record?.aids?.earlier ? undefined : record?.made;
      return made && isAlike(made) ? { made, expected: onClock(fromCost(node, speed), made.threads) } : [];
    });
    if (!areTelling(samples.map(({ made }) => made))) return 1;
    return middleOf(samples.flatMap(({ made, expected }) => (expected > 0 ? made.seconds / expected : []))) ?? 1;
  }

  const done = groupBy(cache?.graph.nodes.filter(cache.output) ?? [], ({ stage }) => stage.name);
  const paces = new Map<string, number>();
  const kinds = new Map<string, Seconds>();
  const known = Array<Seconds | undefined>(cache?.graph.nodes.length ?? 0).fill(undefined);
  const lattices = new Map<Node, Lattice | undefined>();
  /** Other studies may have other lattices. The first field of a chain has it among its parameters. */
  function latticeOf(solve: Node): Lattice | undefined {
    const start = originOf(solve);
    let field = start;
    while (field.inputs.previous && !lattices.has(field)) field = field.inputs.previous as Node;
    return lattices.set(start, lattices.get(field) ?? (field.params as { lattice?: Lattice }).lattice).get(start);
  }
  const once = <Key, Value>(map: Map<Key, Value>, key: Key, make: () => Value) =>
    map.get(key) ?? (map.set(key, make()).get(key) as Value);

  function secondsOf(node: Node): Seconds {
    if (isInversion(node) && lattice) {
      const own = latticeOf(node) ?? lattice;
      return once(kinds, `${own} ${together(node)} ${kindName(node)}`, () => ofSolve(node, own));
    }
    const pace = once(paces, node.stage.name, () => paceOf(done.get(node.stage.name) ?? []));
    const { kernels, beside } = fromCost(node, speed);
    const left = 1 - ((cache && headStartOf(cache, node))?.share ?? 0);
    return { kernels: left * pace * kernels, beside: left * pace * beside };
  }

  const seconds = (node: Node) => (known[node.id] ??= secondsOf(node));
  return (node, threads) => onClock(seconds(node), threads);
}

const onClock = ({ kernels, beside }: Seconds, threads: number) => beside + kernels / speedUp(threads);
