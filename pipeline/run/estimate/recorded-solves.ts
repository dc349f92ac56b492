/** The solves in a store that say most about those that are still to be made. */
import { groupBy } from '../../../schemas/collections.js';
import type { RecipeKey, StageRecord } from '../../../schemas/record.js';
import type { Problem } from '../../../stages/propagators/invert/cost.js';
import type { Node } from '../../plan/graph.js';
import { isInversion, modesOf } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';

/** All that the iterations depend on, beside the gauge field. */
export interface SolveKind extends Problem {
  twist: number[];
  boundary: string;
  /** The name of the source's stage. */
  source: string;
}

export interface RecordedSolve extends SolveKind {
  iterations: number;
  made: StageRecord['made'];
  /** Whether it was on one of the study's own fields. */
  isOwn: boolean;
}

/** Of each kind in the study, and of the whole store: `plan` must stay quick. */
const MOST_OF_A_KIND = 12;
const MOST_READ = 1500;

const vectorsOf = (solve: Node) => (modesOf(solve)?.params as { vectors: number } | undefined)?.vectors;

export const kindOf = (node: Node): SolveKind => ({
  ...(node.params as unknown as Omit<SolveKind, 'source'>),
  vectors: vectorsOf(node),
  source: (node.inputs.source as Node).stage.name,
});

const spell = ({ action: { ls, m5, b, c }, mass, tolerance, stopAfter, twist, boundary, source, vectors }: SolveKind) =>
  [ls, m5, b, c, mass, tolerance, stopAfter, twist, boundary, source].join() + (vectors ?? '');

/** Thousands of solves share one object of parameters. */
const spelled = new WeakMap<object, string>();

export function kindName(node: Node): string {
  const params = node.params as object;
  if (!spelled.has(params)) spelled.set(params, spell({ ...kindOf(node), source: '', vectors: undefined }));
  return spelled.get(params) + (node.inputs.source as Node).stage.name + (vectorsOf(node) ?? '');
}

/** Zero for solves of one kind. A factor of two in the mass counts for about as much as another ensemble. */
export function distance(a: SolveKind, b: RecordedSolve): number {
  const apart = (x: number, y: number) => Math.abs(Math.log(x / y));
  const p = a.action;
  const q = b.action;
  return (
    apart(Math.abs(a.mass) + 0.02, Math.abs(b.mass) + 0.02) +
    0.5 * (apart(p.ls, q.ls) + apart(p.b, q.b) + apart(p.m5, q.m5) + Math.abs(p.c - q.c)) +
    0.5 * apart(1 + Math.abs(Math.log(a.tolerance)), 1 + Math.abs(Math.log(b.tolerance))) +
    0.1 *
      [a.boundary !== b.boundary, a.source !== b.source, String(a.twist) !== String(b.twist)].filter(Boolean).length +
    (a.stopAfter === b.stopAfter ? 0 : 2) +
    (a.vectors === b.vectors ? 0 : 1) +
    (b.isOwn ? 0 : 0.6)
  );
}

/** Up to `most`, evenly spaced. */
export const sampleOf = <Item>(items: Item[], most: number) =>
  items.length <= most ? items : Array.from({ length: most }, (_, n) => items[Math.floor((n * items.length) / most)]);

/** An exact solve may have been stored with other `vectors` than the study has now, or with none. */
const described = (
  kind: SolveKind,
  { notes: { iterations, vectors }, made }: StageRecord,
  isOwn: boolean,
): RecordedSolve[] =>
  typeof iterations === 'number' && iterations > 0
    ? [{ ...kind, vectors: vectors as number | undefined, iterations, made, isOwn }]
    : [];

/** The node that loaded or generated the field of a solve. */
export function originOf(node: Node): Node {
  while (node.inputs.field) node = node.inputs.field as Node;
  return node;
}

/** Solves of other studies, or of this one's earlier versions, on fields of the same size and the same sort of origin. */
function* inStore({ store, graph, output }: CacheState, like: Node): Generator<RecordedSolve> {
  const parent = (record: StageRecord, name: string) =>
    record.parents[name] ? store.record(record.parents[name] as RecipeKey) : undefined;
  const ownFields = new Set(graph.nodes.flatMap((node) => (node.stage.output.kind === 'gauge' && output(node)) || []));
  const sortOf = (stage: string, params: unknown) =>
    stage.startsWith('generate') ? ['action', 'beta'].map((key) => Object(params)[key]).join() : stage;
  const wanted = sortOf(originOf(like).stage.name, originOf(like).params);
  // For the headers of HDF5. The size of a propagator tells its volume.
  const slack = 20_000 + 0.005 * like.cost.disk;
  let read = 0;
  for (const [, record] of store.allRecords()) {
    if (++read > MOST_READ) return;
    if (record.recipe.stage !== like.stage.name || Math.abs(record.bytes - like.cost.disk) > slack) continue;
    let origin = record;
    for (let field; (field = parent(origin, 'field'));) origin = field;
    const isOwn = [record.recipe.inputs.field, origin.output].some((digest) => ownFields.has(digest as never));
    if (!isOwn && sortOf(origin.recipe.stage, origin.recipe.params) !== wanted) continue;
    const source = parent(record, 'source')?.recipe.stage ?? '';
    yield* described({ ...(record.recipe.params as unknown as SolveKind), source }, record, isOwn);
  }
}

/** The rest of the store is looked through only where the study has no record of a kind that is `pending`. */
export function recordedSolves(cache: CacheState, pending: Node[]): RecordedSolve[] {
  const wanted = pending.filter(isInversion);
  if (wanted.length === 0) return [];
  const done = groupBy(
    cache.graph.nodes.filter((node) => isInversion(node) && cache.output(node)),
    kindName,
  );
  const own = [...done.values()]
    .flatMap((nodes) => sampleOf(nodes, MOST_OF_A_KIND))
    .flatMap((node) => {
      const record = cache.record(node);
      return record ? described(kindOf(node), record, true) : [];
    });
  if (wanted.every((node) => done.has(kindName(node)))) return own;
  return [...own, ...[...inStore(cache, wanted[0])].filter((solve) => !done.has(spell(solve)))];
}
