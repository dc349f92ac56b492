/** Sources and their inversions. */
import type { Coordinate } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import { SOURCE_TYPES } from '../../schemas/source-types.js';
import type { StudySpec } from '../../schemas/study.js';
import { inversionCost } from '../../stages/propagators/invert/cost.js';
import { invert } from '../../stages/propagators/invert/index.js';
import { noiseSource } from '../../stages/propagators/noise.js';
import { pointSource } from '../../stages/propagators/point.js';
import { sequentialSource } from '../../stages/propagators/sequential.js';
import { wallSource } from '../../stages/propagators/wall.js';
import { sourceCost } from './costs.js';
import type { Ensemble } from './ensemble.js';
import type { Graph, Node } from './graph.js';
import type { Quark, Source, ThreePoint } from './measurement.js';

/** One hit of a source, at one place on one configuration. */
export interface Shot {
  source: Source;
  trajectory: number;
  origin: Coordinate;
  hit: number;
}

type Boundary = 'antiperiodic' | 'periodic';

export function describeShot({ source, origin, hit }: Shot): string {
  if (source.type === 'Point') return `source ${source.name}, origin [${origin.join(', ')}]`;
  return `source ${source.name}, t = ${origin[3]}${source.type === 'GFWall' ? '' : `, hit ${hit}`}`;
}

export class Solves {
  private readonly known = new Map<string, Node[]>();

  constructor(
    private readonly graph: Graph,
    private readonly ensemble: Ensemble,
    private readonly action: FermionAction,
    private readonly solver: StudySpec['solver'],
  ) {}

  /** The columns of a propagator: one inversion each. */
  propagator(quark: Quark, shot: Shot, boundary: Boundary = 'antiperiodic'): Node[] {
    return this.once(boundary, quark, shot, () => {
      const inputs = { field: this.field(shot), source: this.source(shot) };
      const length = SOURCE_TYPES[shot.source.type].columns;
      const label = `${describeShot(shot)}${boundary === 'periodic' ? ', periodic' : ''}`;
      return Array.from({ length }, (_, column) =>
        this.invert(quark, inputs, { column, boundary }, shot, length > 1 ? `${label}, column ${column}` : label),
      );
    });
  }

  /** The periodic columns, then the antiperiodic ones. */
  bothBoundaries(quark: Quark, shot: Shot): Node[] {
    return this.once('both', quark, shot, () => [
      ...this.propagator(quark, shot, 'periodic'),
      ...this.propagator(quark, shot),
    ]);
  }

  /** The final quark, solved on each column of the spectator at the sink. */
  sequential({ spectator, final, separation, momentum }: ThreePoint, shot: Shot, studyKey: string): Node[] {
    const { origin, trajectory } = shot;
    return this.once(`${spectator.mass} ${spectator.twist} ${separation} ${momentum}`, final, shot, () => {
      const field = this.field(shot);
      const cost = sourceCost(this.ensemble.lattice, 1, 1);
      return this.propagator(spectator, shot).map((solution, column) => {
        const label = `through ${spectator.name} at separation ${separation}, ${describeShot(shot)}, column ${column}`;
        const facts = { trajectory, label, studyKeys: [studyKey], cost };
        const source = this.graph.add(
          sequentialSource,
          { origin, separation, momentum },
          { spectator: solution },
          facts,
        );
        return this.invert(final, { field, source }, { column: 0, boundary: 'antiperiodic' }, shot, label);
      });
    });
  }

  /** The graph would find the same nodes again; this only saves the time. */
  private once(kind: string, { mass, twist }: Quark, { source, trajectory, origin, hit }: Shot, plan: () => Node[]) {
    const key = [kind, mass, ...twist, trajectory, ...origin, hit, source.name].join();
    const columns = this.known.get(key) ?? plan();
    this.known.set(key, columns);
    return columns;
  }

  private field({ source, trajectory }: Shot): Node {
    return this.ensemble.field(trajectory, SOURCE_TYPES[source.type].coulomb);
  }

  private source(shot: Shot): Node {
    const { source, trajectory, origin, hit } = shot;
    const { lattice } = this.ensemble;
    const { columns, coulomb } = SOURCE_TYPES[source.type];
    const cost = sourceCost(lattice, coulomb || source.type === 'Point' ? 0 : columns);
    const facts = { label: describeShot(shot), studyKeys: [`sources.${source.name}`], cost };
    if (source.type === 'Point') return this.graph.add(pointSource, { lattice, origin }, {}, facts);
    if (source.type === 'GFWall') return this.graph.add(wallSource, { lattice, time: origin[3] }, {}, facts);
    const params = { lattice, type: source.type, seed: source.seed, trajectory, time: origin[3], hit };
    return this.graph.add(noiseSource, params, {}, { trajectory, ...facts });
  }

  private invert(
    { name, mass, twist }: Quark,
    inputs: { field: Node; source: Node },
    which: { column: number; boundary: Boundary },
    { trajectory }: Shot,
    label: string,
  ): Node {
    const { action, solver } = this;
    return this.graph.add(invert, { action, mass, twist, ...which, ...solver }, inputs, {
      trajectory,
      label: `quark ${name}, ${label}`,
      studyKeys: [`quarks.${name}`, 'action', 'solver'],
      cost: inversionCost(this.ensemble.lattice, action, mass, solver.tolerance),
    });
  }
}
