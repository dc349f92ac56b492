/** Sources and their inversions. */
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { SpatialVector } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import type { StudySpec } from '../../schemas/study.js';
import {
  approximateByHadrons,
  approximateInvert,
  deflatedInvert,
  sharingInvert,
} from '../../stages/propagators/invert/approximate.js';
import { expectedIterations } from '../../stages/propagators/invert/cost.js';
import { invert } from '../../stages/propagators/invert/index.js';
import { sequentialSource } from '../../stages/propagators/sequential.js';
import { smearedSource } from '../../stages/propagators/smearing/index.js';
import type { Stage } from '../../stages/support/stage.js';
import { kindOf, type Family } from '../study/kinds.js';
import {
  checkCost,
  hadronsCost,
  smearedSourceCost,
  solveCost,
  sourceCost,
  spacingOf,
  withVolumeSource,
} from './costs.js';
import { Deflations, hasFewExact } from './deflation.js';
import type { Ensemble } from './ensemble.js';
import { Graph, type Cost, type Delegation, type Node } from './graph.js';
import { describeHit, factsAt, type Quark, type SourceHit } from './source-hit.js';
import { approximateSettings, exactSettings } from './solver-settings.js';
import type { SourcePlanning } from './source-kind.js';

/** Where a sequential solve starts: on the spectator, so many slices after the source, with this momentum. */
export interface SequentialSink {
  spectator: Quark;
  final: Quark;
  separation: number;
  momentum: SpatialVector;
}

/** What all solves of one mass have in common. */
interface SharedByMass {
  params: object;
  cost: Cost;
  delegated?: Delegation;
}

type Boundary = 'antiperiodic' | 'periodic';

export class Solves {
  private readonly known = new Map<string, Node[]>();
  private readonly byMass = new Map<string, SharedByMass>();

  constructor(
    private readonly spec: Pick<StudySpec, 'sources' | 'solver' | 'quarks' | 'ensemble'>,
    private readonly kinds: Family<SourcePlanning>,
    private readonly graph: Graph,
    private readonly ensemble: Ensemble,
    readonly action: FermionAction,
    private readonly deflations?: Deflations,
    readonly approximation?: Approximation,
  ) {}

  /** The same solves, sequential ones too, made approximately. */
  approximately(approximation: Approximation): Solves {
    return new Solves(this.spec, this.kinds, this.graph, this.ensemble, this.action, this.deflations, approximation);
  }

  /** The same solves with these low modes, or with none, whatever the study says. Hadrons uses none. */
  deflatedBy(deflation?: DeflationSpec): Solves {
    const { spec, graph, ensemble } = this;
    const isUsed = deflation !== undefined && graph.engine === 'zedtwo';
    const deflations = isUsed ? new Deflations(spec, graph, ensemble.lattice, deflation) : undefined;
    return new Solves(spec, this.kinds, graph, ensemble, this.action, deflations, this.approximation);
  }

  /** Whether its propagators are kept in 32 bits. */
  get areSingle(): boolean {
    return this.spec.solver.storage ? this.spec.solver.storage === 'single' : this.approximation !== undefined;
  }

  /** The iterations × Ls that a solve is expected to take, for a typical light quark. */
  expectedWork(): number {
    const settings = this.settings();
    return expectedIterations(this.ensemble.lattice, { ...settings, mass: 0.04 }) * settings.action.ls;
  }

  /** The columns of a propagator: one inversion each. */
  propagator(quark: Quark, hit: SourceHit, boundary: Boundary = 'antiperiodic'): Node[] {
    return this.once(boundary, quark, hit, () => {
      const inputs = { field: this.field(hit), source: this.sourceFor(quark, hit) };
      const label = `${describeHit(hit)}${boundary === 'periodic' ? ', periodic' : ''}`;
      return this.columnsOn(inputs, quark, hit, boundary, label);
    });
  }

  /** The same on any source, such as one that a measurement makes itself. */
  columnsOn(
    inputs: { field: Node; source: Node },
    quark: Quark,
    hit: SourceHit,
    boundary: Boundary,
    label: string,
  ): Node[] {
    const length = hit.source.columns;
    return Array.from({ length }, (_, column) =>
      this.invert(quark, inputs, { column, boundary }, hit, length > 1 ? `${label}, column ${column}` : label),
    );
  }

  /** The periodic columns, then the antiperiodic ones. */
  bothBoundaries(quark: Quark, hit: SourceHit): Node[] {
    return this.once('both', quark, hit, () => [
      ...this.propagator(quark, hit, 'periodic'),
      ...this.propagator(quark, hit),
    ]);
  }

