/** Questions about the nodes of a graph. */
import type { Json } from '../../schemas/artifact.js';
import { listInputs, type Digest } from '../../schemas/record.js';
import { gaugeField } from '../../stages/support/data/gauge-field.js';
import type { Configuration, FileInput, Graph, Node } from './graph.js';

export const isFile = (input: Node | FileInput): input is FileInput => 'path' in input;

export const allInputs = (node: Node) => listInputs<Node | FileInput>(node.inputs);

/** The nodes that are in its recipe. This is called very often, so it builds no intermediate arrays. */
export function parentsOf({ inputs }: Node): Node[] {
  const parents: Node[] = [];
  for (const name in inputs) {
    const input = inputs[name];
    if (!Array.isArray(input)) {
      if (!isFile(input)) parents.push(input);
    } else for (let k = 0; k < input.length; k++) if (!isFile(input[k])) parents.push(input[k] as Node);
  }
  return parents;
}

/** The nodes whose files it reads if it has to run: its parents, and its unhashed inputs. */
export const readBy = (node: Node) => (node.aids ? [...parentsOf(node), ...Object.values(node.aids)] : parentsOf(node));

export function readsFiles({ stage: { inputs } }: Node): boolean {
  for (const name in inputs) if ('file' in inputs[name]) return true;
  return false;
}

/** The digests that locks have for the files which these nodes read, by path. */
export function lockedInputsOf(nodes: Node[]): Map<string, Digest> {
  const files = nodes.filter(readsFiles).flatMap((node) => allInputs(node).filter(isFile));
  return new Map(files.flatMap(({ path, locked }) => (locked ? [[path, locked]] : [])));
}

/** Remembers the answers of `familyOf`, which is called very often. */
const families = new Map<string, string>();

/** `fit` for `fit.mass`: the name under which a stage is counted. */
export function familyOf(stage: string): string {
  let family = families.get(stage);
  if (family === undefined) families.set(stage, (family = stage.split('.')[0]));
  return family;
}

/** For what users are told of inversions. Scheduling asks the questions below instead. */
export const isInversion = ({ stage }: Node) => stage.inversion !== undefined;

export const isApproximate = ({ stage }: Node) => stage.inversion === 'approximate';

export const isCostly = ({ stage }: Node) => stage.isCostly === true;

export const isParallel = ({ stage }: Node) => stage.concurrency === 'parallel';

export const isChained = ({ stage }: Node) => stage.concurrency === 'chain';

/** A task that takes no longer than this is not worth a worker process. */
const LIGHT_SECONDS = 0.1;

/** Whether it has kernels that matter to the choice of jobs and threads. Those of a quick, light task do not. */
export const usesKernels = ({ stage, cost }: Node) =>
  stage.kernels !== undefined && !(stage.isQuick && cost.seconds <= LIGHT_SECONDS);

export const isField = ({ stage }: Node) => stage.output.isField === true;

export const isGaugeField = ({ stage }: Node) => stage.output.kind === gaugeField.kind;

/** A solve's low modes, and its `coarse` inverse if they are those of another mass. */
export type DeflationNodes = { modes: Node; coarse?: Node };

/** What deflates a solve, whether it is in its recipe or not. */
export function deflationOf({ aids, inputs }: Node): DeflationNodes | undefined {
  const { modes, coarse } = (aids ?? inputs) as Partial<DeflationNodes>;
  return modes && { modes, ...(coarse && { coarse }) };
}

export const modesOf = (node: Node) => deflationOf(node)?.modes;

/** How many artifacts of a type that `isHeld` a job keeps in memory: enough for both boundaries, or for two actions. */
export const MOST_HELD = 2;

/** Whether it takes long enough to run in a worker process, and to be claimed so that other runs do not repeat it. */
export const isHeavy = (node: Node) =>
  usesKernels(node) || node.runsIn === 'worker' || node.cost.seconds > LIGHT_SECONDS;

/** Equal for the nodes of one configuration, and undefined for those that span the ensemble. */
export const configurationOf = ({ trajectory, replica }: Partial<Configuration>) =>
  replica === undefined ? trajectory : `${trajectory} of replica ${replica}`;

/** Puts the replica in front of a node's label, since messages and records add only the trajectory to that. */
export const inChain = ({ replica }: Configuration, label: string) =>
  replica === undefined ? label : `replica ${replica}, ${label}`;

/** Where a message belongs, such as "invert, trajectory 500, quark l". */
export function describeWork(stage: string, { trajectory, label }: { trajectory?: number; label: string }): string {
  const where =
    trajectory === undefined || label.includes(`trajectory ${trajectory}`) ? '' : `trajectory ${trajectory}`;
  return [familyOf(stage), where, label].filter(Boolean).join(', ');
}

export const describeNode = (node: Node) => describeWork(node.stage.name, node);

/** A node's parameters: those that are in its recipe, and the unhashed ones, which a record calls `limits`. */
export function splitParams({ stage, params }: Node) {
  const unhashed = stage.limits;
  if (!unhashed) return { params: params as Record<string, Json>, limits: undefined };
  const entries = Object.entries(params as Record<string, Json>);
  return {
    params: Object.fromEntries(entries.filter(([name]) => !unhashed.includes(name))),
    limits: Object.fromEntries(entries.filter(([name]) => unhashed.includes(name))),
  };
}

/** Those of `nodes` that are only unhashed inputs of the others: they are no targets, and are in no recipe. */
export function onlyUnhashedInputs(nodes: Node[], targets: Node[]): Set<Node> {
  const aids = new Set<Node>();
  for (const node of nodes) for (const name in node.aids) aids.add(node.aids[name]);
  if (aids.size > 0) for (const node of [...targets, ...nodes.flatMap(parentsOf)]) aids.delete(node);
  return aids;
}

/** Up to `most` of the items, evenly spaced. */
export const sampleOf = <Item>(items: Item[], most: number) =>
  items.length <= most ? items : Array.from({ length: most }, (_, n) => items[Math.floor((n * items.length) / most)]);

/** The targets and their ancestors, in the order of the graph. Pass `readBy` to include unhashed inputs. */
export function ancestry({ nodes }: Graph, targets: Node[], before = parentsOf): Node[] {
  const wanted = new Uint8Array(nodes.length);
  for (const { id } of targets) wanted[id] = 1;
  for (let id = nodes.length - 1; id >= 0; id--) {
    if (wanted[id]) for (const parent of before(nodes[id])) wanted[parent.id] = 1;
  }
  return nodes.filter(({ id }) => wanted[id]);
}
