/** Which operators get low modes, and the nodes that find them. */
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { QuarkSpec, StudySpec } from '../../schemas/study.js';
import * as search from '../../stages/propagators/deflate/cost.js';
import { deflate } from '../../stages/propagators/deflate/index.js';
import * as solver from '../../stages/propagators/invert/cost.js';
import type { Source } from '../study/kinds.js';
import type { Cost, Graph, Node } from './graph.js';
import { isInversion } from './nodes.js';
import { factsAt, type Quark, type SourceHit } from './source-hit.js';
import { changesAction } from './solver-settings.js';

/** Fewer solves than this do not repay the search for low modes, at any mass. */
const FEWEST_SOLVES = 16;

/** Whether a source's exact solves only correct approximate ones of another action, and are too few to be deflated. */
export const hasFewExact = ({ approximate, columns }: Source, action: FermionAction) =>
  approximate !== undefined && changesAction(action, approximate) && approximate.exact * columns < FEWEST_SOLVES;

export function lightestQuarks(quarks: StudySpec['quarks']): string[] {
  const least = Math.min(...Object.values(quarks).map(({ mass }) => Math.abs(mass)));
  return Object.keys(quarks).filter((name) => Math.abs(quarks[name].mass) === least);
}

export function deflationCost(lattice: Lattice, action: FermionAction, vectors: number): Cost {
  const iterations = search.searchIterations(vectors, search.expectedApplications(lattice, vectors));
  const disk = search.modesBytes(lattice, action.ls, vectors);
  const basis = search.capacityFor(vectors) * search.vectorBytes(lattice, action.ls);
  return {
    seconds: 3e-9 * disk + iterations * solver.iterationSeconds(lattice, action, solver.USUAL_SPEED.native),
    memory: solver.inversionCost(lattice, action, 1, 0.1).memory + basis + disk,
    disk,
  };
}

const quarkKey = ({ mass, twist }: QuarkSpec) => `${mass} ${twist}`;

/** What defines a Dirac operator, apart from the quark's mass and twist. */
export interface Operator {
  field: Node;
  action: FermionAction;
  boundary: 'antiperiodic' | 'periodic';
}

export class Deflations {
  readonly vectors: number;
  private readonly chosen: Set<string>;
  private readonly known = new Map<string, Node>();

  constructor(
    private readonly spec: Pick<StudySpec, 'quarks' | 'solver'>,
    private readonly graph: Graph,
    private readonly lattice: Lattice,
    { vectors, quarks = lightestQuarks(spec.quarks) }: DeflationSpec,
  ) {
    this.vectors = vectors;
    this.chosen = new Set(quarks.map((name) => quarkKey(spec.quarks[name])));
  }

  /** The node that finds the low modes, if this quark is deflated. A new node is added only if it is `worthMaking`. */
  modes(quark: Quark, { field, action, boundary }: Operator, hit: SourceHit, worthMaking: boolean): Node | undefined {
    if (!this.chosen.has(quarkKey(quark))) return undefined;
    const key = [quarkKey(quark), field.id, boundary, action.ls, action.m5, action.b, action.c].join();
    if (this.known.has(key) || !worthMaking) return this.known.get(key);
    const { name, mass, twist } = quark;
    const { vectors, lattice, spec } = this;
    const params = { action, mass, twist, boundary, vectors, maxIterations: spec.solver.maxIterations };
    const label = `quark ${name}, Ls ${action.ls}${boundary === 'periodic' ? ', periodic' : ''}`;
    const studyKeys = [`quarks.${name}`, 'action', 'solver.deflation', `sources.${hit.source.name}.approximate.action`];
    const facts = factsAt(hit, label, studyKeys, deflationCost(lattice, action, vectors));
    const node = this.graph.add(deflate, params, { field }, facts);
    this.known.set(key, node);
    return node;
  }
}

export function deflationWarnings({ solver, quarks }: StudySpec, { nodes }: Graph): string[] {
  const hasModes = nodes.some(({ stage }) => stage.name === deflate.name);
  if (!solver.deflation || hasModes || !nodes.some(isInversion)) return [];
  const names = (solver.deflation.quarks ?? lightestQuarks(quarks)).join(' or ');
  return [`solver.deflation does nothing, since nothing is solved for ${names}; name other quarks in its key quarks`];
}
