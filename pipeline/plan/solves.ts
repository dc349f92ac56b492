/** Sources and their inversions. */
import type { SpatialVector } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { StudySpec } from '../../schemas/study.js';
import { inversionCost } from '../../stages/propagators/invert/cost.js';
import { invert } from '../../stages/propagators/invert/index.js';
import { sequentialSource } from '../../stages/propagators/sequential.js';
import { kindOf, type Family } from '../study/kinds.js';
import { sourceCost } from './costs.js';
import type { Ensemble } from './ensemble.js';
import { Graph, type Node } from './graph.js';
import { inChain } from './nodes.js';
import { describeShot, type Quark, type Shot } from './shot.js';
import type { SourcePlanning } from './source-kind.js';

/** Where a sequential solve starts: on the spectator, so many slices after the source, with this momentum. */
export interface Sink {
  spectator: Quark;
  final: Quark;
  separation: number;
  momentum: SpatialVector;
}

type Boundary = 'antiperiodic' | 'periodic';

export class Solves {
  private readonly known = new Map<string, Node[]>();

  constructor(
    private readonly spec: Pick<StudySpec, 'sources' | 'solver'>,
    private readonly kinds: Family<SourcePlanning>,
    private readonly graph: Graph,
    private readonly ensemble: Ensemble,
    private readonly action: FermionAction,
  ) {}

  /** The columns of a propagator: one inversion each. */
  propagator(quark: Quark, shot: Shot, boundary: Boundary = 'antiperiodic'): Node[] {
    return this.once(boundary, quark, shot, () => {
      const inputs = { field: this.field(shot), source: this.source(shot) };
      const length = shot.source.columns;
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
  sequential({ spectator, final, separation, momentum }: Sink, shot: Shot, studyKey: string): Node[] {
    const { origin, trajectory, replica } = shot;
    return this.once(`${spectator.mass} ${spectator.twist} ${separation} ${momentum}`, final, shot, () => {
      const field = this.field(shot);
      const cost = sourceCost(this.ensemble.lattice, 1, 1);
      return this.propagator(spectator, shot).map((solution, column) => {
        const label = `through ${spectator.name} at separation ${separation}, ${describeShot(shot)}, column ${column}`;
        const facts = { trajectory, replica, label: inChain(shot, label), studyKeys: [studyKey], cost };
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
  private once(
    kind: string,
    { mass, twist }: Quark,
    { source, trajectory, replica, origin, hit }: Shot,
    plan: () => Node[],
  ) {
    const key = [kind, mass, ...twist, trajectory, replica, ...origin, hit, source.name].join();
    const columns = this.known.get(key) ?? plan();
    this.known.set(key, columns);
    return columns;
  }

  /** The gauge field that the quarks of a shot move in. */
  field(shot: Shot): Node {
    return this.ensemble.field(shot, shot.source.coulomb);
  }

  private source(shot: Shot): Node {
    const { name } = shot.source;
    const spec = this.spec.sources[name];
    const facts = { label: describeShot(shot), studyKeys: [`sources.${name}`] };
    return kindOf(this.kinds, spec).plan(spec, shot, {
      graph: this.graph,
      lattice: this.ensemble.lattice,
      facts,
    });
  }

  private invert(
    { name, mass, twist }: Quark,
    inputs: { field: Node; source: Node },
    which: { column: number; boundary: Boundary },
    shot: Shot,
    label: string,
  ): Node {
    const { action } = this;
    const { solver } = this.spec;
    return this.graph.add(invert, { action, mass, twist, ...which, ...solver }, inputs, {
      trajectory: shot.trajectory,
      replica: shot.replica,
      label: inChain(shot, `quark ${name}, ${label}`),
      studyKeys: [`quarks.${name}`, 'action', 'solver'],
      cost: inversionCost(this.ensemble.lattice, action, mass, solver.tolerance),
    });
  }
}
