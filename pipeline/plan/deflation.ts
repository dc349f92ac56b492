/** Which operators get low modes, and the nodes that find them. */
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { QuarkSpec, StudySpec } from '../../schemas/study.js';
import * as search from '../../stages/propagators/deflate/cost.js';
import { deflate, shareModes } from '../../stages/propagators/deflate/index.js';
import * as solver from '../../stages/propagators/invert/cost.js';
import type { Source } from '../study/kinds.js';
import type { Cost, Graph, Node } from './graph.js';
import { isInversion, type DeflationNodes } from './nodes.js';
import { factsAt, type Quark, type SourceHit } from './source-hit.js';
import { changesAction } from './solver-settings.js';

/** Fewer solves than this do not repay the search for low modes, at any mass. */
const FEWEST_SOLVES = 16;

/**
 * A quark uses the low modes of a lighter quark if their masses differ by at most this. At a difference of 0.015, a solve
 * takes a seventh more iterations, so a set of its own would pay only after hundreds of solves. The loss grows with the difference.
 */
const MOST_MASS_DIFFERENCE = 0.02;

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
  const caveat =
    `the time with deflation is outside what was measured: ${vectors} vectors are few for ${lattice.join('×')}, ` +
    'and they may save far more than is shown';
  return {
    ...(!search.isMeasured(lattice, vectors) && { caveat }),
    seconds: 3e-9 * disk + iterations * solver.iterationSeconds(lattice, action, solver.USUAL_SPEED.native),
    memory: solver.inversionCost(lattice, action, 1, 0.1).memory + basis + disk,
    disk,
  };
}

function sharingCost(lattice: Lattice, action: FermionAction, vectors: number): Cost {
  const eachIteration = solver.iterationSeconds(lattice, action, solver.USUAL_SPEED.native);
  const disk = 16 * vectors * vectors;
  return {
    seconds: search.sharingIterations(vectors) * eachIteration,
    // Inverting the complex matrix takes several real matrices of twice its dimension.
    memory: solver.inversionCost(lattice, action, 1, 0.1, undefined, vectors).memory + 8 * disk,
    disk,
  };
}

const quarkKey = ({ mass, twist }: QuarkSpec) => `${mass} ${twist}`;

/** For each quark, by `quarkKey`: the quark whose low modes it uses. That is itself, or a lighter one of the same twist. */
function ownersOf(quarks: Quark[], isShared: boolean): Map<string, Quark> {
  const owners = new Map<string, Quark>();
  for (const quark of quarks.toSorted((a, b) => Math.abs(a.mass) - Math.abs(b.mass))) {
    const isNear = ({ mass, twist }: Quark) =>
      String(twist) === String(quark.twist) && Math.abs(quark.mass - mass) < MOST_MASS_DIFFERENCE + 1e-9;
    const lighter = isShared ? [...owners.values()].findLast(isNear) : undefined;
    if (!owners.has(quarkKey(quark))) owners.set(quarkKey(quark), lighter ?? quark);
  }
  return owners;
}

/** What defines a Dirac operator, apart from the quark's mass and twist. */
export interface Operator {
  field: Node;
  action: FermionAction;
  boundary: 'antiperiodic' | 'periodic';
}

export class Deflations {
  readonly vectors: number;
  private readonly owners: Map<string, Quark>;
  private readonly known = new Map<string, DeflationNodes>();

  constructor(
    private readonly spec: Pick<StudySpec, 'quarks' | 'solver' | 'sources'>,
    private readonly graph: Graph,
    private readonly lattice: Lattice,
    { vectors, quarks = lightestQuarks(spec.quarks), share }: DeflationSpec,
  ) {
    this.vectors = vectors;
    // The low modes are in the recipe of an approximate solve, so sharing them would repeat the stored ones.
    const hasApproximate = Object.values(spec.sources).some((source) => 'approximate' in source && source.approximate);
    const chosen = quarks.map((name) => ({ ...spec.quarks[name], name }));
    this.owners = ownersOf(chosen, share ?? !hasApproximate);
  }

  /** The nodes that a quark's solves read, if it is deflated. New nodes are added only if they are `worthMaking`. */
  nodesFor(quark: Quark, operator: Operator, hit: SourceHit, worthMaking: boolean): DeflationNodes | undefined {
    const owner = this.owners.get(quarkKey(quark));
    if (!owner) return undefined;
    const { field, action, boundary } = operator;
    const key = [quarkKey(quark), field.id, boundary, action.ls, action.m5, action.b, action.c].join();
    if (this.known.has(key) || !worthMaking) return this.known.get(key);
    const { vectors, lattice, spec, graph } = this;
    const factsFor = ({ name }: Quark, suffix: string, cost: Cost) => {
      const label = `quark ${name}, Ls ${action.ls}${boundary === 'periodic' ? ', periodic' : ''}${suffix}`;
      const approximateKey = `sources.${hit.source.name}.approximate.action`;
      return factsAt(hit, label, [`quarks.${name}`, 'action', 'solver.deflation', approximateKey], cost);
    };
    const common = { action, twist: quark.twist, boundary };
    const params = { ...common, mass: owner.mass, vectors, maxIterations: spec.solver.maxIterations };
    const modes = graph.add(deflate, params, { field }, factsFor(owner, '', deflationCost(lattice, action, vectors)));
    const nodes: DeflationNodes = { modes };
    if (owner.mass !== quark.mass) {
      const facts = factsFor(quark, `, on the low modes of ${owner.name}`, sharingCost(lattice, action, vectors));
      const masses = { mass: quark.mass, modesMass: owner.mass };
      nodes.coarse = graph.add(shareModes, { ...common, ...masses }, { field, modes }, facts);
    }
    this.known.set(key, nodes);
    return nodes;
  }
}

export function deflationWarnings({ solver, quarks }: StudySpec, { nodes, engine }: Graph): string[] {
  if (solver.deflation && engine === 'hadrons')
    return ["solver.deflation is not used: it belongs to zedtwo's own solver, and Hadrons makes these solves"];
  const hasModes = nodes.some(({ stage }) => stage.name === deflate.name);
  if (!solver.deflation || hasModes || !nodes.some(isInversion)) return [];
  const names = (solver.deflation.quarks ?? lightestQuarks(quarks)).join(' or ');
  return [`solver.deflation does nothing, since nothing is solved for ${names}; name other quarks in its key quarks`];
}