  /** The final quark, solved on each column of the spectator at the sink. */
  sequential({ spectator, final, separation, momentum }: SequentialSink, hit: SourceHit, studyKey: string): Node[] {
    const params = { origin: hit.origin, separation, momentum };
    return this.once(`${spectator.mass} ${spectator.twist} ${separation} ${momentum}`, final, hit, () => {
      const field = this.field(hit);
      const cost = sourceCost(this.ensemble.lattice, 1, 1);
      return this.propagator(spectator, hit).map((solution, column) => {
        const label = `through ${spectator.name} at separation ${separation}, ${describeHit(hit)}, column ${column}`;
        const facts = factsAt(hit, label, [studyKey], cost);
        const source = this.graph.add(sequentialSource, params, { spectator: solution }, facts);
        return this.invert(final, { field, source }, { column: 0, boundary: 'antiperiodic' }, hit, label);
      });
    });
  }

  private settings() {
    const { action, approximation, spec } = this;
    return approximation ? approximateSettings(action, spec.solver, approximation) : exactSettings(action, spec.solver);
  }

  /** The parameters and the cost that all solves of one mass, with so many low modes, have in common. */
  private forMass(mass: number, vectors?: number) {
    const key = `${mass} ${vectors}`;
    let shared = this.byMass.get(key);
    if (!shared) {
      const settings = this.settings();
      const problem = { ...settings, mass, vectors };
      const { lattice } = this.ensemble;
      const own = solveCost(lattice, problem, spacingOf(this.spec.ensemble));
      const delegated = this.graph.engine === 'hadrons' ? hadronsCost(lattice, problem, own) : undefined;
      const cost = delegated ? checkCost(lattice, problem, own) : own;
      const disk = this.areSingle ? cost.disk / 2 : cost.disk;
      shared = { params: { ...settings, mass }, cost: { ...cost, disk }, delegated };
      this.byMass.set(key, shared);
    }
    return shared;
  }

  /** Remembers the nodes of each propagator. The graph would give the same nodes again, so this only saves time. */
  private once(
    kind: string,
    { mass, twist }: Quark,
    { source, trajectory, replica, origin, hit }: SourceHit,
    plan: () => Node[],
  ) {
    const key = [kind, mass, ...twist, trajectory, replica, ...origin, hit, source.name].join();
    const columns = this.known.get(key) ?? plan();
    this.known.set(key, columns);
    return columns;
  }

  /** The gauge field for this source, in the gauge that the source needs. */
  field(hit: SourceHit): Node {
    return this.ensemble.field(hit, hit.source.gauge);
  }

  /** Smearing depends on the quark's twist, so only quarks of the same twist share a smeared source. */
  private sourceFor({ name, twist }: Quark, hit: SourceHit): Node {
    const { smearing, columns } = hit.source;
    const source = this.source(hit);
    if (!smearing) return source;
    const studyKeys = [`sources.${hit.source.name}.smearing`, `quarks.${name}.twist`];
    const cost = smearedSourceCost(this.ensemble.lattice, columns, smearing);
    const facts = factsAt(hit, `${describeHit(hit)}, smeared`, studyKeys, cost);
    return this.graph.add(smearedSource, { smearing, twist }, { field: this.field(hit), source }, facts);
  }

  private source(hit: SourceHit): Node {
    const { name } = hit.source;
    const spec = this.spec.sources[name];
    const facts = { label: describeHit(hit), studyKeys: [`sources.${name}`] };
    return kindOf(this.kinds, spec).plan(spec, hit, { graph: this.graph, lattice: this.ensemble.lattice, facts });
  }

  private invert(
    quark: Quark,
    inputs: { field: Node; source: Node },
    which: { column: number; boundary: Boundary },
    hit: SourceHit,
    label: string,
  ): Node {
    const { approximation, graph, deflations } = this;
    const { name, mass, twist } = quark;
    const operator = { field: inputs.field, action: this.settings().action, boundary: which.boundary };
    const isWorthDeflating = approximation !== undefined || !hasFewExact(hit.source, this.action);
    const deflating = deflations?.nodesFor(quark, operator, hit, isWorthDeflating);
    const { params, cost: usualCost, delegated } = this.forMass(mass, deflating && deflations?.vectors);
    const cost = hit.source.isVolume ? withVolumeSource(this.ensemble.lattice, usualCost) : usualCost;
    const ownKeys = approximation ? [`sources.${hit.source.name}.approximate`] : [];
    // Low modes change where an approximate solve ends, so they are in its recipe. For an exact solve they are unhashed.
    const deflatedStage = deflating?.coarse ? sharingInvert : deflatedInvert;
    const plainStage = delegated ? approximateByHadrons : approximateInvert;
    const approximateStage = deflating ? deflatedStage : plainStage;
    const stage = (approximation ? approximateStage : invert) as Stage;
    const read = approximation ? { ...inputs, ...deflating } : inputs;
    const studyKeys = [`quarks.${name}`, 'action', 'solver', ...ownKeys];
    const facts = factsAt(hit, `quark ${name}, ${label}${approximation ? ', approximate' : ''}`, studyKeys, cost);
    if (deflating && !approximation) facts.aids = deflating;
    if (delegated) facts.delegated = delegated;
    return graph.add(stage, Object.assign({ twist }, params, which), read, facts);
  }
}
